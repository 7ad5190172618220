using LakeEtl.Commands.Rows;

namespace LakeEtl.Commands.Transforms;

[Cmdlet(VerbsData.Merge, "LakeColumn")]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class MergeLakeColumn : TransformCmdlet
{
    [Parameter(Mandatory = true, Position = 0)]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Column { get; set; } = [];

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string NameColumn { get; set; } = "name";

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string ValueColumn { get; set; } = ColumnNames.Value;

    private protected override IEnumerable<Func<Frame, Frame>> LaterSteps =>
        [input => new MergeFrame(input, Array.ConvertAll(Column, Arguments.ToPattern), NameColumn, ValueColumn)];

    protected override void Begin()
    {
        if (string.IsNullOrWhiteSpace(NameColumn) || string.IsNullOrWhiteSpace(ValueColumn))
        {
            throw CommandErrors.InvalidArgument.With("-NameColumn and -ValueColumn cannot be blank. Give each a name.");
        }
    }

    private protected override Frame Transform(Frame input) => input;
}

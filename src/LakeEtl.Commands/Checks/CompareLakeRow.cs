using LakeEtl.Commands.Rows;
using LakeEtl.Commands.Transforms;
using LakeEtl.Engine.Checks;

namespace LakeEtl.Commands.Checks;

[Cmdlet(VerbsData.Compare, "LakeRow")]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class CompareLakeRow : TransformCmdlet
{
    private RowsArgument? _reference;

    [Parameter(Mandatory = true, Position = 0)]
    [AllowNull]
    [AllowEmptyCollection]
    public object? Reference { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Key { get; set; } = [];

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Column { get; set; } = [];

    [Parameter]
    public SwitchParameter IgnoreCase { get; set; }

    // The differences are new rows, made of all that came.
    private protected override bool PassesRowsOn => false;

    private protected override Func<string, bool>? WantedColumns =>
        Column.Length == 0 ? null : ColumnChoice.Of([.. Key, .. Column]).Includes;

    protected override void Begin() =>
        _reference = new RowsArgument(Reference, nameof(Reference), WantedColumns, this, Run);

    private protected override Frame Transform(Frame input) =>
        new CompareFrame(input, _reference!.Frame, Key, Column) { IgnoresCase = IgnoreCase };

    protected override void Release()
    {
        base.Release();
        if (!IsKeptByUser)
        {
            _reference?.Dispose();
        }
    }
}

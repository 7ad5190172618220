using LakeEtl.Commands.Checks;
using LakeEtl.Commands.Lake;
using LakeEtl.Commands.Rows;

namespace LakeEtl.Commands.Transforms;

[Cmdlet(VerbsData.Expand, "LakeColumn")]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class ExpandLakeColumn : TransformCmdlet
{
    private RejectArgument? _rejects;

    [Parameter(Mandatory = true, Position = 0)]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Column { get; set; } = [];

    [Parameter]
    public SwitchParameter NameValue { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    public object? RejectPath { get; set; }

    private protected override IEnumerable<Func<Frame, Frame>> LaterSteps => [Expand];

    protected override void Begin() => _rejects = RejectPath is null ? null : new RejectArgument(RejectPath, this, Run);

    private protected override Frame Transform(Frame input)
    {
        _rejects?.RefuseToOverwrite(input, Run);
        return input;
    }

    private ExpandFrame Expand(Frame input) =>
        new(input, Array.ConvertAll(Column, Arguments.ToPattern)) { OpensPairs = NameValue, Rejects = _rejects?.Rows };
}

using LakeEtl.Commands.Expressions;
using LakeEtl.Commands.Rows;

namespace LakeEtl.Commands.Transforms;

[Cmdlet(VerbsCommon.Add, "LakeColumn")]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class AddLakeColumn : TransformCmdlet
{
    private ComputedColumn? _computed;

    [Parameter(Mandatory = true, Position = 0)]
    public string Name { get; set; } = "";

    [Parameter(Mandatory = true, Position = 1)]
    [AllowNull]
    [AllowEmptyString]
    [AllowEmptyCollection]
    public object? Value { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    private protected override IEnumerable<RowScript> Scripts => _computed is null ? [] : [_computed.Script];

    private protected override ArrivalNeed NeedAtArrival =>
        MyInvocation.PipelinePosition > 1 && Scripts.Any(script => ScriptSyntax.LooksBeyondItsRow(script.Block))
            ? ArrivalNeed.TheMoment
            : ArrivalNeed.None;

    private protected override Action<IReadOnlyList<ObjectField>>? RecordListener => _computed!.Compute;

    protected override void Begin()
    {
        if (string.IsNullOrWhiteSpace(Name))
        {
            throw CommandErrors.InvalidArgument.With("-Name is blank. Give the new column a name.");
        }

        if (Arguments.Unwrap(Value) is ScriptBlock block)
        {
            _computed = new ComputedColumn(this, Name, block);
        }
    }

    private protected override Frame Transform(Frame input) =>
        _computed?.AddTo(input, Name, Force, Order)
        ?? new ConstantColumnFrame(input, Name, SingleValue.ToColumn(Name, Value, Run)) { Replaces = Force };

    protected override void Release()
    {
        base.Release();
        if (!IsKeptByUser)
        {
            _computed?.Dispose();
        }
    }
}

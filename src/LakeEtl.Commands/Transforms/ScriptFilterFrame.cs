using LakeEtl.Commands.Expressions;
using LakeEtl.Commands.Timing;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Commands.Transforms;

/// <summary>A filter whose script block decides the rows that the batch evaluator can't.</summary>
internal sealed class ScriptFilterFrame(Frame input, ConditionScript script, ScriptOrder order)
    : FilterFrame(input), IScriptStep
{
    public ScriptOrder Order { get; set; } = order;

    public override bool TakesTurns => Order.Company is not null;

    public override Expression Condition => script.ToExpression(IsLate, Order.Company);

    protected override IReadOnlyList<string>? Columns => base.Columns ?? ScriptSyntax.ColumnsReadBy(script.Block);

    private bool IsLate => Origin is { IsListening: false };

    protected override BatchStream OpenInput(ReadRequest request, RunContext context) =>
        Order.OpenChecked(Input, () => base.OpenInput(request, context), context);

    protected override RowJudge JudgeFor(LakeSchema schema) =>
        script.JudgeFor(schema, Order.Timeline, () => IsLate, TakesTurns);
}

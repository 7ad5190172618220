using LakeEtl.Commands.Expressions;
using LakeEtl.Commands.Transforms;
using LakeEtl.Commands.Timing;
using LakeEtl.Engine.Checks;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Commands.Checks;

/// <summary>A rule that is a script block.</summary>
/// <param name="origin">The cmdlet that was given the block.</param>
internal sealed class AssertedCondition(ConditionScript script, RowTimeline? timeline, IRunObserver origin)
    : RowCondition
{
    public override string Text =>
        string.Join(' ', script.Block.ToString().Split('\n', StringSplitOptions.TrimEntries)).Trim();

    public override Expression Expression => script.ToExpression(isLate: !origin.IsListening);

    public override IReadOnlyList<string>? Columns => Expression.Columns() ?? ScriptSyntax.ColumnsReadBy(script.Block);

    public override RowJudge JudgeFor(LakeSchema schema) =>
        script.JudgeFor(schema, timeline, () => !origin.IsListening);
}

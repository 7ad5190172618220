using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Checks;

internal sealed class ConditionCheck : RuleCheck
{
    private const int ShownColumns = 4;

    private readonly LakeSchema _schema;
    private readonly BoundCondition _bound;
    private readonly RowJudge _judge;
    private readonly RunContext _context;
    private readonly int[] _shown;

    public ConditionCheck(RowCondition condition, BatchStream input, RunContext context)
        : base($"-Condition {{ {condition.Text} }}")
    {
        (_schema, _context) = (input.Schema, context);
        _judge = condition.JudgeFor(_schema);
        _bound = new BoundCondition(condition.Expression, _schema);
        _shown = [.. (condition.Columns ?? _schema.Names)
            .Select(_schema.IndexOf)
            .Where(index => index >= 0)
            .Take(ShownColumns)];
        FilterFrame.Report(condition.Expression, _bound, input, context);
    }

    public override void Check(Batch batch, long firstNumber)
    {
        Verdict[] verdicts = _bound.Judge(batch);
        for (int row = 0; row < verdicts.Length; row++)
        {
            bool passes = verdicts[row] >= Verdict.Undecided
                ? Judge(batch, row, firstNumber + row)
                : verdicts[row] == Verdict.Passes;
            if (!passes && Mark(firstNumber + row))
            {
                Show(firstNumber + row, Values(_shown, _schema, batch, row));
            }
        }
    }

    private bool Judge(Batch batch, int row, long number)
    {
        _context.Cancellation.ThrowIfCancellationRequested();
        return _judge(batch, row, number);
    }
}

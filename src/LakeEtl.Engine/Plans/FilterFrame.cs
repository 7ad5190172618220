using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Plans;

/// <summary>
/// Says whether a row passes that the evaluator left undecided. Only the stream's own thread calls it.
/// </summary>
/// <param name="position">Among all the rows that reached the filter, counted from 0.</param>
public delegate bool RowJudge(Batch batch, int row, long position);

/// <summary>
/// Keeps the rows that pass a condition. Its source may drop others beforehand, but this has the last word.
/// </summary>
public abstract class FilterFrame(Frame input) : StepFrame(input)
{
    public abstract Expression Condition { get; }

    /// <summary>Whether the rows' positions matter, so that the source may drop none.</summary>
    public bool NeedsEveryRow { get; init; }

    /// <summary>The columns that the condition and its judge read; null for any.</summary>
    protected virtual IReadOnlyList<string>? Columns => Condition.Columns();

    protected override string Description => $"where({Condition})";

    public override bool CanTakeTurns(ISet<string> untyped) => true;

    protected abstract RowJudge JudgeFor(LakeSchema schema);

    protected override ReadRequest InputRequest(ReadRequest request)
    {
        Expression both = request.Condition is { } later ? new Conjunction(Condition, later) : Condition;
        return (Columns is { } read ? request.Plus(read) : ReadRequest.Everything) with
        {
            Limit = request.Limit == 0 ? 0 : null,
            Condition = NeedsEveryRow ? null : both,
        };
    }

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        RowJudge judge = JudgeFor(input.Schema);
        Expression condition = TakesTurns ? WithoutUntypedColumns(Condition, input.Schema) : Condition;
        var bound = new BoundCondition(condition, input.Schema);
        Report(condition, bound, input, context);
        IEnumerable<Batch> kept = bound.DecidesEveryRow && !NeedsEveryRow && !TakesTurns
            ? input.Batches.SelectInOrder(bound.KeepCandidates, context)
            : JudgeInTurn(input, bound, judge, context);
        return input.Derive(input.Schema, kept.Where(batch => batch.RowCount > 0));
    }

    /// <summary>Says what keeps a condition off the batches, and which of its names are no column.</summary>
    internal static void Report(Expression condition, BoundCondition bound, BatchStream input, RunContext context)
    {
        foreach (Obstacle obstacle in bound.Obstacles)
        {
            context.Verbose(obstacle.Explain("The condition"));
        }

        LookupKeys.WarnOfMismatch(condition, input.Schema, context);
        IEnumerable<string> named = condition.Nodes().OfType<ColumnValue>().Select(column => column.Name);
        foreach (string name in named.Distinct(ColumnNames.Comparer).Where(name => input.Schema.IndexOf(name) < 0))
        {
            string nearest =
                string.Join(", ", ColumnNames.Nearest(name, input.Schema.Names.Concat(input.OmittedColumns)));
            context.Warn($"The condition reads '{name}', which is no column. The nearest names are: {nearest}.");
        }
    }

    private static Expression WithoutUntypedColumns(
        Expression condition, LakeSchema schema) => condition.ReplaceColumns(
            column => schema.IndexOf(column.Name) is >= 0 and int index && schema[index].CurrentValue is not null
                ? null
                : column);

    private IEnumerable<Batch> JudgeInTurn(BatchStream input, BoundCondition bound, RowJudge judge, RunContext context)
    {
        var kept = new List<int>();
        foreach ((Batch batch, long firstRow) in input.Batches.Numbered())
        {
            Verdict[] verdicts = bound.Judge(batch);
            for (int row = 0; row < verdicts.Length; row++)
            {
                context.Cancellation.ThrowIfCancellationRequested();
                bool isUndecided = verdicts[row] >= Verdict.Undecided;
                if (isUndecided && TakesTurns && kept.Count > 0)
                {
                    yield return TakeKept(batch);
                }

                if (isUndecided ? judge(batch, row, firstRow - 1 + row) : verdicts[row] == Verdict.Passes)
                {
                    kept.Add(row);
                }
            }

            yield return TakeKept(batch);
        }

        Batch TakeKept(Batch batch)
        {
            Batch rows = kept.Count == batch.RowCount ? batch : batch.Take([.. kept]);
            kept.Clear();
            return rows;
        }
    }
}

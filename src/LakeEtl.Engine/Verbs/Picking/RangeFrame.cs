namespace LakeEtl.Engine.Verbs;

/// <summary>Skips some rows, and gives at most so many of the rest.</summary>
public sealed class RangeFrame(Frame input, long skip, long? first) : StepFrame(input)
{
    public override Frame Start => first is null ? base.Start : this;

    protected override string Description => $"rows(skip {skip}{(first is null ? "" : $", first {first}")})";

    public override bool CanTakeTurns(ISet<string> untyped) => true;

    protected override ReadRequest InputRequest(ReadRequest request) => request with
    {
        Limit = new[] { first, request.Limit }.Min() is { } taken && taken <= long.MaxValue - skip
            ? skip + taken
            : null,
        Condition = skip == 0 && first is null ? request.Condition : null,
    };

    protected override BatchStream Apply(BatchStream input, RunContext context) =>
        input.Derive(input.Schema, AfterSkipped(input.Batches).TakeRows(first));

    private IEnumerable<Batch> AfterSkipped(IEnumerable<Batch> batches)
    {
        foreach ((Batch batch, long firstRow) in batches.Numbered())
        {
            int skipped = (int)Math.Clamp(skip - (firstRow - 1), 0, batch.RowCount);
            if (skipped < batch.RowCount)
            {
                yield return batch.Slice(skipped, batch.RowCount - skipped);
            }
        }
    }
}

using LakeEtl.Engine.Data.Spilling;

namespace LakeEtl.Engine.Verbs;

/// <summary>Gives so many rows, each as likely as any other, in their own order.</summary>
/// <param name="seed">The same seed picks the same positions among the same number of rows.</param>
public sealed class SampleFrame(Frame input, long count, int seed) : StepFrame(input)
{
    protected override string Description => $"sample({count})";

    protected override ReadRequest InputRequest(ReadRequest request) => request with { Limit = null, Condition = null };

    protected override BatchStream Apply(BatchStream input, RunContext context) =>
        input.Derive(input.Schema, Pick(input.Batches, context));

    private IEnumerable<Batch> Pick(IEnumerable<Batch> batches, RunContext context)
    {
        using var all = new WaitingRows(context);
        foreach (Batch batch in batches)
        {
            all.Add(batch);
        }

        foreach (Batch batch in all.Only(Choose(all.RowCount)).JoinSmall())
        {
            yield return batch;
        }
    }

    /// <summary>Floyd's method draws one number for each row that it picks.</summary>
    private RowMarks Choose(long rowCount)
    {
        var random = new Random(seed);
        var chosen = new RowMarks();
        for (long last = Math.Max(rowCount - count, 0); last < rowCount; last++)
        {
            long drawn = random.NextInt64(last + 1);
            chosen.Add(chosen.Contains(drawn) ? last : drawn);
        }

        return chosen;
    }
}

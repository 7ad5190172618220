using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Tests.Keys;

public sealed class SortedRunsTests : IDisposable
{
    private readonly TestRun run = new();

    [Theory]
    [InlineData(1, 5000, 1000)]
    [InlineData(7, 3000, 1)]
    [InlineData(20, 1000, 5)]
    [InlineData(20, 1000, long.MaxValue)]
    [InlineData(600, 40, 300)]
    public void Merging_is_a_stable_sort(int runCount, int mostRows, long keyCount)
    {
        var random = new Random(runCount);
        using var stored = new SortedRuns(new WorkBudget(run.Context, 100_000));
        var all = new List<long>();
        var runs = new List<SortedRun>();
        while (runs.Count < runCount)
        {
            var keys = new ColumnBuilder(LakeType.Long);
            var positions = new ColumnBuilder(LakeType.Int);
            for (int rows = random.Next(mostRows); rows > 0; rows--)
            {
                positions.Append(all.Count);
                all.Add(random.NextInt64(keyCount) - (keyCount / 2));
                keys.Append(all[^1]);
            }

            runs.Add(stored.SortAndWrite([new Batch([positions.Build(), SortKeys.Of(keys.Build())], keys.Length)]));
        }

        IEnumerable<int> merged = stored.Merge(runs).SelectMany(batch => batch[0].Values<int>().ToArray());

        Assert.Equal(Enumerable.Range(0, all.Count).OrderBy(position => all[position]), merged);
    }

    public void Dispose() => run.Dispose();
}

using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Verbs;

/// <summary>
/// Groups rows whose first columns are the keys. The groups that come first are worked out in memory. Once that is
/// full, the rows of all other groups go to partitions on disk, and each of those is grouped in the same way.
/// </summary>
internal sealed record Grouping(
    IReadOnlyList<LakeField> Keys, IReadOnlyList<AggregatePlan> Aggregates, SpelledKeys Spelled, bool IgnoresCase)
{
    /// <summary>Gives the keys and then the aggregates.</summary>
    /// <param name="positions">
    /// How many last columns <see cref="KeyPartitions"/> added. A group keeps its first row's.
    /// </param>
    public IEnumerable<Batch> Run(IEnumerable<Batch> rows, WorkBudget budget, int positions = 0)
    {
        using var partitions = new KeyPartitions(budget);
        IEnumerable<Batch>[] dealt = [];
        foreach (Batch groups in GroupInMemory())
        {
            yield return groups;
        }

        foreach (Batch groups in partitions.Combine((number, share) => [Run(dealt[number], share, positions + 1)]))
        {
            yield return groups;
        }

        IEnumerable<Batch> GroupInMemory()
        {
            using var table = new GroupTable(this, positions, budget);
            IEnumerable<(Batch Rows, Column Keys)> keyed = budget.MapBatches(rows, batch => (batch, KeysOf(batch)));
            dealt = partitions.Deal(keyed.SelectMany(part => table.Add(part.Rows, part.Keys)), KeysOf);
            foreach (Batch groups in table.Results())
            {
                yield return groups;
            }
        }
    }

    private Column KeysOf(Batch rows) => Keys.Count == 0
        ? KeyColumns.OfWidth(rows.RowCount, 0, default)
        : EqualityKeys.Of(Keys.Zip(rows.Columns, Spelled.Compared), IgnoresCase);
}

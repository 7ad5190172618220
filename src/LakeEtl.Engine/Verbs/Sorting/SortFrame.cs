using System.Globalization;
using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Verbs;

public sealed record SortColumn(string Name, bool IsDescending)
{
    public override string ToString() => IsDescending ? $"{Name} descending" : Name;
}

/// <summary>Gives the rows in the order of <c>Sort-Object -Stable</c>.</summary>
public sealed class SortFrame(Frame input, IReadOnlyList<SortColumn> columns, CultureInfo culture) : KeyedStep(input)
{
    public bool IgnoresCase { get; init; } = true;

    /// <summary>Only so many rows are given. Null means all.</summary>
    public long? Top { get; init; }

    public override Frame Start => Top == 0 ? this : base.Start;

    public override bool Collects => true;

    protected override string Description => $"sort({string.Join(", ", columns)}{(Top is null ? "" : $", top {Top}")})";

    protected override ReadRequest InputRequest(
        ReadRequest request) => request.Plus(columns.Select(column => column.Name)) with
        {
            Limit = request.Limit == 0 ? 0 : null,
            Condition = Top is null ? request.Condition : null,
        };

    protected override SpelledKeys KeysFor(TextDemand afterwards) =>
        new(ColumnChoice.Of(columns.Select(column => column.Name)), afterwards);

    protected override BatchStream Apply(BatchStream input, SpelledKeys spelled, long? limit, RunContext context)
    {
        var order = new RowOrder(
            input, columns, spelled, new Lazy<Collation>(() => new Collation(culture, IgnoresCase)), context);
        var budget = WorkBudget.For(context);
        long? wanted = new[] { Top, limit }.Min();
        IEnumerable<Batch> sorted = wanted <= TopRows.MostRows
            ? new TopRows(order, (int)wanted.Value).Of(input.Batches, budget)
            : SortAll(input.Batches, order, budget).TakeRows(wanted);
        return input.Derive(input.Schema, wanted == 0 ? [] : sorted);
    }

    private static IEnumerable<Batch> SortAll(IEnumerable<Batch> rows, RowOrder order, WorkBudget budget)
    {
        using var stored = new SortedRuns(budget);
        long count = 0;
        var runs = new List<(SortedRun Run, bool HasQuickKeys)>();
        foreach ((SortedRun run, bool hasQuickKeys, int rowCount) in budget.Map(budget.Chunks(rows, budget.ChunkBytes), SortChunk))
        {
            runs.Add((run, hasQuickKeys));
            budget.Progress("Sorting rows", $"{count += rowCount} rows");
        }

        // All runs need keys of one kind to be merged. Their order is the same by either kind.
        bool areAllQuick = runs.TrueForAll(run => run.HasQuickKeys);
        SortedRun[] alike =
            [.. budget.Map(runs, run => run.HasQuickKeys == areAllQuick ? run.Run : WithSystemKeys(run.Run))];
        foreach (Batch batch in stored.Merge(alike))
        {
            yield return batch;
        }

        (SortedRun, bool, int) SortChunk(IReadOnlyList<Batch> chunk)
        {
            bool areQuick = chunk.All(order.HasQuickKeys);
            Batch[] keyed = [.. chunk.Select(batch => batch.With(order.KeysOf(batch, areQuick)))];
            return (stored.SortAndWrite(keyed), areQuick, chunk.Sum(batch => batch.RowCount));
        }

        SortedRun WithSystemKeys(SortedRun run) =>
            stored.Write(
                stored.Read(run).Select(block => block.WithoutLast().With(order.KeysOf(block, areQuick: false))));
    }
}

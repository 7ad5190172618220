using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Verbs;

/// <summary>Keeps the first row of each key.</summary>
public sealed class UniqueFrame(Frame input, IReadOnlyList<NamePattern> columns) : KeyedStep(input)
{
    public bool IgnoresCase { get; init; } = true;

    protected override string Description => $"unique({string.Join(", ", columns)})";

    protected override ReadRequest InputRequest(ReadRequest request) => request.Plus(new ColumnChoice(columns)) with
    {
        Limit = request.Limit == 0 ? 0 : null,
        Condition = KeyConditions.OnWholeGroups(request.Condition, columns, IgnoresCase),
    };

    protected override SpelledKeys KeysFor(TextDemand afterwards) => new(new ColumnChoice(columns), afterwards);

    protected override BatchStream Apply(BatchStream input, SpelledKeys spelled, long? limit, RunContext context)
    {
        ColumnPath[] paths = ColumnPath.RequireAll(input, columns);
        Array.ForEach(paths, path => VerbErrors.RequireEquality(path.Field));
        return input.Derive(input.Schema, FirstOfEach(input.Batches, KeysOf, WorkBudget.For(context)));

        Column KeysOf(Batch rows) =>
            EqualityKeys.Of(paths.Select(path => spelled.Compared(path.Field, path.ValuesIn(rows))), IgnoresCase);
    }

    /// <summary>Rows go on at once while their keys fit in memory. Later rows with new keys wait on disk.</summary>
    private static IEnumerable<Batch> FirstOfEach(
        IEnumerable<Batch> rows, Func<Batch, Column> keysOf, WorkBudget budget)
    {
        var seen = new ByteDictionary();
        using IEnumerator<(Batch Rows, Column Keys)> keyed =
            budget.MapBatches(rows, batch => (batch, keysOf(batch))).GetEnumerator();
        while (seen.ByteCount <= budget.MemoryBytes && keyed.MoveNext())
        {
            int known = seen.Count;
            int[] firsts = KeyNumbers.FirstRows(seen.NumberAll(keyed.Current.Keys), known);
            if (firsts.Length > 0)
            {
                yield return keyed.Current.Rows.Keep(firsts);
            }
        }

        using var partitions = new KeyPartitions(budget);
        IEnumerable<Batch>[] dealt = partitions.Deal(Unseen(), keysOf);
        seen = new ByteDictionary();
        foreach (Batch batch in partitions.Combine((number, share) => [FirstOfEach(dealt[number], keysOf, share)]))
        {
            yield return batch;
        }

        IEnumerable<Batch> Unseen()
        {
            while (keyed.MoveNext())
            {
                yield return keyed.Current.Rows.Keep(
                    KeyNumbers.Rows(seen.FindAll(keyed.Current.Keys), areFound: false));
            }
        }
    }
}

using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Verbs;

/// <summary>
/// Makes a column of each value of a grouping's last key. The cells are grouped again by the other keys, into a list of
/// their column numbers and a list of their values, and those lists are then spread out.
/// </summary>
/// <param name="cells">The other keys, the pivoted key, and one aggregate.</param>
internal sealed class PivotTable(Grouping grouping, SettledGroups cells)
{
    private const int CellsInBatch = 1024 * 1024;

    private readonly int _keyCount = grouping.Keys.Count - 1;
    private readonly ByteDictionary _columnNumbers = new();

    public BatchStream Open(WorkBudget budget)
    {
        LakeField[] keys = [.. grouping.Keys.Take(_keyCount)];
        LakeField value = cells.Fields[^1];
        string[] names = ColumnNames.MakeUnique([.. keys.Select(key => key.Name), .. NumberColumns()]);
        var schema = new LakeSchema([.. keys, .. names.Skip(_keyCount).Select(value.WithName)]);

        AggregatePlan[] lists =
        [
            AggregatePlan.Of(
                SummaryKind.List,
                new LakeField("column", LakeType.Int),
                _keyCount,
                grouping.IgnoresCase,
                budget.Context),
            AggregatePlan.Of(SummaryKind.List, value, _keyCount + 1, grouping.IgnoresCase, budget.Context),
        ];
        IEnumerable<Batch> rows =
            (grouping with { Keys = keys, Aggregates = lists }).Run(cells.Read().Select(WithColumnNumbers), budget);
        return new BatchStream(schema, schema.Count == 0 ? [] : rows.SelectMany(SpreadInParts), cells);
    }

    /// <summary>Returns the columns' names, in the order in which their values first came.</summary>
    private List<string> NumberColumns()
    {
        var names = new List<string>();
        foreach (Column values in cells.Read().Select(batch => batch[_keyCount]))
        {
            int[] firsts = KeyNumbers.FirstRows(_columnNumbers.NumberAll(KeysOf(values)), names.Count);
            names.AddRange(firsts.Select(row => ValueText.Format(values, row) switch
            {
                null => "null",
                var text when string.IsNullOrWhiteSpace(text) => "empty",
                var text => text,
            }));
            if (_keyCount + names.Count > Limits.Columns)
            {
                throw VerbErrors.TooManyPivotValues(grouping.Keys[^1]);
            }
        }

        return names;
    }

    private Column KeysOf(Column values) =>
        EqualityKeys.Of([grouping.Spelled.Compared(grouping.Keys[^1], values)], grouping.IgnoresCase);

    // A list skips nulls, so the number of a null's column must be null too.
    private Batch WithColumnNumbers(Batch batch)
    {
        Column values = batch.Columns[^1];
        var numbers = new ColumnBuilder(LakeType.Int, batch.RowCount);
        foreach ((int row, int number) in _columnNumbers.FindAll(KeysOf(batch[_keyCount])).Indexed())
        {
            if (values.IsNull(row))
            {
                numbers.AppendNull();
            }
            else
            {
                numbers.Append(number);
            }
        }

        return new Batch([.. batch.Columns.Take(_keyCount), numbers.Build(), values], batch.RowCount);
    }

    private IEnumerable<Batch> SpreadInParts(Batch lists)
    {
        int most = CellsInBatch / Math.Max(_columnNumbers.Count, 1);
        for (int start = 0; start < lists.RowCount; start += most)
        {
            yield return Spread(lists.Slice(start, Math.Min(most, lists.RowCount - start)));
        }
    }

    private Batch Spread(Batch lists)
    {
        int rowCount = lists.RowCount;
        ReadOnlySpan<int> offsets = lists[_keyCount].Offsets;
        ReadOnlySpan<int> columns = lists[_keyCount].Children[0].Values<int>();
        int[] cellOfPlace = new int[_columnNumbers.Count * rowCount];
        Array.Fill(cellOfPlace, -1);
        for (int row = 0; row < rowCount; row++)
        {
            for (int cell = offsets[row]; cell < offsets[row + 1]; cell++)
            {
                cellOfPlace[(columns[cell] * rowCount) + row] = cell;
            }
        }

        Column values = lists[_keyCount + 1].Children[0];
        IEnumerable<Column> spread = Enumerable.Range(0, _columnNumbers.Count)
            .Select(column => values.Take(cellOfPlace.AsSpan(column * rowCount, rowCount)))
            .Select(column => grouping.Aggregates[0].IsCount ? WithZerosForNulls(column) : column);
        return new Batch([.. lists.Columns.Take(_keyCount), .. spread], rowCount);
    }

    // A null's slot already holds zero.
    private static Column WithZerosForNulls(Column counts) =>
        new(counts.Type, counts.Length, 0, default, default, counts.Data);
}

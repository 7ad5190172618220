namespace LakeEtl.Engine.Data;

/// <summary>Some rows, as a column each of their stream's schema. Never changed, so any thread may keep it.</summary>
public sealed class Batch(IReadOnlyList<Column> columns, int rowCount)
{
    private const int ColumnObjectBytes = 128;

    public IReadOnlyList<Column> Columns { get; } = columns;

    public int RowCount { get; } = rowCount;

    public long ByteCount => field > 0 ? field : field = Columns.Sum(column => column.ByteCount);

    /// <summary>About what it takes while nobody reads the slots of its nulls, its objects included.</summary>
    public long CompactByteCount => Columns.Sum(column =>
        column.Compact is { } values
            ? (2 * ColumnObjectBytes) + column.Validity.Length + values.ByteCount
            : ColumnObjectBytes + column.ByteCount);

    public Column this[int index] => Columns[index];

    public static Batch Concatenate(IReadOnlyList<Batch> batches) => batches.Count == 1
        ? batches[0]
        : new Batch(
            [.. batches[0].Columns.Select((_, index) => ColumnOf(batches, index))],
            batches.Sum(batch => batch.RowCount));

    /// <summary>One column of all the batches.</summary>
    public static Column ColumnOf(IReadOnlyList<Batch> batches, int column, Scratchpad? pad = null) =>
        ColumnJoining.Concatenate([.. batches.Select(batch => batch[column])], pad);

    /// <summary>
    /// Takes rows from batches as if those were one. Only one column at a time is joined, and so stays in the cache.
    /// </summary>
    public static Batch Take(IReadOnlyList<Batch> batches, int[] rows, Scratchpad? pad = null)
    {
        var columns = new Column[batches[0].Columns.Count];
        for (int i = 0; i < columns.Length; i++)
        {
            using var joined = new Scratchpad();
            columns[i] = ColumnOf(batches, i, joined).Take(rows, pad);
        }

        return new Batch(columns, rows.Length);
    }

    public Batch Slice(int start, int count) => new([.. Columns.Select(column => column.Slice(start, count))], count);

    /// <inheritdoc cref="Column.View"/>
    public Batch View(int start, int count) => new([.. Columns.Select(column => column.View(start, count))], count);

    /// <summary>Cuts the rows into views of about this size at most. No part is empty.</summary>
    public IEnumerable<Batch> SplitUpTo(long bytes)
    {
        long parts = Math.Max((ByteCount + bytes - 1) / bytes, 1);
        int rows = (int)((RowCount + parts - 1) / parts);
        for (int start = 0; start < RowCount; start += rows)
        {
            yield return View(start, Math.Min(rows, RowCount - start));
        }
    }

    /// <summary>The same rows with one more column.</summary>
    public Batch With(Column last) => new([.. Columns, last], RowCount);

    public Batch WithoutLast() => new([.. Columns.SkipLast(1)], RowCount);

    /// <inheritdoc cref="Column.Take"/>
    public Batch Take(int[] rows) => new([.. Columns.Select(column => column.Take(rows))], rows.Length);

    /// <summary>
    /// Like <see cref="Take(int[])"/> for rows that are in order and don't repeat, so keeping all needs no copy.
    /// </summary>
    public Batch Keep(int[] rows) => rows.Length == RowCount ? this : Take(rows);

    public Batch SelectColumns(IEnumerable<int> indexes) => new([.. indexes.Select(index => Columns[index])], RowCount);
}

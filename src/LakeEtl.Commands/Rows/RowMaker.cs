namespace LakeEtl.Commands.Rows;

/// <summary>Makes pipeline rows from batches. A struct or map becomes a row of its own, and a list an array.</summary>
internal sealed class RowMaker(LakeSchema schema)
{
    private readonly RowLayout _layout = RowLayout.For(schema);
    private readonly Func<Column, int, object?>[] _readers = [.. schema.Select(ReaderFor)];

    public static IEnumerable<LakeRow> RowsOf(BatchStream stream)
    {
        var maker = new RowMaker(stream.Schema);
        foreach (Batch batch in stream.Batches)
        {
            for (int row = 0; row < batch.RowCount; row++)
            {
                yield return maker.Make(batch.Columns, row);
            }
        }
    }

    public LakeRow Make(IReadOnlyList<Column> columns, int row)
    {
        object?[] values = new object?[_readers.Length];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = _readers[i](columns[i], row);
        }

        return _layout.Create(values);
    }

    private static Func<Column, int, object?> ReaderFor(LakeField column) =>
        column.CurrentValue is { } current ? (_, _) => current() : ReaderFor(column.Type);

    private static Func<Column, int, object?> ReaderFor(LakeType type)
    {
        if (type.Kind == LakeKind.Struct)
        {
            var maker = new RowMaker(type.Fields);
            return (column, row) => column.IsNull(row) ? null : maker.Make(column.Children, row);
        }

        if (type.IsMap)
        {
            return new MapMaker(type, ReaderFor(type.MapValue.Type)).Make;
        }

        if (type.Kind == LakeKind.List)
        {
            Func<Column, int, object?> element = ReaderFor(type.Element);
            return (column, row) => column.IsNull(row) ? null : ReadList(column, row, element);
        }

        return ClrValues.Get;
    }

    private static object?[] ReadList(Column column, int row, Func<Column, int, object?> element)
    {
        int start = column.Offsets[row];
        object?[] items = new object?[column.Offsets[row + 1] - start];
        for (int i = 0; i < items.Length; i++)
        {
            items[i] = element(column.Children[0], start + i);
        }

        return items;
    }
}

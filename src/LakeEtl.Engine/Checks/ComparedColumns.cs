using LakeEtl.Engine.Data.Spilling;

namespace LakeEtl.Engine.Checks;

/// <summary>The key columns of a comparison, or its other columns: to bytes, and back.</summary>
internal sealed class ComparedColumns(IReadOnlyList<ComparedColumn> columns)
{
    private readonly LakeType[][] _parts = [.. columns.Select(column => column.PartTypes)];

    public IReadOnlyList<ComparedColumn> Columns => columns;

    public LakeSchema Schema => new(columns.Select(column => column.Field));

    /// <summary>For what <see cref="Split"/> returns.</summary>
    public RowEncoder Encoder { get; } =
        RowEncoder.ForKeys(Enumerable.Range(0, columns.Sum(column => column.PartTypes.Length)));

    public RowDecoder NewDecoder() => new([.. _parts.SelectMany(types => types)]);

    public Batch Split(Batch batch, LakeSchema schema) =>
        new([.. columns.SelectMany(column => column.Split(batch, schema))], batch.RowCount);

    public Column[] Join(Batch parts)
    {
        var joined = new Column[columns.Count];
        for (int i = 0, start = 0; i < joined.Length; start += _parts[i++].Length)
        {
            joined[i] = columns[i].Join([.. parts.Columns.Skip(start).Take(_parts[i].Length)]);
        }

        return joined;
    }

    /// <summary>Adds a byte for each column, which is 1 where two encoded rows differ.</summary>
    public void MarkDifferences(ReadOnlySpan<byte> before, ReadOnlySpan<byte> after, ByteBuffer marks)
    {
        for (int i = 0; i < _parts.Length; i++)
        {
            bool differs = false;
            foreach (LakeType type in _parts[i])
            {
                differs |= !RowDecoder.TakeValue(type, ref before).SequenceEqual(RowDecoder.TakeValue(type, ref after));
            }

            marks.AppendValue(differs);
        }
    }

    /// <summary>Adds the names of the columns that <see cref="MarkDifferences"/> marked.</summary>
    public void NameDifferences(ReadOnlySpan<byte> marks, ColumnBuilder names)
    {
        for (int i = 0; i < marks.Length; i++)
        {
            if (marks[i] != 0)
            {
                ValueText.TryWriteString(columns[i].Name, names.Data);
                names.EndValue();
            }
        }
    }

    /// <summary>An encoded row, for a message.</summary>
    public string Describe(ReadOnlySpan<byte> encoded)
    {
        RowDecoder decoder = NewDecoder();
        decoder.Append(encoded);
        return DataErrors.Describe(
            Schema.Names, Join(decoder.TakeBatch()).Select(column => ValueText.Format(column, 0)));
    }
}

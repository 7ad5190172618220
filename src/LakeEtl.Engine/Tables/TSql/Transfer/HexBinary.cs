namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class writes binary values as text such as <c>0x00FF</c>, for a dedicated pool, whose Parquet reader is
/// reported to decode plain bytes as UTF-8. The prefix keeps an empty value from being taken for null.
/// </summary>
internal static class HexBinary
{
    private const int PrefixLength = 2;

    public static Column Encode(Column values)
    {
        ReadOnlySpan<byte> digits = "0123456789ABCDEF"u8;
        var text = new ColumnBuilder(LakeType.String, values.Length);
        for (int row = 0; row < values.Length; row++)
        {
            if (values.IsNull(row))
            {
                text.AppendNull();
                continue;
            }

            ReadOnlySpan<byte> bytes = values.GetBytes(row);
            text.Data.Append("0x"u8);
            Span<byte> target = text.Data.GetSpan(bytes.Length * 2);
            for (int i = 0; i < bytes.Length; i++)
            {
                target[2 * i] = digits[bytes[i] >> 4];
                target[(2 * i) + 1] = digits[bytes[i] & 0xF];
            }

            text.Data.Advance(bytes.Length * 2);
            text.EndValue();
        }

        return text.Build();
    }

    /// <summary>It gives the work table's columns as the files have them.</summary>
    public static SqlColumn[] InFiles(IReadOnlyList<SqlColumn> columns, RemoteFiles files) =>
    [
        .. columns.Zip(files.Columns, (column, stored) =>
            stored.IsHex ? new SqlColumn(column.Name, TextHolding(column.Type)) : column),
    ];

    /// <summary>It fills the work table from one that has the columns of <see cref="InFiles"/>.</summary>
    public static string Insert(TableName table, IReadOnlyList<SqlColumn> columns, RemoteFiles files, TableName source)
    {
        IEnumerable<string> values = columns.Zip(files.Columns, (column, stored) =>
            stored.IsHex ? $"CONVERT({column.Type}, {SqlText.Name(column.Name)}, 1)" : SqlText.Name(column.Name));
        string list = files.HasHex ? string.Join(", ", values) : "*";
        return $"INSERT INTO {SqlText.Table(table)} SELECT {list} FROM {SqlText.Table(source)}";
    }

    private static SqlColumnType TextHolding(SqlColumnType binary) =>
        new SqlColumnType("varchar").Holding(binary.IsMax ? long.MaxValue : PrefixLength + (2L * binary.Size));
}

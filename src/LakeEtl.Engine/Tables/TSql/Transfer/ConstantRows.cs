namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class writes rows as INSERT statements of constants. They are slow, but every T-SQL server takes them.
/// </summary>
internal static class ConstantRows
{
    private const int MostRows = 500;
    private const int UsualLength = 512 * 1024;

    public static IEnumerable<string> Statements(
        SqlDialect dialect, TableName table, IReadOnlyList<SqlColumn> columns, IEnumerable<Batch> batches)
    {
        var rows = new List<string>();
        long length = 0;
        string RowText(Batch batch, int row) =>
            string.Join(", ", columns.Select((column, i) => Constant(batch[i], row, column.Type)));
        foreach (string row in batches.SelectMany(batch => Enumerable.Range(0, batch.RowCount), RowText))
        {
            rows.Add(row);
            length += row.Length;
            if (rows.Count == MostRows || length >= UsualLength)
            {
                yield return dialect.InsertConstants(table, columns.Select(column => column.Name), rows);
                (rows, length) = ([], 0);
            }
        }

        if (rows.Count > 0)
        {
            yield return dialect.InsertConstants(table, columns.Select(column => column.Name), rows);
        }
    }

    // Each constant has the column's type. The server would otherwise find one type for all rows of the statement, and
    // round to it.
    private static string Constant(Column values, int row, SqlColumnType type) => values.IsNull(row)
        ? $"CAST(NULL AS {type})"
        : values.Type.Kind switch
        {
            LakeKind.String => SqlText.Text(values.GetString(row)),
            LakeKind.Binary => $"0x{Convert.ToHexString(values.GetBytes(row))}",
            LakeKind.Bool => values.Values<bool>()[row] ? "1" : "0",
            _ => $"CAST({SqlText.Option(ValueText.Format(values, row)!)} AS {type})",
        };
}

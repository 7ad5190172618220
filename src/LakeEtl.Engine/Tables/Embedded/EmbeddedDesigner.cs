using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Tables.Embedded;

internal sealed class EmbeddedDesigner(EmbeddedSession session, EmbeddedTable table, TableOptions options)
    : IColumnDesigner
{
    public IReadOnlyList<TableColumn> NewColumns(IncomingRows rows, IEnumerable<int> positions)
    {
        // Only the type for times depends on the values, and looking at them takes a pass of its own.
        IReadOnlyList<ColumnProfile>? profiles = null;
        var columns = new List<TableColumn>();
        var asText = new List<string>();
        foreach (int index in positions)
        {
            LakeField field = rows.Schema[index];
            ColumnProfile profile = field.Type.HasTicks && field.TickStep % TimeSpan.TicksPerMillisecond != 0
                ? (profiles ??= ((LocalRows)rows).Profile())[index]
                : new ColumnProfile(field.Name, field.Type);
            bool isDeclared = options.ColumnTypes.TryGetValue(field.Name, out string? type);
            columns.Add(isDeclared ? EmbeddedColumnType.Parse(session, profile, type!) : ColumnFor(profile));
            if (!isDeclared && columns[^1].Type!.Kind != field.Type.Kind)
            {
                asText.Add(field.Name);
            }
        }

        if (asText.Count > 0)
        {
            session.Context.Warn(
                $"{options.Table} keeps {string.Join(", ", asText)} as ISO 8601 text: DuckDB has seven decimals of a "
                + "second only for timestamps without a zone, in the years 1678 to 2261. "
                + "For a timestamp column, round the values to microseconds.");
        }

        return columns;
    }

    public TableColumn ColumnFor(ColumnProfile profile) => EmbeddedTypes.ColumnFor(profile);

    public TableColumn Widen(TableColumn column, TableColumn wider, IEnumerable<Column> values) =>
        wider with { Name = column.Name, IsNullable = column.IsNullable, Fill = column.Fill };

    // DuckDB may refuse to change a type in a table that has an index.
    public bool HoldsOnlyNulls(TableColumn column)
    {
        string isOfTable = $"database_name = current_database() AND schema_name = {DuckSql.Text(table.Name.Schema!)} "
            + $"AND table_name = {DuckSql.Text(table.Name.Name)}";
        return session.Count($"(SELECT 1 FROM {table.Sql} WHERE {DuckSql.Name(column.Name)} IS NOT NULL LIMIT 1)") == 0
            && session.Count($"duckdb_indexes() WHERE {isOfTable}") == 0
            && session.Count(
                $"duckdb_constraints() WHERE {isOfTable} AND list_contains(constraint_column_names, "
                + $"{DuckSql.Text(column.Name)})") == 0;
    }

    public bool HasRows() => session.Count($"(SELECT 1 FROM {table.Sql} LIMIT 1)") > 0;

    public bool FitsDouble(TableColumn column)
    {
        string isExact = $"{DuckSql.Name(column.Name)} BETWEEN -{NumberShape.LargestSafeInteger} AND "
            + $"{NumberShape.LargestSafeInteger}";
        return session.Rows($"SELECT 1 FROM {table.Sql} WHERE NOT ({isExact}) LIMIT 1").Count == 0;
    }
}

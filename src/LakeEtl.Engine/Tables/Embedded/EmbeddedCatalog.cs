namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>Describes many tables in one statement.</summary>
internal static class EmbeddedCatalog
{
    private const string ColumnsQuery = """
        SELECT c.schema_name, c.table_name, t.table_oid IS NULL, c.column_name, c.data_type, c.is_nullable
        FROM duckdb_columns() AS c LEFT JOIN duckdb_tables() AS t USING (database_name, schema_name, table_name)
        WHERE c.database_name = current_database() AND NOT c.internal
        ORDER BY lower(c.schema_name), lower(c.table_name), c.column_index
        """;

    public static List<TableDescription> Describe(EmbeddedSession session, TablePattern pattern)
    {
        // Refuses the name of another database.
        EmbeddedTable.Find(session, pattern.Name);

        ILookup<TableName, object?[]> columns = session.Rows(ColumnsQuery)
            .Where(row => row is not [EmbeddedTable.DefaultSchema, LoadLog.LoadsTable or LoadLog.FilesTable, ..])
            .ToLookup(row => new TableName(null, (string)row[0]!, (string)row[1]!));
        return pattern
            .Choose([.. columns.Select(table => table.Key)], EmbeddedTable.DefaultSchema, EmbeddedTable.ServerSchema)
            .ConvertAll(name =>
                new TableDescription(name, (bool)columns[name].First()[2]!, [.. columns[name].Select(ColumnOf)]));
    }

    private static TableColumn ColumnOf(object?[] row) =>
        EmbeddedTypes.Describe((string)row[3]!, (string)row[4]!) with { IsNullable = (bool)row[5]! };
}

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This class describes many tables in few statements.</summary>
internal static class SqlTableListing
{
    private const int TablesPerStatement = 500;

    public static List<TableDescription> Describe(SqlSession session, SqlDatabase database, TablePattern pattern)
    {
        Dictionary<TableName, (long Id, bool IsView)> known = session
            .Query("""
                SELECT CAST(s.name AS nvarchar(128)), CAST(o.name AS nvarchar(128)), o.object_id, o.type
                FROM sys.objects AS o JOIN sys.schemas AS s ON s.schema_id = o.schema_id
                WHERE o.type IN ('U', 'V', 'ET') AND o.is_ms_shipped = 0
                """)
            .ToDictionary(
                row => new TableName(null, row.Text(0), row.Text(1)),
                row => (row.Number(2), row.Text(3).Trim() == "V"));
        TableName[] usersOwn =
        [
            .. known.Keys
                .Where(table => !LogStore.IsPartOfLog(table) && WorkObject.LoadOf(table.Name) is null)
                .OrderBy(table => table.Schema, ColumnNames.Comparer)
                .ThenBy(table => table.Name, ColumnNames.Comparer),
        ];
        List<TableName> chosen = pattern.Choose(usersOwn, database.DefaultSchema);
        ILookup<long, TableColumn> columns = chosen
            .Select(table => SqlText.Number(known[table].Id))
            .Chunk(TablesPerStatement)
            .SelectMany(ids => session.Query(ColumnsQuery(ids, database.Dialect)))
            .ToLookup(row => row.Number(7), ColumnOf);
        return chosen.ConvertAll(table =>
            new TableDescription(table, known[table].IsView, [.. columns[known[table].Id]]));
    }

    private static string ColumnsQuery(string[] ids, SqlDialect dialect) => $"""
        SELECT CAST(c.name AS nvarchar(128)), {SqlCatalog.TypeNames(dialect)},
            c.max_length, c.precision, c.scale, c.is_nullable, c.object_id
        FROM sys.columns AS c WHERE c.object_id IN ({string.Join(", ", ids)}) ORDER BY c.object_id, c.column_id
        """;

    private static TableColumn ColumnOf(SqlRow row)
    {
        SqlColumnType type = SqlCatalog.TypeOf(row);
        return new TableColumn(row.Text(0), type.ToString(), type.ValueType) { IsNullable = row.Flag(6) };
    }
}

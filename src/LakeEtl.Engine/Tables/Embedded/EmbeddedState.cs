using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>
/// DuckDB keeps no version of a table, so a table is known by its columns, its rows' count and their sum.
/// </summary>
/// <param name="Figures">It is null where there is no table.</param>
internal sealed record EmbeddedState(EmbeddedWarehouse Warehouse, TableName Name, long MostRowsSummed, string? Figures)
    : TableState
{
    public static string? FiguresOf(EmbeddedSession session, TableName name, long mostRowsSummed)
    {
        EmbeddedTable table = EmbeddedTable.Find(session, name);
        if (!table.Exists)
        {
            return null;
        }

        List<TableColumn> columns = table.ReadColumns(session);
        long count = session.Count(table.Sql);

        // DuckDB's hash of several values is too plain: two rows could swap a value unseen. So it is hashed again.
        string values = string.Join(", ", columns.Select(column => DuckSql.Name(column.Name)));
        object? sum = count > mostRowsSummed
            ? null
            : session.Rows($"SELECT CAST(sum(hash(hash({values}))) AS VARCHAR) FROM {table.Sql}")[0][0];
        return $"{string.Join(", ", columns.Select(EmbeddedTypes.Definition))}; {count}; {sum}";
    }

    public override TableState Again(RunContext context) =>
        Warehouse.LookAt(Name, MostRowsSummed, context) ?? this with { Figures = null };
}

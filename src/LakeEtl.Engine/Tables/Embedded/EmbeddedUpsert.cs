using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>The statements that match rows by their key, from a work table. The table is <c>t</c>, and the work table <c>w</c>.</summary>
internal sealed class EmbeddedUpsert(EmbeddedSession session, EmbeddedTable table, ChangeRequest request, FittedRows rows)
{
    public const string WorkTable = "temp.main.lakeetl_rows";

    private const string ChangesTable = "temp.main.lakeetl_changes";
    private const string IsNew = "\"lakeetl is new\"";
    private const string Position = "\"lakeetl position\"";

    private readonly string[] _keys = [.. request.Key.Select(key => DuckSql.Name(rows.Filled[rows.Schema.IndexOf(key)].Name))];

    private string ColumnList => string.Join(", ", rows.Schema.Names.Select(DuckSql.Name));

    private string SameKey => string.Join(" AND ", _keys.Select(key => $"t.{key} = w.{key}"));

    /// <summary>For a row of the table, whether its key is among the new rows.</summary>
    public string KeyCame => $"EXISTS (SELECT 1 FROM {WorkTable} AS w WHERE {SameKey})";

    private TableColumn? Version => request.Latest is null ? null : rows.Filled[rows.Schema.IndexOf(request.Latest)];

    /// <summary>The pairs in which the new row counts.</summary>
    private string Matches => Version is null ? SameKey : $"{SameKey} AND {IsNotOlder(Version)}";

    /// <summary>Made from the table, so that keys compare under its types and collations.</summary>
    public void CreateWorkTable() => session.Change($"CREATE TEMP TABLE {WorkTable} AS SELECT {ColumnList} FROM {table.Sql} LIMIT 0");

    public string?[]? FindRepeatedKey()
    {
        // GROUP BY ALL would ignore the collations.
        string keys = string.Join(", ", _keys);
        return FirstRowOf($"SELECT {keys} FROM {WorkTable} GROUP BY {keys} HAVING count(*) > 1 LIMIT 1");
    }

    public void RefuseKeysOutside(string part)
    {
        if (FirstRowOf($"SELECT {string.Join(", ", _keys)} FROM {table.Sql} AS t WHERE NOT ({part}) AND {KeyCame} LIMIT 1") is { } key)
        {
            throw WarehouseErrors.KeyIsOutsidePart(request, key);
        }
    }

    public (string Column, long Count)[] CountBlanked()
    {
        string[] counts = [.. rows.SparseColumns.Select(DuckSql.Name).Select(column => $"count(t.{column}) FILTER (w.{column} IS NULL)")];
        string query = $"SELECT {string.Join(", ", counts)} FROM {WorkTable} AS w JOIN {table.Sql} AS t ON {Matches}";
        return counts.Length > 0 && session.QueryOutcome(query) is { } found
            ? [.. rows.SparseColumns.Select((column, i) => (column, found[i].Values<long>()[0]))]
            : [];
    }

    /// <summary>For a table that has no rows to match.</summary>
    public long InsertAll() => session.Change($"INSERT INTO {table.Sql} ({ColumnList}) SELECT {ColumnList} FROM {WorkTable}");

    /// <summary>Whole rows are joined only once, to find the few that are new or differ. The changes then go by those.</summary>
    public (long Inserted, long Updated) Apply()
    {
        RefuseUnevenVersions();
        TableColumn[] columns = [.. rows.Filled.Where(column => !_keys.Contains(DuckSql.Name(column.Name)))];
        string isNew = $"t.{_keys[0]} IS NULL";
        string[] flags = [.. columns.Select((_, i) => DuckSql.Name($"lakeetl differs {i}"))];
        string[] found =
        [
            "w.*",
            $"w.rowid AS {Position}",
            $"{isNew} AS {IsNew}",
            .. columns.Select((column, i) => $"{Differs(column)} AS {flags[i]}"),
        ];
        session.Change(
            $"CREATE TEMP TABLE {ChangesTable} AS SELECT {string.Join(", ", found)} FROM {WorkTable} AS w "
            + $"LEFT JOIN {table.Sql} AS t ON {SameKey} WHERE {isNew} OR {Changes(columns)}");
        session.Change($"DROP TABLE {WorkTable}");

        // The UPDATE's own count is too high where the table has a key twice.
        string counts = string.Join(", ", flags.Select(flag => $"count(*) FILTER ({flag})").Append("count(*)"));
        long[]? differing = session.QueryOutcome($"SELECT {counts} FROM {ChangesTable} WHERE NOT {IsNew}")?.Columns
            .Select(count => count.Values<long>()[0]).ToArray();

        // DuckDB keeps the old values of every column that a statement sets, changed or not.
        Update([.. columns.Where((_, i) => differing is null || differing[i] > 0)]);
        long inserted = session.Change(
            $"INSERT INTO {table.Sql} ({ColumnList}) SELECT {ColumnList} FROM {ChangesTable} WHERE {IsNew} ORDER BY {Position}");
        return (inserted, differing?[^1] ?? 0);
    }

    /// <summary>The column's value in a form that compares exactly.</summary>
    private static string Exact(string owner, TableColumn column)
    {
        string value = $"{owner}.{DuckSql.Name(column.Name)}";
        return column.Type!.Kind == LakeKind.String ? DuckPartFilter.Bytes(value) : value;
    }

    private static string IsNotOlder(TableColumn version) =>
        $"coalesce({Ordered("w", version)} >= {Ordered("t", version)}, t.{DuckSql.Name(version.Name)} IS NULL)";

    private static string Ordered(string owner, TableColumn version) => version.Type!.Kind == LakeKind.String
        ? $"CASE WHEN {IsInstant(owner, version)} THEN encode(rtrim(decode({Exact(owner, version)}), 'Z')) ELSE {Exact(owner, version)} END"
        : Exact(owner, version);

    private static string IsInstant(string owner, TableColumn version) => $"decode({Exact(owner, version)}) LIKE '{VersionOrder.InstantPattern}'";

    private void Update(TableColumn[] columns)
    {
        if (columns.Length == 0)
        {
            return;
        }

        // DuckDB drops an update from 0.0 to -0.0 or back as one that changes nothing, so it goes by way of a third value.
        foreach (TableColumn column in columns.Where(column => column.Type!.Kind == LakeKind.Double && column != Version))
        {
            string name = DuckSql.Name(column.Name);
            session.Change(
                $"UPDATE {table.Sql} AS t SET {name} = 1e-30 FROM {ChangesTable} AS w "
                + $"WHERE {SameKey} AND w.{name} = 0 AND t.{name} = 0 AND {Changes([column])}");
        }

        IEnumerable<string> assignments = columns.Select(column => DuckSql.Name(column.Name)).Select(name => $"{name} = {NewValue(name)}");
        session.Change(
            $"UPDATE {table.Sql} AS t SET {string.Join(", ", assignments)} FROM {ChangesTable} AS w WHERE {SameKey} AND {Changes(columns)}");
    }

    /// <summary>For a pair with the same key, whether the new row changes one of the columns.</summary>
    private string Changes(TableColumn[] columns)
    {
        string differs = columns.Length == 0 ? "false" : string.Join(" OR ", columns.Select(Differs));
        return Version is null ? $"({differs})" : $"({IsNotOlder(Version)} AND ({differs}))";
    }

    private string Differs(TableColumn column)
    {
        string name = DuckSql.Name(column.Name);
        string differs = $"{Exact("w", column)} IS DISTINCT FROM {Exact("t", column)}";
        if (column.Type!.Kind == LakeKind.Double)
        {
            differs = $"({differs} OR (w.{name} = 0 AND signbit(w.{name}) <> signbit(t.{name})))";
        }

        return request.SkipsNulls ? $"(w.{name} IS NOT NULL AND {differs})" : $"({differs})";
    }

    private string NewValue(string column) => request.SkipsNulls ? $"coalesce(w.{column}, t.{column})" : $"w.{column}";

    private void RefuseUnevenVersions()
    {
        if (Version is not { Type.Kind: LakeKind.String } version)
        {
            return;
        }

        string isUneven = $"octet_length({Exact("w", version)}) <> octet_length({Exact("t", version)}) "
            + $"AND NOT ({IsInstant("w", version)} AND {IsInstant("t", version)})";
        if (FirstRowOf($"SELECT 1 FROM {WorkTable} AS w JOIN {table.Sql} AS t ON {SameKey} WHERE {isUneven} LIMIT 1") is not null)
        {
            throw VersionOrder.UnevenText(version.Name);
        }
    }

    private string?[]? FirstRowOf(string query) => session.QueryOutcome(query)?.Columns.Select(column => ValueText.Format(column, 0)).ToArray();
}

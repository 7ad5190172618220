namespace LakeEtl.Engine.Tables.TSql;

/// <param name="IsTable">It is false for a view or any other object.</param>
internal sealed record SqlTable(bool IsTable, IReadOnlyList<SqlColumn> Columns);

/// <summary>This class asks the catalog views that every engine has.</summary>
internal sealed class SqlCatalog(SqlSession session, SqlDatabase database)
{
    /// <summary>The result is zero if there is no such object.</summary>
    public long IdOf(TableName table) => session.Count($"SELECT {SqlText.ObjectId(table)}");

    public bool Exists(TableName table) => IdOf(table) != 0;

    public bool HasRow(TableName table, string? withValueIn = null)
    {
        string where = withValueIn is null ? "" : $" WHERE {SqlText.Name(withValueIn)} IS NOT NULL";
        return session.Query($"SELECT TOP (1) 1 FROM {SqlText.Table(table)}{where}").Count > 0;
    }

    public bool HasSchema(string schema) => session.Count($"SELECT SCHEMA_ID({SqlText.Text(schema)})") != 0;

    public SqlTable? Describe(TableName table)
    {
        string id = SqlText.ObjectId(table);
        SqlRow found = session.Query($"SELECT {id}, OBJECT_ID({SqlText.Text(SqlText.Table(table))}, 'U')")[0];
        if (found.IsNull(0))
        {
            return null;
        }

        // Some servers send a name as varchar unless it is cast, and lose what their code page lacks.
        var codePages = new Dictionary<string, int>();
        List<SqlRow> columns = session.Query($"""
            SELECT CAST(c.name AS nvarchar(128)), {TypeNames(database.Dialect)}, c.max_length, c.precision, c.scale,
                c.collation_name, c.is_nullable, c.is_identity, c.default_object_id, CASE WHEN {database.Dialect.IsGeneratedColumn} THEN 1 ELSE 0 END
            FROM sys.columns AS c WHERE c.object_id = {id} ORDER BY c.column_id
            """);
        return new SqlTable(!found.IsNull(1), columns.ConvertAll(row => ColumnOf(row, codePages)));
    }

    /// <summary>It names the kind of an object that is no table, for a message.</summary>
    public string KindOf(TableName name) =>
        session.Query($"SELECT MAX(type) FROM sys.objects WHERE object_id = {SqlText.ObjectId(name)}")[0]
            .Text(0)
            .Trim() switch
        {
            "V" => "a view",
            "SN" => "a synonym",
            _ => "another kind of object",
        };

    public IReadOnlyList<TableName> ListTables() => [.. session
        .Query(
            "SELECT CAST(TABLE_SCHEMA AS nvarchar(128)), CAST(TABLE_NAME AS nvarchar(128)) FROM "
            + "INFORMATION_SCHEMA.TABLES ORDER BY TABLE_SCHEMA, TABLE_NAME")
        .Select(row => new TableName(null, row.Text(0), row.Text(1)))];

    /// <summary>
    /// These statements give <paramref name="heir"/> the permissions that the table has now, less those on columns that
    /// it lacks.
    /// </summary>
    public List<string> CopyGrants(TableName table, TableName heir, IReadOnlyList<SqlColumn> columns)
    {
        var statements = new List<string>();
        foreach (SqlRow grant in session.Query($"""
            SELECT p.state, p.permission_name, USER_NAME(p.grantee_principal_id), c.name
            FROM sys.database_permissions AS p LEFT JOIN sys.columns AS c ON c.object_id = p.major_id AND c.column_id = p.minor_id
            WHERE p.class = 1 AND p.major_id = {SqlText.ObjectId(table)}
            ORDER BY p.minor_id, p.grantee_principal_id, p.permission_name
            """))
        {
            SqlColumn? column =
                columns.FirstOrDefault(candidate => ColumnNames.Comparer.Equals(candidate.Name, grant.TextOrNull(3)));
            if (grant.IsNull(3) || column is not null)
            {
                string state = grant.Text(0).Trim();
                string target = SqlText.Table(heir) + (column is null ? "" : $" ({SqlText.Name(column.Name)})");
                string verb = state switch { "D" => "DENY", "R" => "REVOKE", _ => "GRANT" };
                string option = state == "W" ? " WITH GRANT OPTION" : "";
                statements.Add($"{verb} {grant.Text(1)} ON {target} TO {SqlText.Name(grant.Text(2))}{option}");
            }
        }

        return statements;
    }

    /// <summary>It selects the user type and the system type of <c>sys.columns</c> as <c>c</c>.</summary>
    public static string TypeNames(SqlDialect dialect) =>
        $"{dialect.TypeName("c.user_type_id")}, {dialect.TypeName("c.system_type_id")}";

    /// <summary>The row has a column's name, its user and system types, and its length, precision and scale.</summary>
    public static SqlColumnType TypeOf(SqlRow row)
    {
        // An alias type is known by the system type under it.
        SqlColumnType TypeNamed(int index) =>
            SqlColumnType.Of(row.Text(index), (int)row.Number(3), (int)row.Number(4), (int)row.Number(5));
        return TypeNamed(1).ValueType is null && !row.IsNull(2) ? TypeNamed(2) : TypeNamed(1);
    }

    private SqlColumn ColumnOf(SqlRow row, Dictionary<string, int> codePages)
    {
        SqlColumnType type = TypeOf(row);
        string? collation = row.TextOrNull(6) == database.Collation ? null : row.TextOrNull(6);
        if (collation is not null && !type.IsUtf16 && !codePages.ContainsKey(collation))
        {
            codePages[collation] = SqlDatabase.CodePageOf(session, collation);
        }

        bool isGenerated = row.Flag(10) || type.Name == "timestamp";
        bool hasDefault = row.Flag(8) || row.Flag(9);
        return new SqlColumn(row.Text(0), type)
        {
            Collation = collation,
            CodePage = codePages.GetValueOrDefault(collation ?? "", database.CodePage),
            LongestValue = database.Dialect.LongestValue,
            IsNullable = row.Flag(7),
            IsIdentity = row.Flag(8),
            Fill = isGenerated ? ColumnFill.Always : hasDefault ? ColumnFill.Default : ColumnFill.Nobody,
        };
    }
}

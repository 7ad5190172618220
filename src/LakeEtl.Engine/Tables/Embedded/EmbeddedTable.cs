using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>Says what a name means in the database, at one moment.</summary>
/// <param name="Name">With all three parts; as the catalog spells them if the table exists.</param>
/// <param name="HasLog">True if the database has a load log.</param>
internal sealed record EmbeddedTable(TableName Name, bool Exists, bool HasLog)
{
    public const string DefaultSchema = "main";

    /// <summary>
    /// This is SQL Server's default schema. Each of the two stands in for the other, so that one script runs on both.
    /// </summary>
    public const string ServerSchema = "dbo";

    public bool IsView { get; private init; }

    /// <summary>
    /// The name is given in full, since DuckDB could take a shorter one for another database's, or for a file's.
    /// </summary>
    public string Sql => SqlFor(Name.Schema!, Name.Name);

    public string SchemaSql => $"{DuckSql.Name(Name.Database!)}.{DuckSql.Name(Name.Schema!)}";

    /// <summary>This is the name in the load log.</summary>
    public string LogName => (Name with { Database = null }).ToString();

    public static EmbeddedTable Find(EmbeddedSession session, TableName name)
    {
        string wanted = $"lower({DuckSql.Text(name.Name)})";
        List<object?[]> rows = session.Rows(
            "SELECT current_database(), NULL, NULL UNION ALL SELECT NULL, schema_name, table_name FROM duckdb_tables() "
            + $"WHERE database_name = current_database() AND lower(table_name) IN ({wanted}, '{LoadLog.LoadsTable}')");
        string database = (string)rows.Find(row => row[0] is not null)![0]!;
        if (name.Database is not null && !name.Database.Equals(database, StringComparison.OrdinalIgnoreCase))
        {
            throw WarehouseErrors.InvalidTableName.With(
                $"{name} is in the database '{name.Database}', and this embedded warehouse is '{database}', "
                + "after its file. Leave the database out of the name.");
        }

        bool hasLog = rows.Exists(row => row is [_, DefaultSchema, LoadLog.LoadsTable]);
        TableName? found = Pick(rows, name, database);
        return new(
            found ?? new TableName(database, name.Schema ?? DefaultSchema, name.Name), found is not null, hasLog);
    }

    public static List<TableName> List(EmbeddedSession session) => session
        .Rows(
            "SELECT table_schema, table_name FROM information_schema.tables WHERE table_catalog = "
            + "current_database() ORDER BY ALL")
        .ConvertAll(row => new TableName(null, (string)row[0]!, (string)row[1]!));

    /// <summary>
    /// This stands apart from <see cref="Find"/>, because listing views makes DuckDB compile all of its own.
    /// </summary>
    public EmbeddedTable OrView(EmbeddedSession session, TableName name)
    {
        const string Views = "SELECT NULL, schema_name, view_name FROM duckdb_views() WHERE database_name = "
            + "current_database() AND NOT internal";
        TableName? view = Exists ? null : Pick(session.Rows(Views), name, Name.Database!);
        return view is null ? this : this with { Name = view, Exists = true, IsView = true };
    }

    public string SqlFor(string schema, string table) =>
        $"{DuckSql.Name(Name.Database!)}.{DuckSql.Name(schema)}.{DuckSql.Name(table)}";

    public List<TableColumn> ReadColumns(EmbeddedSession session) => session
        .Rows($"SELECT column_name, column_type, \"null\" = 'YES', \"default\" IS NOT NULL FROM (DESCRIBE {Sql})")
        .ConvertAll(row => EmbeddedTypes.Describe((string)row[0]!, (string)row[1]!) with
        {
            IsNullable = (bool)row[2]!,
            Fill = (bool)row[3]! ? ColumnFill.Default : ColumnFill.Nobody,
        });

    private static TableName? Pick(List<object?[]> rows, TableName name, string database)
    {
        string schema = name.Schema ?? DefaultSchema;
        string? other = name.Schema is null ? ServerSchema
            : ServerSchema.Equals(schema, StringComparison.OrdinalIgnoreCase) ? DefaultSchema
            : null;
        object?[]? found = In(schema, StringComparison.Ordinal)
            ?? In(schema, StringComparison.OrdinalIgnoreCase)
            ?? In(other, StringComparison.OrdinalIgnoreCase);
        return found is null ? null : new TableName(database, (string)found[1]!, (string)found[2]!);

        object?[]? In(string? place, StringComparison comparison) =>
            rows.Find(
                row => row is [_, string itsSchema, string itsName]
                    && itsSchema.Equals(place, comparison)
                    && itsName.Equals(name.Name, comparison));
    }
}

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This record holds what a database said about itself on connecting.</summary>
internal sealed record SqlDatabase(
    SqlEndpoint Endpoint, SqlEngine Engine, string Name, string DefaultSchema, string? Collation, int CodePage)
{
    private const string Introduction = """
        SELECT CAST(SERVERPROPERTY('EngineEdition') AS int), DB_NAME(), SCHEMA_NAME(),
            (SELECT MAX(collation_name) FROM sys.databases WHERE name = DB_NAME())
        """;

    public SqlDialect Dialect { get; } = SqlDialect.For(Engine);

    /// <summary>The server refused these of <see cref="SqlDialect.ViewsToTry"/> to this login.</summary>
    public IReadOnlyList<string> RefusedViews { get; private init; } = [];

    public bool IsReadOnly => Engine is SqlEngine.ServerlessPool or SqlEngine.FabricEndpoint;

    /// <param name="engine">If it is null, the engine is detected.</param>
    public static SqlDatabase Connect(SqlEndpoint endpoint, SqlEngine? engine, RunContext context)
    {
        using var session = new SqlSession(endpoint, SqlErrors.QueryFailed, context);
        return session.Retry(() =>
        {
            SqlRow about = session.Query(Introduction)[0];
            SqlEngine found = engine ?? Detect(about.Number(0), session);

            // The catalog's name for the collation is the one that its columns have.
            string? collation = about.TextOrNull(3) ?? AskProperty(session, "Collation")?.TextOrNull(0);
            int codePage = found is SqlEngine.FabricWarehouse or SqlEngine.FabricEndpoint or SqlEngine.ServerlessPool
                ? SqlColumn.Utf8CodePage
                : CodePageOf(session, collation ?? "");
            return new SqlDatabase(endpoint, found, about.Text(1), about.TextOrNull(2) ?? "dbo", collation, codePage)
                .WithViewsTried(session);
        });
    }

    public static int CodePageOf(SqlSession session, string collation) =>
        collation.EndsWith("_UTF8", StringComparison.OrdinalIgnoreCase)
            ? SqlColumn.Utf8CodePage
            : (int)session.Count($"SELECT CAST(COLLATIONPROPERTY({SqlText.Text(collation)}, 'CodePage') AS int)");

    public SqlSession OpenSession(ErrorId refusal, RunContext context) => new(Endpoint, refusal, context);

    /// <summary>It gives the name within this database, with its schema.</summary>
    public TableName Qualify(TableName table) => new(null, table.Schema ?? DefaultSchema, table.Name);

    private static SqlEngine Detect(long edition, SqlSession session) => edition switch
    {
        5 or 8 or 12 => SqlEngine.AzureSql,
        6 => SqlEngine.DedicatedPool,
        11 => DetectServerlessOrFabric(session),
        _ => SqlEngine.SqlServer,
    };

    // The host tells them apart where it is the service's own. Of the two, only Fabric may refuse the question.
    private static SqlEngine DetectServerlessOrFabric(SqlSession session)
    {
        string host = session.Endpoint.Settings.Host;
        if (host.Contains("-ondemand.", StringComparison.OrdinalIgnoreCase))
        {
            return SqlEngine.ServerlessPool;
        }

        return AskProperty(session, "Edition")?.Text(0) switch
        {
            "LakeWarehouse" => SqlEngine.FabricEndpoint,
            "DataWarehouse" or null => SqlEngine.FabricWarehouse,
            _ => session.Endpoint.Settings.IsFabricHost ? SqlEngine.FabricWarehouse : SqlEngine.ServerlessPool,
        };
    }

    /// <summary>The result is null where the server lacks the function.</summary>
    private static SqlRow? AskProperty(SqlSession session, string property) =>
        session.TryQuery($"SELECT CAST(DATABASEPROPERTYEX(DB_NAME(), '{property}') AS nvarchar(128))")?[0];

    private SqlDatabase WithViewsTried(SqlSession session) => this with
    {
        RefusedViews = [.. Dialect.ViewsToTry.Where(view => session.TryQuery($"SELECT TOP (1) 1 FROM {view}") is null)],
    };
}

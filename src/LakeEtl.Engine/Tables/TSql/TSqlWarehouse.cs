using System.Collections.Concurrent;
using LakeEtl.Engine.Sql;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This warehouse speaks T-SQL. It holds no connection: each call opens its own.</summary>
public sealed class TSqlWarehouse : IWarehouse
{
    private readonly SqlDatabase _database;
    private readonly ConcurrentDictionary<string, SqlDatabase> _neighbours = new();

    private TSqlWarehouse(SqlDatabase database, LakePath? stagingPath)
    {
        _database = database;
        Info = new WarehouseInfo($"{database.Endpoint.Settings.Server}/{database.Name}", database.Engine.ToString())
        {
            Server = database.Endpoint.Settings.Server,
            Database = database.Name,
            StagingPath = stagingPath,
        };
    }

    public WarehouseInfo Info { get; }

    /// <param name="engine">If it is null, the engine is detected.</param>
    public static TSqlWarehouse Connect(
        SqlEndpoint endpoint, SqlEngine? engine, LakePath? stagingPath, RunContext context) =>
            new(SqlDatabase.Connect(endpoint, engine, context), stagingPath);

    public string IdentityOf(TableName table)
    {
        string place = $"{Info.Server}/{table.Database ?? _database.Name}".ToUpperInvariant();
        string name = new TableName(null, table.Schema ?? _database.DefaultSchema, table.Name).ToString();
        bool ignoresCase = _database.Collation?.Contains("_CI", StringComparison.OrdinalIgnoreCase) != false;
        return $"{place}/{(ignoresCase ? name.ToUpperInvariant() : name)}";
    }

    public TableState? LookAt(TableName table, long mostRows, RunContext context)
    {
        // Such engines load no table, and bill for what they scan.
        SqlDatabase database = DatabaseOf(table, context);
        return database.IsReadOnly
            ? null
            : Ask(database, context, (session, _) => SqlState.Of(session, database, database.Qualify(table), mostRows));
    }

    public IEnumerable<TableName> TablesIn(WarehouseQuery query) => TableName.ReadBy(query.Text, SqlSyntax.TSql);

    public bool MayChange(TableState table, WarehouseQuery query) =>
        table is SqlState state
        && state.Database.Endpoint.Settings.Server.Equals(Info.Server, StringComparison.OrdinalIgnoreCase)
        && new SqlScript(query.Text) is { WritingWord: not null } script
        && (script.CallsProcedure || query.Mentions(state.Table));

    public T Write<T>(ChangeRequest request, List<string>? dryRun, Func<ITableWriter, T> load, RunContext context)
    {
        SqlDatabase database = DatabaseOf(request.Table, context);
        SqlSession session = dryRun is null
            ? database.OpenSession(WarehouseErrors.LoadFailed, context)
            : new RecordingSession(database.Endpoint, dryRun, context);
        using var scope = new LoadScope(database, request, session);
        scope.RefuseTheImpossible();
        if (request.Synapse.TableType == TableType.External)
        {
            using var external = new ExternalWriter(scope);
            return load(external);
        }

        LakePath? stagingPath = request.Synapse.StagingPath ?? Info.StagingPath;
        using RowTransfer transfer = RowTransfer.For(scope, stagingPath);
        return load(new SqlWriter(scope, transfer, stagingPath));
    }

    public IReadOnlyDictionary<string, ColumnSummary> Measure(
        TableName table, ColumnChoice columns, RunContext context) =>
        SqlReading.Measure(DatabaseOf(table, context), table, columns, context);

    public BatchStream Read(TableName table, ReadRequest request, RunContext context) =>
        SqlReading.ReadTable(DatabaseOf(table, context), table, request, context);

    public IEnumerable<BatchStream> Query(WarehouseQuery query, RunContext context) =>
        SqlQuery.Run(_database, query, context);

    public IReadOnlyList<TableName> ListTables(RunContext context) =>
        Ask(_database, context, (session, catalog) => catalog.ListTables())
            .Where(table => !LogStore.IsPartOfLog(table) && WorkObject.LoadOf(table.Name) is null)
            .ToList();

    public IReadOnlyList<TableDescription> Describe(TablePattern pattern, RunContext context)
    {
        SqlDatabase database = DatabaseOf(pattern.Name, context);
        return Ask(database, context, (session, _) => SqlTableListing.Describe(session, database, pattern));
    }

    public IReadOnlyList<LoadRecord> ReadLoads(TableName? table, RunContext context) =>
        table is null ? Ask(_database, context, ReadAllLoads) : ReadLog(table, context, log => log.ReadLoads());

    public IEnumerable<LoadedFile> ReadLoadedFiles(
        TableName table, RunContext context) => ReadLog(table, context, log =>
        {
            log.WarnIfRowsAreMissing();
            return log.ReadFiles();
        });

    /// <summary>It checks what a load needs, changing nothing in the database.</summary>
    /// <param name="stagingPath">Null stands for the connection's own path.</param>
    public IEnumerable<PoolCheck> Check(LakePath? stagingPath, RunContext context) =>
        PoolChecks.Run(_database.Endpoint, _database.Engine, stagingPath ?? Info.StagingPath, context);

    public void Dispose()
    {
    }

    private static T Ask<T>(SqlDatabase database, RunContext context, Func<SqlSession, SqlCatalog, T> question)
    {
        using SqlSession session = database.OpenSession(SqlErrors.QueryFailed, context);
        return session.Retry(() => question(session, new SqlCatalog(session, database)));
    }

    private List<LoadRecord> ReadAllLoads(SqlSession session, SqlCatalog catalog)
    {
        bool StillCount(TableName table)
        {
            var log = new SqlLoadLog(session, _database, table);
            return !log.Exists() || !log.IsOfDroppedTable(catalog.Exists(table));
        }

        return
        [
            .. catalog.ListTables()
                .Where(LogStore.HoldsLoads)
                .Select(name => new LogStore(session, _database, name))
                .SelectMany(store => store.ReadCommitted(() => store.ReadLoads(key: null)))
                .GroupBy(load => load.Table)
                .Where(loads => StillCount(TableName.Parse(loads.Key)))
                .SelectMany(loads => loads)
                .OrderBy(load => load.LoadedAt),
        ];
    }

    private List<T> ReadLog<T>(TableName table, RunContext context, Func<SqlLoadLog, List<T>> read)
    {
        SqlDatabase database = DatabaseOf(table, context);
        return Ask(database, context, (session, catalog) =>
        {
            var log = new SqlLoadLog(session, database, database.Qualify(table));
            List<T> ReadIfItCounts() => log.IsOfDroppedTable(catalog.Exists(database.Qualify(table))) ? [] : read(log);
            return log.Exists() ? log.ReadCommitted(ReadIfItCounts) : [];
        });
    }

    private SqlDatabase DatabaseOf(TableName table, RunContext context) =>
        table.Database is null || table.Database.Equals(_database.Name, StringComparison.OrdinalIgnoreCase)
            ? _database
            : _neighbours.GetOrAdd(
                table.Database, name => SqlDatabase.Connect(_database.Endpoint.ForDatabase(name), null, context));
}

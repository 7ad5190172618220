using LakeEtl.Engine.Loading;
using LakeEtl.Engine.SignIn;
using LakeEtl.Engine.Storage.Containers;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.TSql;
using LakeEtl.Engine.Tests.Storage;
using LakeEtl.TdsServer;
using SqlEngine = LakeEtl.TdsServer.SqlEngine;

namespace LakeEtl.Engine.Tests.TSql;

/// <summary>A warehouse on the TDS test server, with a staging path on a storage test server.</summary>
public abstract class PoolTest(StorageServers servers) : IClassFixture<StorageServers>, IDisposable
{
    protected TdsTestServer Server { get; } = TdsTestServer.Start();

    protected TestRun Run { get; } = new();

    protected TestClock Clock { get; } = new();

    protected StorageServers Servers => servers;

    protected TestDatabase Db { get; private set; }

    protected TSqlWarehouse Warehouse { get; private set; }

    protected LakePath Staging { get; set; }

    public void Dispose()
    {
        Server.Dispose();
        Run.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Rows from text such as <c>1,a 2,NULL</c>.</summary>
    protected static TestTable Rows(string schema, string rows) =>
        TestTable.Of(schema, [.. rows.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(row => row.Split(',').Select(value => value == "NULL" ? null : value).ToArray())]);

    protected static LoadRequest Into(string table, Frame rows, SaveMode mode = SaveMode.Append) => new(TableName.Parse(table), rows) { Mode = mode };

    protected LakePath NewStaging(AccountKind kind = AccountKind.Hierarchical, bool isFirewalled = false)
    {
        TestAccount account = servers[kind];
        Server.AddStorageAccount(new TdsServer.StorageAccount(account.Name, account.Endpoint, account.Key) { Hierarchical = kind == AccountKind.Hierarchical, Firewalled = isFirewalled });
        return account.NewContainer().Child("staging");
    }

    protected void Connect(
        SqlEngine engine, string setUp = null, bool asEntraUser = false, bool hasUnlistedCatalog = false)
    {
        Db = Server.CreateDatabase(engine);
        Db.HasUnlistedCatalog = hasUnlistedCatalog;
        Staging ??= engine is SqlEngine.Dedicated or SqlEngine.Fabric ? NewStaging() : null;
        Db.Query((engine == SqlEngine.Dedicated ? "CREATE MASTER KEY;" : "") + (setUp ?? "SELECT 1"));
        Warehouse = TSqlWarehouse.Connect(Endpoint(asEntraUser), null, Staging, Run.Context);
    }

    protected SqlEndpoint Endpoint(bool asEntraUser = false) => new(
        SqlSettings.Parse(Db.ConnectionString),
        asEntraUser || Db.Engine is SqlEngine.Fabric or SqlEngine.FabricEndpoint ? EntraSignIn.WithToken(AzureCloud.Public, Db.AccessToken) : null)
    {
        Clock = Clock,
    };

    protected LoadResult Load(LoadRequest request) => Warehouse.Load(Resolving(request), Run.Context);

    protected LoadRequest Resolving(LoadRequest request) => request.With(options => options with { ResolveAddress = address => Staging with { Key = new Uri(address).AbsolutePath.Trim('/') } });

    /// <summary>Starts a load, and returns once it waits before the first statement that matches. Clearing the faults lets it go on.</summary>
    protected Task<LoadResult> StalledAt(string pattern, LoadRequest request, TestRun run)
    {
        Db.AddFault(new Fault { Action = FaultAction.Stall, Pattern = pattern });
        Task<LoadResult> load = InBackground(() => Warehouse.Load(Resolving(request), run.Context));
        WaitUntil(() => load.IsCompleted || Db.Log.Any(statement => statement.State == StatementState.Stalled));
        Assert.False(load.IsCompleted, $"The load never came to {pattern}. {load.Exception}");
        return load;
    }

    protected static Task<T> InBackground<T>(Func<T> work) => Task.Factory.StartNew(work, default, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    protected static void WaitUntil(Func<bool> condition)
    {
        for (long end = Environment.TickCount64 + 60_000; !condition(); Thread.Sleep(5))
        {
            Assert.True(Environment.TickCount64 < end, "It did not happen within a minute.");
        }
    }

    /// <summary>The result as the server itself gives it, sorted, in the form that <see cref="Rows"/> takes.</summary>
    protected string Ask(string query) =>
        string.Join(' ', Db.Query(query).Select(row => string.Join(',', row.Values.Select(value => value is null ? "NULL" : FormattableString.Invariant($"{value}")))).Order(StringComparer.Ordinal));

    protected string Content(string table = "t") => Ask($"SELECT OBJECT_ID('{table}') AS id") == "NULL" ? "missing" : Ask($"SELECT * FROM {table}");

    protected string Definition(string table = "t") => string.Join(", ", Db
        .Query($"SELECT COLUMN_NAME AS n, DATA_TYPE AS t, CHARACTER_MAXIMUM_LENGTH AS l FROM INFORMATION_SCHEMA.COLUMNS WHERE TABLE_NAME = '{table}' ORDER BY ORDINAL_POSITION")
        .Select(row => $"{row["n"]} {row["t"]}{(row["l"] is { } length ? $"({length})" : "")}"));

    protected string Grants() => Ask("SELECT state, permission_name, COL_NAME(major_id, minor_id) AS c FROM sys.database_permissions WHERE class = 1 AND major_id = OBJECT_ID('t')");

    protected static string[] FilesIn(LakePath folder) => folder?.Storage.Find(folder.Key, default) is null
        ? []
        : [.. folder.Storage.List(folder.Key, recursive: true, default).Where(entry => !entry.IsDirectory).Select(entry => entry.Path.RelativeTo(folder)).Order(StringComparer.Ordinal)];

    /// <summary>Work objects and staged files.</summary>
    protected string Leftovers()
    {
        string[] views = Db.Engine == SqlEngine.Dedicated ? ["objects", "database_scoped_credentials", "external_data_sources", "external_file_formats"] : ["objects"];
        string names = Ask(string.Join(" UNION ALL ", views.Select(view => $"SELECT name FROM sys.{view} WHERE name LIKE 'lakeetl%' AND name NOT LIKE 'lakeetl_load%'")));
        return string.Join(' ', FilesIn(Staging).Prepend(names)).Trim();
    }

    protected string[] Statements(string start) => [.. Db.Log.Select(statement => statement.Text).Where(text => text.StartsWith(start, StringComparison.Ordinal))];

    protected string AccountKey() => AzureLocation.Of(Staging).AccountKey;
}

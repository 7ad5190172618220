using LakeEtl.Engine.Loading;
using LakeEtl.Engine.SignIn;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.TSql;
using LakeEtl.Engine.Tests.Storage;
using LakeEtl.TdsServer;
using SqlEngine = LakeEtl.TdsServer.SqlEngine;

namespace LakeEtl.Engine.Tests.TSql;

/// <summary>Fabric's own rules for conflicts, definitions and grants.</summary>
public sealed class FabricLoadTests(StorageServers servers) : PoolTest(servers)
{
    // As the first release left it.
    private const string SharedLog = """
        CREATE TABLE lakeetl_load_files (table_name varchar(1350), load_id varchar(600), address varchar(8000), version varchar(600));
        CREATE TABLE lakeetl_loads (format_version int, table_name varchar(1350), load_id varchar(600), load_mode varchar(60),
            rows_written bigint, file_count int, loaded_at datetime2(6));
        INSERT INTO lakeetl_loads (format_version, table_name, rows_written) VALUES (1, '', 2);
        INSERT INTO lakeetl_loads VALUES (1, 'dbo.t', 'old', 'Append', 1, 1, '2026-01-01'), (1, 'dbo.u', 'other', 'Append', 1, 0, '2026-01-02');
        INSERT INTO lakeetl_load_files VALUES ('dbo.t', 'old', 'a.json', '1');
        CREATE TABLE t (id int); INSERT INTO t VALUES (1); CREATE TABLE u (id int); INSERT INTO u VALUES (1)
        """;

    private static LoadRequest Append => Into("t", Rows("id:int", "2")).Through(LoadMethod.BulkCopy);

    [Theory]
    [InlineData(SaveMode.Append)]
    [InlineData(SaveMode.Overwrite)]
    public async Task Logged_loads_of_different_tables_do_not_conflict(SaveMode mode)
    {
        Connect(SqlEngine.Fabric);
        Db.ClearLog();
        LoadRequest Logged(string table, string file) =>
            Append with { Table = TableName.Parse(table), Mode = mode, SourceFiles = [new(file, "1")] };
        Load(Logged("t", "a"));
        Load(Logged("u", "a"));
        using var run = new TestRun();

        Task<LoadResult> first = StalledAt("^COMMIT", Logged("t", "b"), run);
        Load(Logged("u", "b"));
        Db.ClearFaults();
        await first;

        Assert.DoesNotContain(Db.Log, statement => statement.ErrorNumber is not null);
    }

    [Fact]
    public void The_first_releases_shared_log_counts_beside_a_tables_own()
    {
        Connect(SqlEngine.Fabric, SharedLog);
        Assert.Equal(("a.json", "old other"), (Files(), LoadIds()));
        Load(Append with { LoadId = "new", SourceFiles = [new("b.json", "1")] });

        Assert.NotNull(Load(Append with { LoadId = "old" }).Skip);
        Assert.NotNull(Load(Append with { LoadId = "new" }).Skip);
        Assert.NotNull(Load(Append with { SourceFiles = [new("a.json", "1")] }).Skip);
        Assert.Equal(("1 2", "a.json b.json", "old other new"), (Content(), Files(), LoadIds()));
        Assert.Equal(["t", "u"], Warehouse.ListTables(Run.Context).Select(table => table.Name));

        // That release would miss the new entries. It refuses a log with a later format.
        Assert.Equal("2", Ask("SELECT MAX(format_version) AS v FROM lakeetl_loads"));

        Load(Append with { Mode = SaveMode.Overwrite });
        Assert.Equal(("", "other"), (Files(), LoadIds()));
        Db.Query("UPDATE lakeetl_loads SET format_version = 3");
        TestRun.AssertFails(WarehouseErrors.LoadLogTooNew, () => Files());
    }

    [Fact]
    public async Task Two_upserts_that_only_insert_conflict_once_the_schema_has_a_log()
    {
        Connect(SqlEngine.Fabric, SharedLog);
        LoadRequest upsert = Append with { Mode = SaveMode.Upsert, Key = ["id"], Input = Rows("id:int,n:int", "2,2") };
        Db.Query("ALTER TABLE t ADD n int; ALTER TABLE t ADD unused int");
        using var run = new TestRun();

        Task<LoadResult> first = StalledAt("^COMMIT", upsert, run);
        Load(upsert);
        Db.ClearFaults();
        await first;

        Assert.Equal("1 2", Ask("SELECT id FROM t"));
    }

    [Theory]
    [InlineData(@"^INSERT INTO \[dbo\]\.\[t\]")]
    [InlineData("sys.columns")]
    public void A_statement_that_meets_another_transactions_definition_is_repeated(string statement)
    {
        Connect(SqlEngine.Fabric, "CREATE TABLE t (id int)");
        Db.AddFault(new Fault { Pattern = statement, ErrorNumber = 3961 });
        Load(Append);
        Assert.Equal("2", Content());
    }

    [Fact]
    public void A_first_load_holds_the_catalog_only_for_a_rename()
    {
        Connect(SqlEngine.Fabric);
        Load(Append);
        string[] inTransaction = [.. Db.Log.Where(statement => statement.InTransaction).Select(statement => statement.Text)];
        Assert.DoesNotContain(inTransaction, text => text.StartsWith("CREATE", StringComparison.Ordinal) || text.StartsWith("INSERT", StringComparison.Ordinal));
        Assert.Equal(("2", ""), (Content(), Leftovers()));
    }

    [Theory]
    [InlineData(SchemaChange.Recreate)]
    [InlineData(SchemaChange.Evolve)]
    public void An_application_is_told_why_it_cannot_carry_grants_over(SchemaChange change)
    {
        Connect(SqlEngine.Fabric, "CREATE TABLE t (id smallint); INSERT INTO t VALUES (1); CREATE ROLE r; GRANT SELECT ON t TO r");
        var signIn = EntraSignIn.WithToken(AzureCloud.Public, Db.TokenFor("dbo", isApplication: true));
        using var warehouse = TSqlWarehouse.Connect(new(SqlSettings.Parse(Db.ConnectionString), signIn), null, null, Run.Context);
        LoadRequest request = Append with { Input = Rows("id:int", "70000"), Mode = SaveMode.Overwrite, SchemaChange = change };

        LakeException refusal = TestRun.AssertFails(WarehouseErrors.LoadFailed, () => warehouse.Load(request, Run.Context));

        Assert.Contains("service principal", refusal.Message);
        Assert.Equal(("1", "G,SELECT,NULL", ""), (Content(), Grants(), Leftovers()));
    }

    private string Files() =>
        string.Join(' ', Warehouse.ReadLoadedFiles(TableName.Parse("t"), Run.Context).Select(file => file.Address).Order());

    private string LoadIds() => string.Join(' ', Warehouse.ReadLoads(null, Run.Context).Select(load => load.LoadId));
}

using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.TSql;
using LakeEtl.Engine.Tests.Storage;
using LakeEtl.TdsServer;
using SqlEngine = LakeEtl.TdsServer.SqlEngine;

namespace LakeEtl.Engine.Tests.TSql;

public sealed class StagingTests(StorageServers servers) : PoolTest(servers)
{
    private static LoadRequest One => Into("t", Rows("id:int", "1"));

    [Theory]
    [InlineData(SqlEngine.Dedicated, LoadMethod.Copy, AccountKind.Hierarchical, "Auto Sas AccountKey ManagedIdentity Caller")]
    [InlineData(SqlEngine.Dedicated, LoadMethod.PolyBase, AccountKind.Hierarchical, "Auto Sas AccountKey ManagedIdentity Caller")]
    [InlineData(SqlEngine.Dedicated, LoadMethod.Copy, AccountKind.Flat, "Auto Sas AccountKey")]
    [InlineData(SqlEngine.Dedicated, LoadMethod.PolyBase, AccountKind.Flat, "Auto Sas AccountKey")]
    [InlineData(SqlEngine.Fabric, LoadMethod.Copy, AccountKind.Flat, "Auto Sas AccountKey ManagedIdentity Caller")]
    public void Each_credential_loads_or_is_refused_before_a_row_is_read(SqlEngine engine, LoadMethod method, AccountKind kind, string working)
    {
        Staging = NewStaging(kind).Child("a folder é");
        Connect(engine, asEntraUser: true);
        var loaded = new List<StagingCredential>();
        foreach (StagingCredential credential in Enum.GetValues<StagingCredential>())
        {
            Exception error = Record.Exception(() => Load(One.Through(method).With(options => options with { StagingCredential = credential })));
            Assert.True(error is null || (error as LakeException)?.Id == SqlErrors.StagingUnusable, $"{credential}: {error}");
            loaded.AddRange(error is null ? [credential] : []);
        }

        Assert.Equal((working, $"{loaded.Count}", ""), (string.Join(' ', loaded), Ask("SELECT COUNT(*) AS n FROM t"), Leftovers()));
    }

    [Fact]
    public void Auto_gives_the_pool_a_short_read_only_signature_for_one_folder_also_without_a_key()
    {
        Staging = Servers[AccountKind.Hierarchical].Reopen(NewStaging(), Servers.SignIn(Servers.Register("Contributor")));
        Connect(SqlEngine.Dedicated);

        Assert.Equal("Copy", Load(One).Method);

        var sas = System.Web.HttpUtility.ParseQueryString(Assert.Single(Statements("COPY")).Split("SECRET = '")[1].Split('\'')[0]);
        Assert.Equal(("rl", "d", "2"), (sas["sp"], sas["sr"], sas["sdd"]));
        Assert.InRange(DateTimeOffset.Parse(sas["se"], null) - DateTimeOffset.UtcNow, TimeSpan.FromHours(1), TimeSpan.FromHours(6));
        TestRun.AssertFails(SqlErrors.StagingUnusable, () => Load(One.With(options => options with { StagingCredential = StagingCredential.AccountKey })));
        TestRun.AssertFails(SqlErrors.StagingUnusable, () => Load(One.With(options => options with { StagingCredential = StagingCredential.Caller })));
    }

    [Fact]
    public void Storage_behind_a_firewall_names_the_credential_that_gets_in()
    {
        Staging = NewStaging(isFirewalled: true);
        Connect(SqlEngine.Dedicated);
        Assert.Contains("-StagingCredential ManagedIdentity", TestRun.AssertFails(WarehouseErrors.LoadFailed, () => Load(One)).Message);
        Load(One.With(options => options with { StagingCredential = StagingCredential.ManagedIdentity }));
        Assert.Equal(("1", ""), (Content(), Leftovers()));
    }

    [Theory]
    [InlineData(LoadMethod.Copy, "^COPY")]
    [InlineData(LoadMethod.PolyBase, "^CREATE DATABASE SCOPED")]
    public void A_secret_that_the_server_quotes_is_hidden(LoadMethod method, string pattern)
    {
        Connect(SqlEngine.Dedicated);
        Db.AddFault(new Fault { Pattern = pattern, Message = $"Incorrect syntax near '{AccountKey()}'." });
        LakeException error = TestRun.AssertFails(WarehouseErrors.LoadFailed, () => Load(One.Through(method).With(options => options with { StagingCredential = StagingCredential.AccountKey })));
        Assert.Contains("near '***'", error.Message);
        Assert.DoesNotContain(AccountKey()[..20], string.Join(' ', Run.VerboseMessages.Append(error.ToString())));
    }

    [Fact]
    public void A_method_that_the_engine_or_the_staging_path_rules_out_is_refused()
    {
        Connect(SqlEngine.SqlServer);
        Assert.Equal("BulkCopy", Load(One.With(options => options with { StagingPath = Run.PathOf("unused") })).Method);
        TestRun.AssertFails(WarehouseErrors.InvalidLoadOption, () => Load(One.Through(LoadMethod.Copy)));

        Connect(SqlEngine.Dedicated, "DROP MASTER KEY");
        TestRun.AssertFails(SqlErrors.StagingUnusable, () => Load(One.With(options => options with { StagingPath = Run.PathOf("local") })));
        Assert.Contains("CREATE MASTER KEY", TestRun.AssertFails(WarehouseErrors.LoadFailed, () => Load(One.Through(LoadMethod.PolyBase))).Message);
        var bare = TSqlWarehouse.Connect(Endpoint(), null, null, Run.Context);
        TestRun.AssertFails(SqlErrors.StagingUnusable, () => bare.Load(One.Through(LoadMethod.Copy), Run.Context));
        Assert.Equal(("BulkCopy", ""), (bare.Load(One, Run.Context).Method, Leftovers()));
    }

    [Theory]
    [InlineData(LoadMethod.Copy)]
    [InlineData(LoadMethod.PolyBase)]
    [InlineData(LoadMethod.BulkCopy)]
    public void A_dry_run_shows_the_statements_of_the_load_and_sends_only_queries(LoadMethod method)
    {
        Connect(SqlEngine.Dedicated, "CREATE TABLE t (id int)", hasUnlistedCatalog: method == LoadMethod.BulkCopy);
        LoadRequest request = One.Through(method) with { Mode = SaveMode.Overwrite, LoadId = "one" };
        static IEnumerable<string> Verbs(IEnumerable<string> statements) => statements.Select(statement => statement.Split(' ')[0]).Where(verb => verb != "SELECT");

        IReadOnlyList<string> shown = Warehouse.DryRun(request, Run.Context);

        Assert.Empty(Verbs(Db.Log.Select(statement => statement.Text)));
        Assert.Null(Staging.Storage.Find(Staging.Key, default));
        Run.VerboseMessages.Clear();
        Load(request);
        Assert.Equal(Verbs(Run.VerboseMessages).Where(verb => verb != "DELETE"), Verbs(shown.SkipLast(1)).Where(verb => verb != "DELETE"));
    }
}

using System.Net;
using LakeEtl.Engine.Loading;
using LakeEtl.Engine.SignIn;
using LakeEtl.Engine.Storage.Accounts;
using LakeEtl.Engine.Storage.Containers;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.TSql;
using LakeEtl.Engine.Tests.Storage;
using LakeEtl.TdsServer;
using SqlEngine = LakeEtl.TdsServer.SqlEngine;

namespace LakeEtl.Engine.Tests.TSql;

public sealed class FabricStagingTests(StorageServers servers) : PoolTest(servers)
{
    private const string Rights = "CREATE TABLE, ALTER ANY SCHEMA, SELECT, INSERT, UPDATE, DELETE";

    private static LoadRequest One => Into("t", Rows("id:int", "1"));

    [Fact]
    public void An_application_calls_the_REST_API_once_before_it_copies()
    {
        using var api = new FabricRestApi(Server);
        Connect(SqlEngine.Fabric);
        TSqlWarehouse warehouse = ConnectTo(api.Address, NewApplication(api));

        warehouse.DryRun(One, Run.Context);
        Assert.Empty(api.Calls);
        warehouse.Load(One.With(options => options with { StagingCredential = StagingCredential.Caller }), Run.Context);
        warehouse.Load(One, Run.Context);

        Assert.Equal(("1 1", HttpStatusCode.OK), (Content(), Assert.Single(api.Calls).Status));
    }

    [Fact]
    public void A_user_makes_no_call()
    {
        using var api = new FabricRestApi(Server);
        Connect(SqlEngine.Fabric);
        TSqlWarehouse warehouse = ConnectTo(api.Address, Endpoint().SignIn);

        warehouse.Load(One, Run.Context);

        Assert.DoesNotContain(warehouse.Check(null, Run.Context), check => check.Name == "FabricApi");
        Assert.Empty(api.Calls);
    }

    [Fact]
    public void A_failed_copy_and_the_checks_say_why_the_call_failed()
    {
        using var api = new FabricRestApi(Server) { RefusesApplications = true };
        Connect(SqlEngine.Fabric);
        EntraSignIn application = NewApplication(api);
        string sqlToken = application.GetToken(AzureCloud.Public.SqlScope, default).Value;
        void AssertExplained(string reason, TSqlWarehouse warehouse)
        {
            string error = TestRun.AssertFails(WarehouseErrors.LoadFailed, () => warehouse.Load(One, Run.Context)).Message;
            Assert.Contains("30 days", error);
            Assert.Contains(reason, error);
            Assert.Contains(reason, warehouse.Check(null, Run.Context).Single(check => check.Name == "FabricApi").Fix);
        }

        AssertExplained("-FabricApi", ConnectTo(null, application));
        AssertExplained("-AccessToken", ConnectTo(api.Address, EntraSignIn.WithToken(AzureCloud.Public, sqlToken)));
        Assert.Empty(api.Calls);
        AssertExplained("Service principals can use Fabric APIs", ConnectTo(api.Address, application));
        Assert.Equal(("missing", ""), (Content(), Leftovers()));

        // Another program's call counts as well.
        api.Calls.Enqueue((api.Applications.Single(), HttpStatusCode.OK));
        Assert.Equal(1, ConnectTo(api.Address, application).Load(One, Run.Context).RowsWritten);
    }

    [Theory]
    [InlineData("x.datawarehouse.fabric.microsoft.com", true)]
    [InlineData("tcp:X.PBIDEDICATED.WINDOWS.NET,1433", true)]
    [InlineData("x.datawarehouse.fabric.microsoft.com.example.com", false)]
    [InlineData("127.0.0.1,1433", false)]
    public void Only_a_server_of_Fabric_leads_to_the_public_API(string server, bool isFabric) =>
        Assert.Equal(isFabric, SqlSettings.For(server, "dw").IsFabricHost);

    [Theory]
    [InlineData(StagingCredential.Auto)]
    [InlineData(StagingCredential.ManagedIdentity)]
    public void OneLake_names_become_GUIDs(StagingCredential credential)
    {
        using var api = new FabricRestApi(Server);
        var lakehouse = new FabricItem($"w{Guid.NewGuid():N}", Guid.NewGuid(), "main é", "Lakehouse");
        api.Items.Add(new FabricItem("other", Guid.NewGuid(), lakehouse.Name, lakehouse.Type));
        api.Items.Add(new FabricItem(lakehouse.Workspace, lakehouse.WorkspaceId, lakehouse.Name, "SQLEndpoint"));
        api.Items.Add(lakehouse);
        Staging = NewOneLakeFolder(lakehouse.Workspace, lakehouse.Folder);
        Connect(SqlEngine.Fabric);

        ConnectTo(api.Address, NewApplication(api)).Load(One.With(options => options with { StagingCredential = credential }), Run.Context);

        Assert.Contains($"/{lakehouse.WorkspaceId}/{lakehouse.Id}/Files/a%20folder/", Assert.Single(Statements("COPY")));
        Assert.Equal(("1", ""), (Content(), Leftovers()));
    }

    [Fact]
    public void OneLake_names_that_stay_unknown_are_refused_before_staging()
    {
        using var api = new FabricRestApi(Server);
        Staging = NewOneLakeFolder($"w{Guid.NewGuid():N}", "main.Lakehouse");
        Connect(SqlEngine.Fabric);

        foreach (TSqlWarehouse warehouse in new[] { Warehouse, ConnectTo(api.Address, NewApplication(api)) })
        {
            LakeException error = TestRun.AssertFails(SqlErrors.StagingUnusable, () => warehouse.Load(One, Run.Context));
            Assert.Contains("<item GUID>", error.Message);
            TestRun.AssertFails(SqlErrors.StagingUnusable, () => warehouse.DryRun(One, Run.Context));
            Assert.Equal(error.Message, warehouse.Check(null, Run.Context).Single(check => check.Name == "StagingPath").Fix);
        }

        Assert.Null(Staging.Storage.Find(Staging.Key, default));
    }

    [Fact]
    public void OneLake_GUIDs_need_no_API_and_take_no_secret()
    {
        Staging = NewOneLakeFolder($"{Guid.NewGuid()}", $"{Guid.NewGuid()}");
        Connect(SqlEngine.Fabric);

        Load(One);

        TestRun.AssertFails(SqlErrors.StagingUnusable, () => Load(One.With(options => options with { StagingCredential = StagingCredential.Sas })));
        Assert.Equal("1", Content());
    }

    [Fact]
    public void The_workspace_identity_passes_a_firewall_without_the_bulk_right()
    {
        Staging = NewStaging(isFirewalled: true);
        Connect(SqlEngine.Fabric, hasUnlistedCatalog: true);
        Db.AddLogin("loader", "unused");
        Db.Query($"GRANT {Rights} TO loader");
        TSqlWarehouse warehouse = ConnectTo(null, EntraSignIn.WithToken(AzureCloud.Public, Db.TokenFor("loader")));

        Assert.Contains("ManagedIdentity", warehouse.Check(null, Run.Context).Single(check => check.Fix is not null).Fix);
        TestRun.AssertFails(WarehouseErrors.LoadFailed, () => warehouse.Load(One, Run.Context));
        warehouse.Load(One.With(options => options with { StagingCredential = StagingCredential.ManagedIdentity }), Run.Context);

        Assert.EndsWith("CREDENTIAL = (IDENTITY = 'Workspace Identity'))", Statements("COPY")[^1]);
        Assert.Equal(("1", ""), (Content(), Leftovers()));
    }

    private TSqlWarehouse ConnectTo(Uri api, EntraSignIn signIn) => TSqlWarehouse.Connect(
        new SqlEndpoint(SqlSettings.Parse(Db.ConnectionString), signIn, api), null, Staging, Run.Context);

    private EntraSignIn NewApplication(FabricRestApi api)
    {
        TestPrincipal principal = Servers.Register("None");
        api.Applications.Add(principal.ClientId);
        Db.AddLogin(principal.ClientId, "unused");
        Db.Query($"GRANT CONTROL TO [{principal.ClientId}]");
        return Servers.SignIn(principal).SignIn;
    }

    // The Data Lake server under OneLake's name. It knows the key only under its own, so this signs in.
    private LakePath NewOneLakeFolder(string workspace, string item)
    {
        TestAccount account = Servers[AccountKind.Hierarchical];
        ((AzureStorage)account.Open(workspace).Storage).CreateFileSystem(default);
        Server.AddStorageAccount(new TdsServer.StorageAccount("onelake", account.Endpoint, account.Key) { SignsAs = account.Name });
        var accounts = new LakeAccounts();
        accounts.Add(Servers.SignIn(Servers.Register("Contributor"), account with { Name = "onelake" }));
        return accounts.Resolve($"abfss://{workspace}@onelake.dfs.fabric.microsoft.com").Child($"{item}/Files/a folder");
    }
}

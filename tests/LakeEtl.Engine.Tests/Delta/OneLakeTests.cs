using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Storage.Accounts;
using LakeEtl.Engine.Storage.Containers;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Reading;
using LakeEtl.Engine.Tables.Delta.Upkeep;
using LakeEtl.Engine.Tables.Delta.Writing;
using LakeEtl.Engine.Tests.Storage;

namespace LakeEtl.Engine.Tests.Delta;

/// <summary>OneLake's addresses and rules, on the Data Lake test server.</summary>
public sealed class OneLakeTests : DeltaTest, IClassFixture<StorageServers>
{
    private const string Tables = "main.Lakehouse/Tables";

    private readonly StorageServers _servers;
    private readonly LakePath _workspace;
    private readonly Func<string, LakePath> _workspaceAs;

    public OneLakeTests(StorageServers servers)
    {
        _servers = servers;
        string name = $"w{Guid.NewGuid():N}";
        TestAccount account = servers[AccountKind.Hierarchical];
        ((AzureStorage)account.Open(name).Storage).CreateFileSystem(default);
        _workspaceAs = role =>
        {
            var accounts = new LakeAccounts();
            accounts.Add(servers.SignIn(servers.Register(role), account with { Name = "onelake" }));
            return accounts.Resolve($"abfss://{name}@onelake.dfs.fabric.microsoft.com");
        };
        _workspace = _workspaceAs("Contributor");
    }

    [Fact]
    public void A_lakehouse_takes_a_table_and_a_warehouse_none()
    {
        LoadInto("main.Lakehouse/Tables/dbo/events_1");
        Assert.Equal("1,[2]", TextOf(Run.Read(new DeltaFrame(_workspace.Child("main.Lakehouse/Tables/dbo/events_1")))));
        Assert.Contains("'tags'", Assert.Single(Run.Warnings));

        TestRun.AssertFails(DeltaErrors.UnsupportedDeltaFeature, () => LoadInto("dw.Warehouse/Tables/dbo/events"));
    }

    [Fact]
    public void A_table_takes_any_name_that_Fabric_shows()
    {
        LoadInto($"{Tables}/größe");
        LoadInto($"{Tables}/order-lines");
        Assert.All("\"'#%+:?` ", letter =>
            TestRun.AssertFails(DeltaErrors.InvalidDeltaName, () => LoadInto($"{Tables}/a{letter}b")));
    }

    [Fact]
    public void A_lakehouse_with_schemas_takes_no_new_table_beside_them()
    {
        LoadInto($"{Tables}/old");
        LoadInto($"{Tables}/dbo/first");
        LakeException error = TestRun.AssertFails(DeltaErrors.InvalidDeltaName, () => LoadInto($"{Tables}/events"));
        Assert.Contains($"{Tables}/dbo/events'", error.Message);
        Assert.Null(_workspace.Storage.Find($"{Tables}/events", default));
        LoadInto($"{Tables}/old");
        LoadInto($"{Tables}/sales/events");

        // Without schemas, dbo is a name like any other.
        LoadInto("plain.Lakehouse/Tables/dbo");
        LoadInto("plain.Lakehouse/Tables/events");
    }

    [Fact]
    public void Values_that_Fabric_cannot_read_get_one_warning()
    {
        const string Schema = "a:string,b:string,d:double,bytes:binary";
        LakePath table = _workspace.Child($"{Tables}/t");
        LoadInto(table, TestTable.Of(Schema, [new string('x', 8000), "b", "1.5", null]));
        Assert.Empty(Run.Warnings);

        TestTable rows = TestTable.Of(Schema, [new string('é', 20_000), new string('x', 32_765), "NaN", "AAAA"]);
        LoadInto(Table, rows);
        LoadInto(table, rows);
        Assert.Matches(
            "8 KB, as in 'a'.+'b'.+characters, as in 'b'.+NaN, as in 'd'.+binary values, as in 'bytes'",
            Assert.Single(Run.Warnings));
    }

    [Fact]
    public void A_refusal_says_that_a_warehouse_may_own_the_table()
    {
        string key = $"{Guid.NewGuid()}/Tables/dbo/events";
        LoadInto(key);
        LoadInto(key);
        LakePath table = _workspaceAs("Reader").Child(key);
        Action[] changes =
            [() => LoadInto(table, Rows("id:long", "1")), () => new Compaction(table, Run.Context).Run()];
        Assert.All(changes, change =>
            Assert.Contains("Export-SynapseTable", TestRun.AssertFails(StorageErrors.AccessDenied, change).Message));
    }

    [Fact]
    public void A_vacuum_enters_no_folder_that_could_be_a_shortcut()
    {
        LakePath table = _workspace.Child("main.Lakehouse/Files/t");
        LoadInto(table, Rows("id:long,p:string", "1,a"), "p");
        string[] own = ["_change_data/p=a/x.parquet", "ab/x.parquet", "p=b/x.parquet", "x.parquet"];
        foreach (string name in own.Concat(["linked/x.parquet", "p=a/linked/x.parquet", "q=1/x.parquet"]))
        {
            using PendingFile file = table.Storage.Create(table.Child(name).Key, overwrite: false, default);
            file.Commit();
            _servers.SetAge(table.Child(name), days: 30);
        }

        using (PendingFile commit = table.Storage.Create(DeltaLog.CommitPath(table, 1).Key, overwrite: false, default))
        {
            ActionWriter.WriteLines([new RemoveAction("ab/other.parquet") { DeletionTimestamp = 0 }], commit.Content);
            commit.Commit();
        }

        IEnumerable<LakeEntry> found = new DeltaVacuum(table, null, Run.Context).Files;
        Assert.Equal(own, found.Select(file => file.Path.RelativeTo(table)).Order(StringComparer.Ordinal));
    }

    private void LoadInto(string key) => LoadInto(_workspace.Child(key), Rows("id:long,tags:list<long>", "1,[2]"));

    private void LoadInto(LakePath table, TestTable rows, params string[] partitionBy) =>
        new DeltaStore(table, partitionBy, Run.Context)
            .Load(new LoadRequest(TableName.OfPath(table), rows) { Mode = SaveMode.Append }, Run.Context);
}

using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tests.Storage;
using LakeEtl.TdsServer;

namespace LakeEtl.Engine.Tests.TSql;

public sealed class LeftoverTests(StorageServers servers) : PoolTest(servers)
{
    private static readonly TimeSpan TwoDays = TimeSpan.FromDays(2);

    private static LoadRequest One => Into("t", Rows("id:int", "1"));

    [Theory]
    [InlineData(SqlEngine.Dedicated, LoadMethod.PolyBase, "_credential _source _format _files _rows _state part-")]
    [InlineData(SqlEngine.Fabric, LoadMethod.Copy, "_rows _state part-")]
    [InlineData(SqlEngine.SqlServer, LoadMethod.BulkCopy, "_rows _state")]
    public void What_a_dead_load_left_goes_with_a_later_one_once_it_is_a_day_old(SqlEngine engine, LoadMethod method, string expected)
    {
        Connect(engine);

        // A load that waits for ever looks like a killed one.
        using var dead = new TestRun();
        _ = StalledAt(@"^SELECT COUNT_BIG\(\*\), ", One.Through(method), dead);
        string left = Leftovers();
        Assert.All(expected.Split(' '), part => Assert.Contains(part, left));

        Db.AgeObjects(TimeSpan.FromHours(23));
        Load(One);
        Assert.Equal(left, Leftovers());

        Db.AgeObjects(TimeSpan.FromHours(2));
        Load(One);
        Assert.Equal("", Leftovers());
        dead.Stop.Cancel();
    }

    [Fact]
    public async Task A_load_that_has_run_for_days_is_not_touched()
    {
        Connect(SqlEngine.Dedicated);
        using var slow = new TestRun();
        Task<LoadResult> running = StalledAt("^COPY", One, slow);
        Db.AgeObjects(TwoDays);
        Clock.Tick();
        WaitUntil(() => Leftovers().Contains("_unfinished"));

        Load(One);
        Db.ClearFaults();

        await running;
        Assert.Equal(("1 1", ""), (Content(), Leftovers()));
    }

    [Theory]
    [InlineData(AccountKind.Flat)]
    [InlineData(AccountKind.Hierarchical)]
    public void Another_databases_staged_files_go_by_their_own_age_and_lookalikes_never(AccountKind kind)
    {
        const string Name = "lakeetl_20200101000000_0123456789abcdef";
        Staging = NewStaging(kind);
        Connect(SqlEngine.Dedicated, $"CREATE TABLE {Name} (a int); CREATE TABLE {Name}_mine (a int); CREATE TABLE lakeetl_state (a int)");
        foreach (string key in new[] { $"{Name}/part.parquet", $"{Name}x/part.parquet", "lakeetl/part.parquet" })
        {
            using PendingFile file = Staging.Storage.Create(Staging.Child(key).Key, overwrite: false, default);
            file.Commit();
        }

        Load(One);
        Assert.Equal(3, FilesIn(Staging).Length);

        Clock.Ahead = TwoDays;
        Db.AgeObjects(TwoDays);
        Load(One);
        Assert.Equal($"{Name} {Name}_mine lakeetl_state lakeetl/part.parquet {Name}x/part.parquet", Leftovers());
    }

    [Fact]
    public void A_recreate_killed_between_its_two_renames_is_undone_by_the_next_load()
    {
        Connect(SqlEngine.Dedicated, "CREATE TABLE t (id int); INSERT INTO t VALUES (7)");
        Db.AddFault(new Fault { Action = FaultAction.DropAfter, Pattern = "^RENAME" });
        Db.AddFault(new Fault { OnLogin = true, Nth = 2, Count = 100 });
        Assert.ThrowsAny<LakeException>(() => Load(One with { Mode = SaveMode.Overwrite, SchemaChange = SchemaChange.Recreate }));
        Assert.Equal("missing", Content());
        Db.ClearFaults();
        Db.AgeObjects(TwoDays);

        Load(One);

        Assert.Equal(("1 7", ""), (Content(), Leftovers()));
        Assert.Contains(Run.Warnings, warning => warning.Contains("It has its own name again"));
    }
}

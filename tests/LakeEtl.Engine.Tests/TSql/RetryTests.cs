using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.TSql;
using LakeEtl.Engine.Tests.Storage;
using LakeEtl.TdsServer;
using SqlEngine = LakeEtl.TdsServer.SqlEngine;

namespace LakeEtl.Engine.Tests.TSql;

public sealed class RetryTests(StorageServers servers) : PoolTest(servers)
{
    private const string OneRow = "CREATE TABLE t (id int); INSERT INTO t VALUES (1)";

    public static TheoryData<SqlEngine> Engines => [SqlEngine.SqlServer, SqlEngine.AzureSql, SqlEngine.Dedicated, SqlEngine.Fabric];

    private static LoadRequest Two => Into("t", Rows("id:int", "2"));

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_connection_dropped_just_before_or_just_after_the_commit_gives_the_rows_once(SqlEngine engine)
    {
        foreach ((FaultAction action, int inserts) in new[] { (FaultAction.DropBefore, 2), (FaultAction.DropAfter, 1) })
        {
            foreach (string loadId in new[] { null, "one" })
            {
                Connect(engine, OneRow);
                Db.AddFault(new Fault { Action = action, Pattern = "^COMMIT" });

                LoadResult result = Load(Two with { LoadId = loadId });

                Assert.Equal((1, null, "1 2", ""), (result.RowsWritten, result.Skip, Content(), Leftovers()));
                Assert.Equal(inserts, Statements("INSERT INTO [dbo].[t]").Length);
                Assert.Equal(loadId is null ? 0 : 1, Warehouse.ReadLoads(null, Run.Context).Count);
            }
        }
    }

    [Theory]
    [InlineData("SWITCH TO", SaveMode.Overwrite, SchemaChange.Fail)]
    [InlineData("^RENAME", SaveMode.Overwrite, SchemaChange.Recreate)]
    [InlineData(@"^RENAME.*TO \[t\]", SaveMode.Overwrite, SchemaChange.Recreate)]
    public void A_switch_or_rename_whose_reply_is_lost_is_never_repeated_blindly(string pattern, SaveMode mode, SchemaChange change)
    {
        foreach (FaultAction action in new[] { FaultAction.DropBefore, FaultAction.DropAfter })
        {
            Connect(SqlEngine.Dedicated, OneRow);
            Db.AddFault(new Fault { Action = action, Pattern = pattern });
            Load(Two with { Mode = mode, SchemaChange = change });
            Assert.Equal(("2", ""), (Content(), Leftovers()));
            Assert.Single(Db.Log, statement => statement.Faulted);
        }
    }

    [Fact]
    public void Says_so_when_it_cannot_find_out_whether_the_commit_happened()
    {
        Connect(SqlEngine.SqlServer, OneRow);
        Db.AddFault(new Fault { Action = FaultAction.DropAfter, Pattern = "^COMMIT" });
        Db.AddFault(new Fault { OnLogin = true, Nth = 2, Count = 100, ErrorNumber = 40613 });

        TestRun.AssertFails(SqlErrors.CommitOutcomeUnknown, () => Load(Two with { LoadId = "one" }));

        Db.ClearFaults();
        Assert.NotNull(Load(Two with { LoadId = "one" }).Skip);
        Assert.Equal("1 2", Content());
    }

    [Theory]
    [InlineData(SqlEngine.Fabric, 24556, "^COMMIT")]
    [InlineData(SqlEngine.Fabric, 24706, @"^INSERT INTO \[dbo\]\.\[t\]")]
    [InlineData(SqlEngine.Fabric, 24804, "^COPY")]
    [InlineData(SqlEngine.Fabric, 6005, "^COPY")]
    [InlineData(SqlEngine.Dedicated, 40501, "^COPY")]
    [InlineData(SqlEngine.AzureSql, 10928, "^insert bulk")]
    [InlineData(SqlEngine.SqlServer, 1205, @"^INSERT INTO \[dbo\]\.\[t\]")]
    public void Tries_again_after_a_passing_fault(SqlEngine engine, int number, string pattern)
    {
        Connect(engine, OneRow);
        Db.AddFault(new Fault { Pattern = pattern, ErrorNumber = number });
        Load(Two);
        Assert.Equal(("1 2", "", 1), (Content(), Leftovers(), Clock.Pauses.Count));
    }

    [Fact]
    public void Pauses_longer_each_time_and_then_gives_up_with_the_servers_words()
    {
        Connect(SqlEngine.AzureSql, OneRow);
        Db.AddFault(new Fault { OnLogin = true, Count = 100, ErrorNumber = 40613, Message = "Database is not currently available." });

        LakeException error = TestRun.AssertFails(SqlErrors.ServerUnreachable, () => Load(Two));

        Assert.Contains("not currently available (error 40613)", error.Message);
        Assert.Equal(SqlEndpoint.DefaultRetries, Clock.Pauses.Count);
        Assert.Equal(Clock.Pauses[..5].Order(), Clock.Pauses[..5]);
        Assert.InRange(Clock.Pauses.Sum(pause => pause.TotalSeconds), 60, 110);
    }

    [Fact]
    public void Never_waits_for_a_paused_pool_or_repeats_a_users_statement()
    {
        Connect(SqlEngine.Dedicated, OneRow);
        Db.AddFault(new Fault { Action = FaultAction.DropAfter, Pattern = "^UPDATE" });
        TestRun.AssertFails(SqlErrors.ConnectionLost, () => Assert.Empty(Warehouse.Query(new("UPDATE t SET id = id + 1", new Dictionary<string, Column>()), Run.Context)));
        Db.Paused = true;
        TestRun.AssertFails(SqlErrors.PoolPaused, () => Load(Two));
        Assert.Equal(("2", 0), (Content(), Clock.Pauses.Count));
    }

    [Fact]
    public void A_transaction_that_a_query_leaves_open_is_an_error()
    {
        Connect(SqlEngine.AzureSql, OneRow);
        TestRun.AssertFails(SqlErrors.QueryFailed, () => Assert.Empty(Warehouse.Query(new("BEGIN TRAN; DELETE FROM t", new Dictionary<string, Column>()), Run.Context)));
        Assert.Equal("1", Content());
    }

    [Theory]
    [InlineData(SqlEngine.Dedicated, LoadMethod.Copy, "^COPY")]
    [InlineData(SqlEngine.Dedicated, LoadMethod.PolyBase, @"^INSERT.*files\d")]
    [InlineData(SqlEngine.Dedicated, LoadMethod.Copy, "SWITCH TO")]
    [InlineData(SqlEngine.Fabric, LoadMethod.Copy, "SET published")]
    [InlineData(SqlEngine.SqlServer, LoadMethod.BulkCopy, "SET published")]
    public async Task A_stopped_load_leaves_the_table_and_nothing_else(SqlEngine engine, LoadMethod method, string pattern)
    {
        Connect(engine, OneRow);
        using var run = new TestRun();
        Task<LoadResult> load = StalledAt(pattern, Two.Through(method) with { Mode = SaveMode.Overwrite }, run);

        await run.Stop.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => load);
        Assert.Equal(("1", ""), (Content(), Leftovers()));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Of_two_loads_of_one_file_the_slower_loads_nothing_even_into_a_table_that_neither_found(SqlEngine engine)
    {
        foreach (string pattern in new[] { "^BEGIN TRAN", "^COMMIT" })
        {
            Connect(engine);
            LoadRequest request = Two with { SourceFiles = [new("a.json", "1")] };
            using TestRun first = new(), second = new();
            Task<LoadResult> stalled = StalledAt(pattern, request, first);
            Task<LoadResult> other = InBackground(() => Warehouse.Load(request, second.Context));
            await Task.WhenAny(other, Task.Delay(300));

            Db.ClearFaults();

            LoadResult[] results = await Task.WhenAll(stalled, other);
            Assert.Contains("another run", Assert.Single(results, result => result.Skip is not null).Skip.Reason);
            Assert.Equal(("2", ""), (Content(), Leftovers()));
        }
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Rows_go_into_a_table_that_another_load_made_meanwhile_only_if_they_fit_it(SqlEngine engine)
    {
        string longText = new('x', 300);
        foreach ((string other, SaveMode mode, SchemaChange change, ErrorId refusal) in new[]
        {
            ("id:int,name:string", SaveMode.Append, SchemaChange.Evolve, null),
            ("id:int,name:string", SaveMode.Append, SchemaChange.Fail, WarehouseErrors.TableChanged),
            ("id:double,name:string", SaveMode.Append, SchemaChange.Evolve, WarehouseErrors.TableChanged),
            ("id:int,name:string", SaveMode.ErrorIfExists, SchemaChange.Fail, WarehouseErrors.TableExists),
        })
        {
            Connect(engine);
            using var run = new TestRun();
            Task<LoadResult> slow = StalledAt(@"^SELECT COUNT_BIG\(\*\), ", Into("t", Rows("id:int,name:string", $"2,{longText}"), mode) with { SchemaChange = change }, run);
            Load(Into("t", Rows(other, "1,a")));

            Db.ClearFaults();

            Assert.Equal(refusal, ((LakeException)await Record.ExceptionAsync(() => slow))?.Id);
            Assert.Equal(refusal is null ? $"1,a 2,{longText}" : "1,a", Content());
        }
    }

    [Fact]
    public async Task A_dedicated_pools_uncommitted_entries_never_count_as_loaded()
    {
        Connect(SqlEngine.Dedicated, OneRow);
        using TestRun doomed = new(), reader = new();
        Task<LoadResult> load = StalledAt("SET published", Two with { SourceFiles = [new("a.json", "1")] }, doomed);
        Task<LoadedFile[]> files = InBackground(() => Warehouse.ReadLoadedFiles(TableName.Parse("t"), reader.Context).ToArray());
        WaitUntil(() => files.IsCompleted || Statements("UPDATE [dbo].[lakeetl_loads]").Length == 2);

        await doomed.Stop.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => load);
        Assert.Empty(await files);
    }
}

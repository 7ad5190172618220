using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.TSql;
using LakeEtl.Engine.Tests.Storage;
using SqlEngine = LakeEtl.TdsServer.SqlEngine;

namespace LakeEtl.Engine.Tests.TSql;

/// <summary>Users' queries and actions: when they must not run, and what they may do to a transaction.</summary>
public sealed class UserStatementTests(StorageServers servers) : PoolTest(servers)
{
    private const string OneRow = "CREATE TABLE t (id int); INSERT INTO t VALUES (1)";

    private static LoadRequest Append => Into("t", Rows("id:int", "2")).Through(LoadMethod.BulkCopy);

    [Theory]
    [InlineData(SqlEngine.SqlServer)]
    [InlineData(SqlEngine.Dedicated)]
    [InlineData(SqlEngine.Fabric)]
    public void A_source_that_turns_out_empty_runs_no_action_and_uses_up_no_id(SqlEngine engine)
    {
        Connect(engine, OneRow);
        LoadRequest request = Append with
        {
            Input = new WarehouseQueryFrame(Warehouse, Query("SELECT id FROM t WHERE id = 0")),
            PreActions = ["DROP TABLE t"],
            PostActions = ["CREATE TABLE done (id int)"],
            LoadId = "one",
        };

        Assert.NotNull(Load(request).Skip);
        TestRun.AssertFails(WarehouseErrors.EmptyOverwrite, () => Load(request with { Mode = SaveMode.Overwrite }));
        Assert.Equal(("1", "t"), (Content(), Ask("SELECT name FROM sys.tables")));

        // The rows are read before the table that they come from goes.
        Load(request with { Input = new TableFrame(Warehouse, request.Table, null) });
        Assert.Equal(("1", ""), (Content(), Content("done")));
    }

    [Theory]
    [InlineData("DELETE FROM t")]
    [InlineData("SELECT 1 AS a; COMMIT; delete t")]
    [InlineData("SELECT 1DELETE t")]
    [InlineData("SELECT 1 AS a /* a /* nested */ ' */ DELETE t -- '")]
    [InlineData("SELECT 1 AS [a]]'] DELETE t --'")]
    [InlineData("SELECT id INTO u FROM t")]
    [InlineData("WITH a AS (SELECT id FROM t) UPDATE t SET id = 5")]
    [InlineData("SELECT 1 AS a EXEC ('DELETE t')")]
    [InlineData("[dbo].[clean_up]")]
    [InlineData("sp_rename 't', 'u'")]
    [InlineData("SELECT 1 AS a RENAME OBJECT t TO u")]
    [InlineData("SELECT NEXT VALUE FOR numbers AS a")]
    [InlineData("SELECT * FROM OPENROWSET('provider', 'server', 'DELETE t')")]
    public void A_read_only_query_that_may_write_is_refused_unsent(string text)
    {
        Connect(SqlEngine.Dedicated, OneRow);
        Db.ClearLog();
        TestRun.AssertFails(WarehouseErrors.WriteUnderWhatIf, () => Execute(Query(text) with { IsReadOnly = true }));
        Assert.Equal(("1", 0), (Content(), Db.Log.Count));
    }

    [Theory]
    [InlineData("/* DROP /* it */ DELETE */ SELECT id AS [delete], 'it''s DELETE' AS update_1 FROM t -- DROP")]
    [InlineData(";WITH a AS (SELECT id AS rename FROM t) SELECT * FROM a")]
    [InlineData("DECLARE @insert int = 1; SELECT id INTO #mine FROM t WHERE id = @insert; SELECT * FROM #mine")]
    public void A_read_only_query_that_only_reads_runs(string text)
    {
        Connect(SqlEngine.SqlServer, OneRow);
        Assert.Equal(1, Execute(Query(text) with { IsReadOnly = true }));
    }

    [Fact]
    public void A_query_that_writes_runs_to_its_end_though_only_its_first_row_is_wanted()
    {
        Connect(SqlEngine.SqlServer, OneRow);
        const string Work = "BEGIN TRAN; INSERT INTO t VALUES (2); SELECT REPLICATE(CAST('x' AS varchar(max)), 9000) AS a FROM t; SELECT 1 AS b;";
        void Import(string text) => Run.Read(new WarehouseQueryFrame(Warehouse, Query(text) with { Limit = 1 }));

        Assert.Contains("transaction open", TestRun.AssertFails(SqlErrors.QueryFailed, () => Import(Work)).Message);
        TestRun.AssertFails(SqlErrors.QueryFailed, () => Import(Work + "SELECT 1 / 0 AS c"));
        Assert.Equal("1", Content());
        Import(Work + "WAITFOR DELAY '00:00:00.2'; COMMIT");
        Assert.Equal("1 2", Content());
    }

    [Theory]
    [InlineData(SqlEngine.SqlServer, "COMMIT")]
    [InlineData(SqlEngine.SqlServer, "COMMIT; BEGIN TRAN")]
    [InlineData(SqlEngine.SqlServer, "BEGIN TRAN; COMMIT; COMMIT")]
    [InlineData(SqlEngine.SqlServer, "ROLLBACK|INSERT INTO t VALUES (9)")]
    [InlineData(SqlEngine.SqlServer, "ROLLBACK; BEGIN TRAN")]
    [InlineData(SqlEngine.SqlServer, "BEGIN TRAN")]
    [InlineData(SqlEngine.Dedicated, "ROLLBACK; BEGIN TRAN")]
    [InlineData(SqlEngine.Fabric, "ROLLBACK; BEGIN TRAN")]
    public void An_action_that_ends_the_loads_transaction_or_leaves_one_open_fails_the_load(SqlEngine engine, string actions)
    {
        Connect(engine, OneRow);
        foreach (LoadRequest request in new[] { Append with { PreActions = actions.Split('|') }, Append with { PostActions = actions.Split('|') } })
        {
            Assert.Contains("transaction", TestRun.AssertFails(WarehouseErrors.LoadFailed, () => Load(request)).Message);
            Assert.Equal("1", Content());
        }
    }

    [Fact]
    public void An_action_may_have_a_transaction_of_its_own()
    {
        Connect(SqlEngine.SqlServer, OneRow);
        Load(Append with { PostActions = ["BEGIN TRAN; DELETE t WHERE id = 1; IF 1 = 1 COMMIT ELSE COMMIT"] });
        Assert.Equal("2", Content());
    }

    [Fact]
    public void An_action_outside_the_loads_transaction_may_not_leave_its_own_open()
    {
        Connect(SqlEngine.Dedicated, OneRow + "; CREATE TABLE u (id int)");
        string[] actions = ["TRUNCATE TABLE u; BEGIN TRAN; INSERT INTO u VALUES (1)"];
        LakeException before = TestRun.AssertFails(WarehouseErrors.LoadFailed, () => Load(Append with { PreActions = actions }));
        Assert.Equal("1", Content());
        LakeException after = TestRun.AssertFails(WarehouseErrors.LoadFailed, () => Load(Append with { PostActions = actions }));
        Assert.All([before, after], error => Assert.Contains("left a transaction open", error.Message));
        Assert.StartsWith("The rows are in t", after.Message);

        // The server rolls back once it sees the connection close, and shows uncommitted rows until then.
        Assert.True(Db.WaitUntilIdle(TimeSpan.FromSeconds(30)));
        Assert.Equal(("1 2", "", ""), (Content(), Content("u"), Leftovers()));
    }

    private static WarehouseQuery Query(string text) => new(text, new Dictionary<string, Column>());

    private long Execute(WarehouseQuery query) =>
        Warehouse.Query(query, Run.Context).Sum(result => result.Batches.Sum(batch => batch.RowCount));
}

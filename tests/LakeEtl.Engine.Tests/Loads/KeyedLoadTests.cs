using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.TSql;
using LakeEtl.Engine.Tests.Storage;

namespace LakeEtl.Engine.Tests.Loads;

public sealed class KeyedLoadTests(StorageServers servers) : EngineTest(servers)
{
    [Theory]
    [InlineData(SqlServer, "varchar(9)", "string", "a", "A")]
    [InlineData(SqlServer, "nvarchar(9)", "string", "a", "a ")]
    [InlineData(SqlServer, "char(4)", "string", "a", "A")]
    [InlineData(SqlServer, "varbinary(4)", "binary", "AQ==", "AQA=")]
    [InlineData(SqlServer, "real", "double", "0.1", "0.2")]
    [InlineData(SqlServer, "datetime", "timestamp", "2026-01-01T00:00:00.003", "2026-01-01T00:00:00.007")]
    [InlineData("Fabric", "varchar(9)", "string", "a", "a ")]
    [InlineData(Embedded, "VARCHAR COLLATE NOCASE", "string", "a", "A")]
    [InlineData(Embedded, "DOUBLE", "double", "0", "-0")]
    [InlineData(Embedded, "DOUBLE", "double", "NaN", "1")]
    [InlineData(Embedded, "FLOAT", "double", "0.1", "0.2")]
    [InlineData(Embedded, "JSON", "string", "[1]", "[1 ]")]
    public void A_row_is_updated_exactly_if_a_value_differs(string engine, string sqlType, string type, string value, string other)
    {
        Open(engine, $"CREATE TABLE t (id int, c {sqlType})");
        Counted(Upsert(TestTable.Of($"id:int,c:{type}", ["1", value], ["2", value])));
        Assert.Equal(new RowCounts(0, 1, 0), Counted(Upsert(TestTable.Of($"id:int,c:{type}", ["1", value], ["2", other]))));
    }

    [Theory]
    [InlineData(Embedded)]
    [InlineData(SqlServer)]
    public void Each_row_of_a_key_that_the_table_has_several_times_is_updated_if_it_differs(string engine)
    {
        Open(engine, "CREATE TABLE t (id int, rowid int); INSERT INTO t VALUES (1, 1), (1, 2), (1, 3), (NULL, 4)");
        Assert.Equal(new RowCounts(1, 2, 1), Counted(Upsert(Rows("id:int,rowid:int", "1,3 2,3")) with { Mode = SaveMode.Sync }));
        Assert.Equal("1,3 1,3 1,3 2,3", TableText());
    }

    [Fact]
    public void An_unchanged_row_is_not_written()
    {
        Open(SqlServer, "CREATE TABLE t (id int, n int); INSERT INTO t VALUES (1, 1), (2, 2)");
        Counted(Upsert(Rows("id:int,n:int", "1,1 2,3")));
        Assert.Equal(1, Assert.Single(Db.Log, statement => statement.Text.StartsWith("UPDATE t", StringComparison.Ordinal)).Rows);
    }

    [Fact]
    public void A_dry_run_matches_keys_as_the_collation_does()
    {
        Open(SqlServer, "CREATE TABLE t (id varchar(9), n int); INSERT INTO t VALUES ('abc', 1), ('x', 1)");
        Assert.Equal(new RowCounts(0, 1, 0), Counted(Upsert(TestTable.Of("id:string,n:int", ["ABC", "2"], ["x ", "1"])) with { Mode = SaveMode.Sync }));
    }

    [Fact]
    public void A_login_that_may_not_read_the_table_still_overwrites_it()
    {
        Open(SqlServer, "CREATE TABLE t (id int); INSERT INTO t VALUES (1)");
        string login = Db.AddLogin("loader", "a-Password-1");
        Db.Query("GRANT CREATE TABLE TO loader; GRANT ALTER, SELECT, INSERT, UPDATE, DELETE ON SCHEMA::dbo TO loader; DENY SELECT ON t TO loader");
        using var own = TSqlWarehouse.Connect(new SqlEndpoint(SqlSettings.Parse(login), null), null, null, Run.Context);
        Assert.Equal(new RowCounts(1, 0, null), own.Load(Into("t", Rows("id:int", "2"), SaveMode.Overwrite), Run.Context).Counts);
        Assert.Equal("2", TableText());
    }

    /// <summary>A constraint fails the deletion, the update or the insert, and a post-action fails after all of them.</summary>
    [Theory]
    [InlineData("1,1 2,5 4,4", null)]
    [InlineData("1,-1 3,3 4,4", null)]
    [InlineData("1,5 3,3 4,-1", null)]
    [InlineData("1,5 3,3 4,4", "SELECT error('late')")]
    public void A_sync_of_the_embedded_warehouse_that_fails_at_any_step_changes_nothing(string rows, string? postAction)
    {
        Open(Embedded, """
            CREATE TABLE t (id int PRIMARY KEY, n int CHECK (n > 0)); INSERT INTO t VALUES (1, 1), (2, 2), (3, 3);
            CREATE TABLE child (id int REFERENCES t (id)); INSERT INTO child VALUES (3)
            """);
        LoadRequest sync = Upsert(Rows("id:int,n:int", rows)) with { Mode = SaveMode.Sync, LoadId = "one" };
        Refused(WarehouseErrors.LoadFailed, sync with { PostActions = postAction is null ? [] : [postAction] });
        Assert.Equal("1,1 2,2 3,3", TableText());
        Assert.Empty(Store.ReadLoads(null, Run.Context));
    }

    [Theory]
    [InlineData(Embedded, "1,9 1,10")]
    [InlineData(Embedded, "1,12/31/2025")]
    [InlineData(Embedded, "2,10")]
    [InlineData(SqlServer, "2,10")]
    public void Versions_in_text_are_refused_where_their_order_may_be_wrong(string engine, string rows)
    {
        Open(engine, "CREATE TABLE t (id int, v varchar(20)); INSERT INTO t VALUES (2, '9')");
        Refused(WarehouseErrors.LatestHasNoOrder, Upsert(Rows("id:int,v:string", rows)) with { Latest = "v" });
    }

    [Fact]
    public void Latest_with_skip_null_says_that_it_drops_the_values_of_earlier_versions()
    {
        Open(Embedded, "CREATE TABLE t (id int, v int, a int, b int)");
        Store.Load(Upsert(Rows("id:int,v:int,a:int,b:int", "1,2,NULL,5 1,1,7,NULL")) with { Latest = "v", SkipNull = true }, Run.Context);
        Assert.Equal("1,2,NULL,5", TableText());
        Assert.Contains("in 'a'.", Assert.Single(Run.Warnings));
    }

    [Theory]
    [InlineData(Embedded, "VARCHAR", "NULL", "long")]
    [InlineData(Embedded, "VARCHAR", "'x'", "string")]
    [InlineData(Embedded, "VARCHAR", null, "string")]
    [InlineData(Embedded, "VARCHAR UNIQUE", "NULL", "string")]
    [InlineData(SqlServer, "nvarchar(256) COLLATE Latin1_General_100_BIN2", "NULL", "long")]
    [InlineData(SqlServer, "varchar(10)", "NULL", "string")]
    public void Evolve_retypes_only_a_column_that_is_text_for_want_of_values(string engine, string sqlType, string? old, string expected)
    {
        Open(engine, $"CREATE TABLE t (id int, c {sqlType}); {(old is null ? "" : $"INSERT INTO t VALUES (1, {old})")}");
        Counted(Upsert(Rows("id:int,c:long", "2,7")) with { SchemaChange = SchemaChange.Evolve });
        Assert.Equal(expected, $"{ReadTable().Schema[1].Type}");
    }

    [Fact]
    public async Task A_column_that_gets_a_text_meanwhile_is_not_retyped()
    {
        Open(SqlServer, "CREATE TABLE t (id int, c nvarchar(256)); INSERT INTO t VALUES (1, NULL)");
        using var other = new TestRun();
        Task<LoadResult> load = StalledAt("^BEGIN TRANSACTION", Into("t", Rows("id:int,c:long", "2,7")) with { SchemaChange = SchemaChange.Evolve }, other);
        Db.Query("UPDATE t SET c = '007'");
        Db.ClearFaults();
        Assert.Equal(WarehouseErrors.TableChanged, (await Assert.ThrowsAnyAsync<LakeException>(() => load)).Id);
        Assert.Equal("1,007", TableText());
    }

    private static LoadRequest Upsert(Frame rows) => Into("t", rows, SaveMode.Upsert) with { Key = ["id"] };
}

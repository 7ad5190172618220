using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.TSql;
using LakeEtl.Engine.Tests.Storage;
using LakeEtl.TdsServer;
using SqlEngine = LakeEtl.TdsServer.SqlEngine;

namespace LakeEtl.Engine.Tests.TSql;

public sealed class PublishingTests(StorageServers servers) : PoolTest(servers)
{
    private const string OneRow = "CREATE TABLE t (id int, name varchar(5)); INSERT INTO t VALUES (1, 'a');";

    public static TheoryData<SqlEngine> Engines => [SqlEngine.SqlServer, SqlEngine.Dedicated, SqlEngine.Fabric];

    private static LoadRequest Append => Into("t", Rows("id:int,name:string", "2,b"));

    private static LoadRequest Overwrite => Append with { Mode = SaveMode.Overwrite };

    [Theory]
    [MemberData(nameof(Engines))]
    public void Grants_and_denials_survive_overwrite_evolve_and_recreate(SqlEngine engine)
    {
        const string Granted = "D,DELETE,NULL G,UPDATE,name W,SELECT,NULL";
        Connect(engine, OneRow + "CREATE ROLE [r]]s]; GRANT SELECT ON t TO [r]]s] WITH GRANT OPTION; DENY DELETE ON t TO [r]]s]; GRANT UPDATE ON t (name) TO [r]]s]");
        Load(Overwrite);
        Assert.Equal(Granted, Grants());
        Load(Append with { Input = Rows("id:double", "1.5"), SchemaChange = SchemaChange.Evolve });
        Assert.Equal((Granted, "1.5,NULL 2,b"), (Grants(), Content()));
        Load(Overwrite with { Input = Rows("name:string,day:date", "c,NULL"), SchemaChange = SchemaChange.Recreate });
        Assert.Equal((Granted, "c,NULL"), (Grants(), Content()));
        Load(Overwrite with { Input = Rows("other:int", "1"), SchemaChange = SchemaChange.Recreate });
        Assert.Equal(("D,DELETE,NULL W,SELECT,NULL", ""), (Grants(), Leftovers()));
    }

    [Theory]
    [InlineData("(id int NOT NULL, name varchar(5) COLLATE Latin1_General_100_BIN2) WITH (DISTRIBUTION = HASH(id), CLUSTERED INDEX (name DESC, id))", true)]
    [InlineData("(extra money, name nvarchar(5), id int) WITH (DISTRIBUTION = REPLICATE, CLUSTERED COLUMNSTORE INDEX ORDER (id))", true)]
    [InlineData("(id int, name varchar(5)) WITH (PARTITION (id RANGE LEFT FOR VALUES (5)))", false)]
    [InlineData("(id int, name varchar(5), state int DEFAULT 7)", false)]
    [InlineData("(id int, name varchar(5)) WITH (HEAP); CREATE INDEX i ON t (id)", false)]
    public void A_dedicated_pool_overwrites_by_a_switch_where_a_twin_is_possible_and_else_in_a_transaction(string definition, bool switches)
    {
        Connect(SqlEngine.Dedicated, $"CREATE TABLE t {definition}; INSERT INTO t (id, name) VALUES (1, 'a')");
        Load(Overwrite);
        Assert.Equal(("2,b", switches ? 1 : 0, switches ? 0 : 1), (Ask("SELECT id, name FROM t"), Statements("ALTER TABLE").Length, Statements("DELETE").Length));
    }

    [Fact]
    public void A_table_that_cannot_be_truncated_is_emptied_by_delete()
    {
        Connect(SqlEngine.SqlServer, "CREATE TABLE t (id int PRIMARY KEY, name varchar(5)); CREATE TABLE child (id int REFERENCES t (id)); INSERT INTO t VALUES (1, 'a')");
        Load(Overwrite);
        Assert.Equal("2,b", Content());
    }

    [Fact]
    public void Identity_computed_and_defaulted_columns_are_the_servers_unless_the_rows_bring_an_identity()
    {
        Connect(SqlEngine.SqlServer, "CREATE TABLE t (id int IDENTITY, name varchar(5), twice AS id * 2, state int NOT NULL DEFAULT 7)");
        Load(Append with { Input = Rows("name:string", "a") });
        Load(Append with { Input = Rows("id:int,name:string", "1,x 9,b"), Mode = SaveMode.Upsert, Key = ["id"] });
        TestRun.AssertFails(WarehouseErrors.ColumnNotWritable, () => Load(Append with { Input = Rows("twice:int", "1") }));
        Assert.Equal("1,x,2,7 9,b,18,7", Content());
    }

    [Theory]
    [InlineData("SQL_Latin1_General_CP1_CI_AS", true)]
    [InlineData("Latin1_General_100_BIN2", false)]
    public void Keys_are_compared_under_their_columns_collation(string collation, bool isRepeat)
    {
        Connect(SqlEngine.Dedicated, $"CREATE TABLE t (name varchar(5) COLLATE {collation}, id int); INSERT INTO t VALUES ('a', 1)");
        Exception error = Record.Exception(() => Load(Append with { Input = Rows("name:string,id:int", "a,2 A,3"), Mode = SaveMode.Upsert, Key = ["name"] }));
        Assert.Equal(isRepeat ? (WarehouseErrors.DuplicateKey, "a,1") : (null, "A,3 a,2"), (((LakeException)error)?.Id, Content()));
    }

    [Fact]
    public void Evolve_keeps_a_columns_family_nullability_and_collation()
    {
        Connect(SqlEngine.SqlServer, "CREATE TABLE t (a varchar(2) COLLATE Latin1_General_100_BIN2 NOT NULL, b varchar(2), c tinyint NOT NULL); INSERT INTO t VALUES ('é', 'é', 1)");
        Load(Append with { Input = Rows("a:string,b:string,c:int", "abc,東京,300"), SchemaChange = SchemaChange.Evolve });
        Assert.Equal(("a varchar(256), b nvarchar(256), c int", "abc,東京,300 é,é,1"), (Definition(), Content()));
        Assert.Equal("a,Latin1_General_100_BIN2 c,NULL", Ask("SELECT name, collation_name FROM sys.columns WHERE object_id = OBJECT_ID('t') AND is_nullable = 0"));
    }

    [Fact]
    public void Evolve_refuses_what_a_columnstore_cannot_hold_and_what_a_copy_would_lose()
    {
        Connect(SqlEngine.Dedicated, OneRow);
        LoadRequest longer = Append with { Input = Rows("name:string", new string('x', 9000)), SchemaChange = SchemaChange.Evolve };
        Assert.Contains("heap", TestRun.AssertFails(DataErrors.ValueDoesNotFit, () => Load(longer)).Message);

        Connect(SqlEngine.Fabric, "CREATE TABLE t (id bigint IDENTITY, name varchar(5))");
        Assert.Contains("would lose", TestRun.AssertFails(WarehouseErrors.LoadFailed, () => Load(longer)).Message);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_failed_load_undoes_its_actions(SqlEngine engine)
    {
        Connect(engine, OneRow);
        LoadRequest request = Append with { PreActions = ["DELETE FROM t /* no DROP */ WHERE name <> 'CREATE'"] };
        TestRun.AssertFails(DataErrors.ValueDoesNotFit, () => Load(request with { Input = Rows("name:string", "too_long") }));
        TestRun.AssertFails(WarehouseErrors.LoadFailed, () => Load(request with { PostActions = ["UPDATE t SET id = 1 / 0"] }));
        Assert.Equal("1,a", Content());
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Actions_may_redefine_the_table(SqlEngine engine)
    {
        Connect(engine, OneRow);
        Load(Append with { Input = Rows("other:int", "5"), PreActions = ["DROP TABLE t", "CREATE TABLE t (other smallint, kept int)"], PostActions = ["CREATE VIEW v AS SELECT other FROM t"] });
        Load(Into("sales.t", Append.Input) with { PreActions = ["CREATE SCHEMA sales"] });
        Assert.Equal(("5,NULL", "5", "2,b", ""), (Content(), Content("v"), Content("sales.t"), Leftovers()));
        TestRun.AssertFails(WarehouseErrors.NotATable, () => Load(Into("v", Append.Input)));
        Assert.Contains("CREATE SCHEMA [none]", TestRun.AssertFails(WarehouseErrors.LoadFailed, () => Load(Into("none.t", Append.Input))).Message);
    }

    [Fact]
    public void An_action_that_a_dedicated_pool_refuses_in_a_transaction_runs_outside_it_after_staging()
    {
        Connect(SqlEngine.Dedicated, OneRow);
        LoadRequest request = Append with { PreActions = ["EXEC ('TRUNCATE TABLE t')"] };
        TestRun.AssertFails(DataErrors.ValueDoesNotFit, () => Load(request with { Input = Rows("name:string", "too_long") }));
        Assert.Equal("1,a", Content());
        Load(request);
        Assert.Equal("2,b", Content());
        Assert.StartsWith("The rows are in t", TestRun.AssertFails(WarehouseErrors.LoadFailed, () => Load(Append with { PostActions = ["DROP TABLE nothing"] })).Message);
        Assert.Equal("2,b 2,b", Content());
    }

    [Theory]
    [InlineData("DELETE FROM {0} WHERE c1 = 2", "2 rows were sent, but 1 arrived")]
    [InlineData("UPDATE {0} SET c2 = NULL", "The column 'name' was sent with 0 nulls, but arrived with 2")]
    [InlineData("UPDATE {0} SET c3 = DATEADD(day, 2, c3)", "Column 'day': the pool read the value '0001-01-01")]
    public async Task Rows_or_values_that_did_not_arrive_stop_the_load(string damage, string expected)
    {
        Connect(SqlEngine.Fabric, OneRow + "ALTER TABLE t ADD day date");
        using var run = new TestRun();
        Task<LoadResult> load = StalledAt(@"^SELECT COUNT_BIG\(\*\), ", Overwrite with { Input = Rows("id:int,name:string,day:date", "2,b,0001-01-01 3,c,NULL") }, run);
        Db.Query(damage.Replace("{0}", Ask("SELECT name FROM sys.tables WHERE name LIKE '%rows1'")));
        Db.ClearFaults();

        LakeException error = await Assert.ThrowsAnyAsync<LakeException>(() => load);

        Assert.Equal("1,a,NULL", Content());
        Assert.StartsWith(expected, error.Message);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Many_files_are_recorded_in_one_transaction_and_read_in_a_fixed_number_of_statements(SqlEngine engine)
    {
        Connect(engine, OneRow);
        int StatementsToRead(int expected)
        {
            Db.ClearLog();
            Assert.Equal(expected, Warehouse.ReadLoadedFiles(TableName.Parse("dbo.t"), Run.Context).Count());
            return Db.Log.Count;
        }

        LoadedFile[] files = [.. Enumerable.Range(0, 1200).Select(number => new LoadedFile($@"C:\it's\{number}\" + "\n.json", "1"))];
        Load(Append with { SourceFiles = files[..1] });
        int few = StatementsToRead(1);
        Load(Append with { SourceFiles = files[1..] });
        Assert.Single(Statements("COMMIT"));
        Assert.Equal(few, StatementsToRead(files.Length));
        Assert.Contains("1199 of these 1200", Load(Append with { SourceFiles = [.. files[1..], new("new", "1")] }).Skip.Reason);
    }

    [Theory]
    [InlineData(SqlEngine.Serverless, "ServerlessPool")]
    [InlineData(SqlEngine.FabricEndpoint, "FabricEndpoint")]
    public void An_endpoint_without_tables_can_be_read_and_refuses_a_load(SqlEngine engine, string name)
    {
        Connect(engine, OneRow, hasUnlistedCatalog: true);
        Assert.Equal(name, Warehouse.Info.Engine);
        Assert.Equal([["1", "a"]], Run.Read(new TableFrame(Warehouse, TableName.Parse("t"), null)).Rows);
        TestRun.AssertFails(SqlErrors.ReadOnlyPool, () => Load(Append));
    }
}

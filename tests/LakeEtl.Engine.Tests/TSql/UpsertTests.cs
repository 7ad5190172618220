using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tests.Storage;
using LakeEtl.TdsServer;

namespace LakeEtl.Engine.Tests.TSql;

public sealed class UpsertTests(StorageServers servers) : PoolTest(servers)
{
    private const string TwoRows = """
        CREATE TABLE t (id int, name varchar(5) COLLATE Latin1_General_100_BIN2_UTF8, n decimal(5, 2));
        INSERT INTO t VALUES (1, 'a', 1.5); INSERT INTO t VALUES (2, 'b', NULL)
        """;

    public static TheoryData<SqlEngine> Engines => [SqlEngine.SqlServer, SqlEngine.Dedicated, SqlEngine.Fabric];

    private static LoadRequest Changes => Upsert("id:int,name:string,n:int", "1,NULL,7 2,y,NULL 3,NULL,NULL");

    [Theory]
    [MemberData(nameof(Engines))]
    public void With_skip_null_a_null_leaves_the_tables_value(SqlEngine engine)
    {
        Connect(engine, engine == SqlEngine.Dedicated ? TwoRows.Replace("_UTF8", "") : TwoRows);
        Load(Sparse(Changes) with { SkipNull = true });
        Assert.Equal("1,a,7.00 2,y,NULL 3,NULL,NULL", Content());
        Assert.Empty(Run.Warnings);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Values_that_are_blanked_for_want_of_a_key_give_one_warning_however_often_it_is_tried(SqlEngine engine)
    {
        Connect(engine, engine == SqlEngine.Dedicated ? TwoRows.Replace("_UTF8", "") : TwoRows);
        Db.AddFault(new Fault { Pattern = "^COMMIT", Action = FaultAction.DropBefore });
        Load(Sparse(Changes));
        Assert.Contains("lack: 1 in 'name'. ", Assert.Single(Run.Warnings));
        Load(Upsert("id:int,name:string", "2,NULL"));
        Assert.Equal(("1,NULL,7.00 2,NULL,NULL 3,NULL,NULL", 1), (Content(), Run.Warnings.Count));
    }

    [Theory]
    [InlineData(SqlEngine.SqlServer, "", "ABC", "abc,2", "keeps its own")]
    [InlineData(SqlEngine.SqlServer, "COLLATE Latin1_General_100_BIN2", "abc ", "abc,2", "keeps its own")]
    [InlineData(SqlEngine.SqlServer, "COLLATE Latin1_General_100_BIN2", "ABC", "ABC,2 abc,1", null)]
    [InlineData(SqlEngine.SqlServer, "", "abc", "abc,2", null)]
    [InlineData(SqlEngine.Dedicated, "", "ABC", "ABC,2", "takes the rows'")]
    [InlineData(SqlEngine.Fabric, "", "abc ", "abc ,2", "takes the rows'")]
    public void A_key_that_matches_only_under_the_collation_is_reported(
        SqlEngine engine, string collation, string key, string expected, string warning)
    {
        Connect(engine, $"CREATE TABLE t (id varchar(9) {collation}, n int); INSERT INTO t VALUES ('abc', 1)");
        Load(Into("t", TestTable.Of("id:string,n:int", [[key, "2"]]), SaveMode.Upsert) with { Key = ["id"] });
        Assert.Equal((expected, warning is null ? 0 : 1), (Content(), Run.Warnings.Count));
        Assert.All(Run.Warnings, text => Assert.Matches($"1 in 'id'.*{warning}", text));
    }

    [Fact]
    public void A_key_is_compared_in_its_columns_code_page_and_not_the_databases()
    {
        Connect(SqlEngine.SqlServer, "CREATE TABLE t (id varchar(9) COLLATE Latin1_General_100_BIN2_UTF8, n int)");
        Load(Upsert("id:string,n:int", "東,1"));
        Load(Upsert("id:string,n:int", "東,2 京,3"));
        Assert.Equal("京,3 東,2", Content());
    }

    private static LoadRequest Upsert(string schema, string rows) =>
        Into("t", Rows(schema, rows), SaveMode.Upsert) with { Key = ["id"] };

    private static LoadRequest Sparse(LoadRequest request) => request with { Input = new SparseFrame(request.Input) };

    private sealed class SparseFrame(Frame source) : SourceFrame
    {
        public override string ToString() => $"sparse({source})";

        protected override BatchStream OpenCore(ReadRequest request, RunContext context)
        {
            BatchStream rows = source.Open(request, context);
            var schema = new LakeSchema(rows.Schema.Select(field => field with { IsSometimesAbsent = true }));
            return rows.Derive(schema, rows.Batches);
        }
    }
}

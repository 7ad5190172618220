using LakeEtl.Engine.Formats.Parquet;
using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tests.Storage;
using LakeEtl.TdsServer;

namespace LakeEtl.Engine.Tests.TSql;

public sealed class ExternalTableTests(StorageServers servers) : PoolTest(servers)
{
    private LakePath Lake => Staging.Parent.Child("curated");

    private static LoadRequest External(string schema, string rows, SaveMode mode) =>
        Into("t", Rows(schema, rows), mode).With(options => options with { TableType = TableType.External, DataSource = "lake", FileFormat = "pq" });

    private void Prepare(AccountKind kind = AccountKind.Hierarchical)
    {
        Staging = NewStaging(kind);
        Connect(SqlEngine.Dedicated, $"""
            CREATE ROLE readers;
            CREATE DATABASE SCOPED CREDENTIAL k WITH IDENTITY = 'key', SECRET = '{AccountKey()}';
            CREATE EXTERNAL DATA SOURCE lake WITH (TYPE = HADOOP, LOCATION = '{Lake.Address}', CREDENTIAL = k);
            CREATE EXTERNAL FILE FORMAT pq WITH (FORMAT_TYPE = PARQUET);
            CREATE EXTERNAL FILE FORMAT csv WITH (FORMAT_TYPE = DELIMITEDTEXT)
            """);
    }

    [Theory]
    [InlineData(AccountKind.Flat)]
    [InlineData(AccountKind.Hierarchical)]
    public void Creates_appends_overwrites_and_recreates_with_only_the_present_files_left(AccountKind kind)
    {
        Prepare(kind);
        Load(External("id:int,at:time,name:string", "1,10:00:00,a", SaveMode.ErrorIfExists) with { ColumnTypes = new Dictionary<string, string> { ["id"] = "smallint" } });
        Db.Query("GRANT SELECT ON t TO readers");
        Assert.Matches($@"^{Db.Name}/dbo/t/lakeetl_\w+/part-00000\.snappy\.parquet$", Assert.Single(FilesIn(Lake)));
        Assert.NotNull(Load(External("id:int", "9", SaveMode.Ignore)).Skip);

        Load(External("NAME:string,id:long", "b,2", SaveMode.Append));
        Assert.Equal(("1,10:00:00,a 2,NULL,b", 2), (Content(), FilesIn(Lake).Length));
        TestRun.AssertFails(DataErrors.ValueDoesNotFit, () => Load(External("id:int", "70000", SaveMode.Append)));

        Load(External("id:int", "3", SaveMode.Overwrite));
        Assert.Equal(("3,NULL,NULL", "id smallint, at nvarchar(36), name nvarchar(256)", 1), (Content(), Definition(), FilesIn(Lake).Length));

        Load(External("id:int", "", SaveMode.Overwrite) with { AllowEmpty = true });
        Assert.Equal("", Content());

        Load(External("other:string", "x", SaveMode.Overwrite).With(options => options with { Location = "/elsewhere/" }) with { SchemaChange = SchemaChange.Recreate });
        Assert.Equal(("x", "G,SELECT,NULL", ""), (Content(), Grants(), Leftovers()));
        Assert.StartsWith("elsewhere/", Assert.Single(FilesIn(Lake)));
        Assert.Equal([["x"]], Run.Read(new TableFrame(Warehouse, TableName.Parse("t"), null)).Rows);
    }

    [Theory]
    [InlineData(SaveMode.Overwrite, "2")]
    [InlineData(SaveMode.Append, "1 2")]
    public void A_failure_at_any_statement_leaves_it_wholly_old_or_wholly_new(SaveMode mode, string expected)
    {
        Prepare();
        for (int nth = 1; ; nth++)
        {
            foreach (FaultAction action in new[] { FaultAction.Fail, FaultAction.DropAfter })
            {
                Load(External("id:int", "1", SaveMode.Overwrite));
                Db.Query("GRANT SELECT ON t TO readers");
                Db.ClearLog();
                Db.AddFault(new Fault { Action = action, Nth = nth });
                Exception error = Record.Exception(() => Load(External("id:int", "2", mode)));
                Db.ClearFaults();
                Assert.Equal((nth, action, error is null ? expected : "1", "G,SELECT,NULL"), (nth, action, Content(), Grants()));
                if (!Db.Log.Any(statement => statement.Faulted))
                {
                    Assert.Null(error);
                    return;
                }
            }
        }
    }

    [Fact]
    public void Files_that_it_did_not_write_are_never_shown_twice_or_deleted()
    {
        Prepare();
        using (PendingFile file = Lake.Storage.Create(Lake.Child("theirs/a.parquet").Key, overwrite: false, default))
        {
            TestTable rows = Rows("id:int", "7");
            ParquetWriter.Write(rows.Schema, rows.Batches, file.Content, new ParquetOptions(), Run.Context);
            file.Commit();
        }

        Db.Query("CREATE EXTERNAL TABLE t (id int) WITH (LOCATION = 'theirs', DATA_SOURCE = lake, FILE_FORMAT = pq)");
        Load(External("id:int", "1", SaveMode.Append));
        TestRun.AssertFails(WarehouseErrors.InvalidLoadOption, () => Load(External("id:int", "2", SaveMode.Overwrite).With(options => options with { Location = "theirs/new" })));
        Assert.Equal("1 7", Content());

        Load(External("id:int", "2", SaveMode.Overwrite));
        Assert.Equal(("2", 2), (Content(), FilesIn(Lake.Child("theirs")).Length));
    }

    [Fact]
    public void A_dead_loads_files_go_but_those_of_a_dropped_table_stay()
    {
        Prepare();
        Load(External("id:int", "1", SaveMode.Overwrite));
        Db.Query("DROP EXTERNAL TABLE t");
        string finished = Assert.Single(FilesIn(Lake));
        using var dead = new TestRun();
        _ = StalledAt(@"^SELECT COUNT_BIG\(\*\), ", External("id:int", "2", SaveMode.Overwrite), dead);
        Clock.Ahead = TimeSpan.FromDays(2);
        Db.AgeObjects(Clock.Ahead);

        Load(External("id:int", "3", SaveMode.Overwrite));

        Assert.Equal(("3", 2, ""), (Content(), FilesIn(Lake).Length, Leftovers()));
        Assert.Contains(finished, FilesIn(Lake));
        dead.Stop.Cancel();
    }

    [Fact]
    public void Refuses_what_files_cannot_do()
    {
        Prepare();
        LoadRequest request = External("id:int", "1", SaveMode.Append);
        LoadRequest[] wrong =
        [
            request.With(options => options with { DataSource = "none" }), request.With(options => options with { FileFormat = "csv" }), request.With(options => options with { Location = "a/../b" }),
            request with { LoadId = "one" }, request with { Mode = SaveMode.Upsert, Key = ["id"] }, request with { SchemaChange = SchemaChange.Evolve },
        ];
        Assert.All(wrong, load => TestRun.AssertFails(WarehouseErrors.InvalidLoadOption, () => Load(load)));
        Assert.Contains(Warehouse.DryRun(Resolving(request), Run.Context), statement => statement.StartsWith("CREATE EXTERNAL TABLE [dbo].[t]", StringComparison.Ordinal));
        Assert.Equal(("missing", 0), (Content(), FilesIn(Lake).Length));

        Load(request);
        TestRun.AssertFails(WarehouseErrors.NotATable, () => Load(Into("t", request.Input)));
    }
}

using System.Text.Json.Nodes;
using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Plans.Expressions;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Reading;
using LakeEtl.Engine.Tables.Delta.Writing;
using LakeEtl.Engine.Tests.Loads;

namespace LakeEtl.Engine.Tests.Delta;

public sealed class WritingTests : DeltaTest
{
    [Fact]
    public void Random_loads_agree_with_the_model()
    {
        foreach (int seed in LoadTrial.Seeds(6000, 10))
        {
            LakePath table = Run.PathOf($"t{seed}");
            new LoadTrial(new FreshStore(table), new LoadRequest(TableName.OfPath(table), null), new DeltaFrame(table), Run).Run(seed);
        }
    }

    [Fact]
    public void Random_tables_come_back_as_they_were_and_no_bound_hides_a_value()
    {
        int written = 0;
        for (int seed = 0; seed < 120; seed++)
        {
            TestTable rows = new RandomTables(seed).NextTable();
            LakePath table = Run.PathOf($"t{seed}");
            var store = new DeltaStore(table, [], Run.Context);
            Run.Warnings.Clear();
            store.Load(new LoadRequest(TableName.OfPath(table), rows), Run.Context);
            if (Run.Warnings.Exists(warning => warning.Contains("the seventh", StringComparison.Ordinal)))
            {
                continue;
            }

            written++;
            TestTable found = Run.Read(new DeltaFrame(table));
            Assert.Equal(rows.Rows, found.Rows);
            foreach ((LakeField field, Column values) in found.Schema.Zip(found.Batches[0].Columns).Where(pair => !pair.First.Type.IsNested))
            {
                Expression value = Constant.Of(values.Slice(0, 1)) ?? new Constant(null);
                var condition = new Comparison(Relation.Equal, new ColumnValue(field.Name), value, IgnoresCase: false);
                int Passing(TestTable read) => read.Batches.Sum(batch => new BoundCondition(condition, read.Schema).Judge(batch).Count(verdict => verdict == Verdict.Passes));
                Assert.Equal(Passing(found), Passing(Run.Read(new DeltaFrame(table), new ReadRequest { Condition = condition })));
            }
        }

        Assert.True(written > 50);
    }

    [Fact]
    public void A_new_table_has_the_lowest_protocol_and_statistics()
    {
        string text = new string('x', 31) + "😀yz";
        Append(TestTable.Of(
            "id:long,at:timestamp,s:struct<d:double>,text:string,nan:double",
            ["1", "2024-01-01T10:00:00.000001", "{\"d\":1.5}", text, "NaN"],
            ["2", null, null, "a", "1"]));
        Assert.Equal("""{"minReaderVersion":1,"minWriterVersion":2}""", Assert.Single(Logged("protocol")).ToJsonString());
        Assert.Equal("id:long,at:timestamp,s:struct<d:double>,text:string,nan:double", Run.Read(new DeltaFrame(Table)).Schema.ToString());
        JsonNode expected = JsonNode.Parse($$$"""
            {"numRecords":2,
             "minValues":{"id":1,"at":"2024-01-01T10:00:00.000Z","s":{"d":1.5},"text":"a"},
             "maxValues":{"id":2,"at":"2024-01-01T10:00:00.001Z","s":{"d":1.5},"text":"{{{text[..^2]}}}\udbff\udfff"},
             "nullCount":{"id":0,"at":1,"s":{"d":1},"text":0,"nan":0}}
            """);
        Assert.True(JsonNode.DeepEquals(expected, JsonNode.Parse(LiveFiles[0].Stats)), LiveFiles[0].Stats);
    }

    [Fact]
    public void Odd_partition_values_come_back_and_an_empty_one_is_refused()
    {
        string[] values = ["a b", "a/b", "%21", "+", "null", "NULL", "__HIVE_DEFAULT_PARTITION__", "é😀", "A", "a", "x=y", "..", "a.", "#?", null];
        TestTable rows = TestTable.Of("id:long,_p:string", [.. values.Select((value, id) => new[] { $"{id}", value })]);
        Append(rows, "_p");
        Assert.Equal(rows.Rows, Run.Read(new DeltaFrame(Table)).Rows);
        Assert.Contains("Row 1, column '_p'", Refused(DataErrors.ValueDoesNotFit, () => Append(TestTable.Of("id:long,_p:string", ["1", ""]))));
        Refused(ExportErrors.InvalidPartition, () => Append(rows, "id"));
    }

    [Fact]
    public void An_upsert_rewrites_only_the_files_that_it_changes()
    {
        Array.ForEach(["1,a 9,a", "2,a 8,a", "3,a 7,a"], rows => Append(Rows("id:long,v:string", rows)));
        AddAction[] before = LiveFiles;
        Assert.Equal(new RowCounts(1, 1, 0), Upsert(Rows("id:long,v:string", "8,b 3,a 5,b")).Counts);
        Assert.Equal(before[1].Path, (string)Assert.Single(Logged("remove"))["path"]);
        Assert.Equal("1,a 2,a 3,a 5,b 7,a 8,b 9,a", Text());

        Upsert(Rows("id:long,v:string", "8,b"));
        Assert.Equal(3, Snapshot.Version);
    }

    [Fact]
    public void An_upsert_moves_a_row_to_its_new_partition()
    {
        Append(Rows("id:long,p:string", "1,a 2,a"), "p");
        Upsert(Rows("id:long,p:string", "1,b"));
        Assert.Equal("1,b 2,a", Text());
    }

    [Fact]
    public void A_widening_writes_every_file_again_and_a_new_field_none()
    {
        Append(TestTable.Of("id:int,s:struct<a:long>,empty:string", ["1", "{\"a\":1}", null]));
        Refused(DataErrors.ValueDoesNotFit, () => Append(TestTable.Of("s:struct<b:long>", ["{\"b\":2}"])));
        Evolve(TestTable.Of("s:struct<b:long>", ["{\"b\":2}"]));
        Assert.Empty(Logged("remove"));

        Evolve(TestTable.Of("id:long,s:struct<a:double>,empty:list<long>", ["5000000000", "{\"a\":0.5}", "[1]"]));
        Assert.Equal(2, Logged("remove").Length);
        Assert.Equal("struct<id:long,s:struct<a:double,b:long>,empty:array<long>>", Snapshot.Layout.Schema.ToString());
        Assert.Equal("""1,{"a":1,"b":null},NULL 5000000000,{"a":0.5,"b":null},[1] NULL,{"a":null,"b":2},NULL""", Text());
        Assert.Equal("""1,{"a":1},NULL""", Text(version: 0));
    }

    [Theory]
    [InlineData("struct<a:long>", "struct<a:string>", "{\"a\":\"007\"}", "leading zero")]
    [InlineData("timestamptz", "timestamp", "2024-01-01T00:00:00", "no offset")]
    public void A_value_that_would_change_is_refused(string column, string type, string value, string reason)
    {
        Append(TestTable.Of($"v:{column}", [[null]]));
        Assert.Contains(reason, Refused(DataErrors.ValueDoesNotFit, () => Append(TestTable.Of($"v:{type}", [null], [value]))));
    }

    [Fact]
    public void A_new_table_needs_a_folder_of_its_own()
    {
        Run.Write("t/notes.parquet", "x");
        Refused(ExportErrors.FolderHoldsOtherData, () => Append(Rows("id:long", "1")));
    }

    [Fact]
    public void A_checkpoint_alone_has_the_rows_and_the_load_log()
    {
        for (int id = 0; id <= 10; id++)
        {
            LoadRequest request = Request(Rows("id:long,p:string", $"{id},NULL"), id == 5 ? SaveMode.Overwrite : SaveMode.Append);
            Load(request with { LoadId = $"load {id}", SourceFiles = [new LoadedFile($"c:/in/{id}.json", "\"0x:1\"")] }, "p");
        }

        Array.ForEach(Directory.GetFiles(DeltaLog.FolderOf(Table).Key, "*.json"), File.Delete);
        Assert.Equal("10,NULL 5,NULL 6,NULL 7,NULL 8,NULL 9,NULL", Text());
        Assert.Equal("{\"version\":10,\"size\":31}\n", File.ReadAllText(DeltaLog.FolderOf(Table).Child(LogFileName.LastCheckpoint).Key));
        Assert.NotNull(Load(Request(Rows("id:long", "0")) with { LoadId = "load 2" }).Skip);
        Assert.Equal(
            Enumerable.Range(5, 6).Select(id => new LoadedFile($"c:/in/{id}.json", "\"0x:1\"")),
            DeltaStore.ReadLoadedFiles(Table, Run.Context));

        Load(Request(Rows("id:long", "0"), SaveMode.Overwrite));
        Assert.Empty(DeltaStore.ReadLoadedFiles(Table, Run.Context));
        Assert.Null(Load(Request(Rows("id:long", "1")) with { LoadId = "load 2" }).Skip);
    }

    /// <summary>As each command makes its own.</summary>
    private sealed class FreshStore(LakePath table) : ITableStore
    {
        public IEnumerable<LoadedFile> ReadLoadedFiles(TableName name, RunContext context) =>
            DeltaStore.ReadLoadedFiles(table, context);

        public T Write<T>(ChangeRequest request, List<string> dryRun, Func<ITableWriter, T> load, RunContext context) =>
            new DeltaStore(table, [], context).Write(request, dryRun, load, context);
    }
}

using System.Text.Json.Nodes;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Parquet;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Reading;
using LakeEtl.Engine.Tables.Delta.Upkeep;
using LakeEtl.Engine.Tables.Delta.Writing;

namespace LakeEtl.Engine.Tests.Delta;

/// <summary>Tables that somebody else made.</summary>
public sealed class WriterFeatureTests : DeltaTest
{
    private const string Schema = "id:long,v:string";

    public WriterFeatureTests() => Append(Rows(Schema, "1,a 2,b"));

    [Theory]
    [InlineData("icebergCompatV2")]
    [InlineData("coordinatedCommits-preview")]
    [InlineData("somethingNew")]
    [InlineData("checkConstraints", "delta.constraints.positive=id > 0")]
    public void A_feature_that_we_cannot_honour_is_refused_by_name(string feature, params string[] properties)
    {
        Enable(feature, properties);
        Assert.Contains(feature, Refused(DeltaErrors.UnsupportedDeltaFeature, () => Append(Rows(Schema, "3,c"))));
    }

    [Theory]
    [InlineData("invariants", "delta.invariants")]
    [InlineData("generatedColumns", "delta.generationExpression")]
    [InlineData("identityColumns", "delta.identity.start")]
    [InlineData("allowColumnDefaults", "CURRENT_DEFAULT")]
    public void A_column_rule_forbids_a_load_only_once_it_is_used(string feature, string note)
    {
        Enable(feature);
        Append(Rows("id:long", "3"));
        ChangeColumn("v", column => column with { Metadata = new JsonObject { [note] = "1" } });
        Assert.Contains(feature, Refused(DeltaErrors.UnsupportedDeltaFeature, () => Append(Rows("id:long", "4"))));
        Assert.Contains(feature, Refused(DeltaErrors.UnsupportedDeltaFeature, () => Upsert(Rows("id:long", "4"))));
    }

    [Theory]
    [InlineData("appendOnly", "delta.appendOnly=true", false)]
    [InlineData("changeDataFeed", "delta.enableChangeDataFeed=true", true)]
    [InlineData("rowTracking", "delta.enableRowTracking=true", true)]
    public void Some_tables_take_new_rows_and_no_changed_ones(string feature, string property, bool mayOverwrite)
    {
        Enable(feature, property);
        Upsert(Rows(Schema, "1,a 3,c"));
        Assert.Contains(feature, Refused(DeltaErrors.UnsupportedDeltaFeature, () => Upsert(Rows(Schema, "1,x"))));
        Assert.Contains("wider type", Refused(DeltaErrors.UnsupportedDeltaFeature, () => Evolve(Rows("id:double", "0.5"))));
        Exception error = Record.Exception(() => Load(Request(Rows(Schema, "9,z"), SaveMode.Overwrite)));
        Assert.Equal((mayOverwrite, mayOverwrite ? "9,z" : "1,a 2,b 3,c"), (error is null, Text()));
    }

    [Fact]
    public void Statistics_cover_as_many_columns_as_the_table_says()
    {
        Enable("appendOnly", "delta.dataSkippingNumIndexedCols=1");
        Append(Rows(Schema, "3,c"));
        Assert.Equal("""{"numRecords":1,"minValues":{"id":3},"maxValues":{"id":3},"nullCount":{"id":0}}""", LiveFiles[1].Stats);
    }

    [Fact]
    public void New_files_get_row_ids_that_a_checkpoint_keeps()
    {
        Enable("rowTracking", "delta.checkpointInterval=3");
        Append(Rows(Schema, "3,c 4,d"));
        Append(Rows(Schema, "5,e"));
        Append(Rows(Schema, "6,f"));
        Assert.Equal(3, Snapshot.CheckpointVersion);
        Assert.Equal([(null, null), (0, 2), (2, 3), (3, 4)], LiveFiles.Select(file => (file.BaseRowId, file.DefaultRowCommitVersion)));
        Assert.Equal("{\"rowIdHighWaterMark\":3}", Snapshot.Domains["delta.rowTracking"].Configuration);
    }

    [Fact]
    public void A_commit_is_later_than_the_one_before_even_if_our_clock_is_behind()
    {
        Enable("inCommitTimestamp", "delta.enableInCommitTimestamps=true");
        long future = DateTimeOffset.UtcNow.AddDays(1).ToUnixTimeMilliseconds();
        Commit(new CommitInfoAction(new JsonObject { ["inCommitTimestamp"] = future }));
        Append(Rows(Schema, "3,c"));
        Assert.Equal(future + 1, (long)JsonNode.Parse(File.ReadAllLines(CommitFile(3))[0])["commitInfo"]["inCommitTimestamp"]);
    }

    [Fact]
    public void A_table_that_asks_for_more_in_its_checkpoints_gets_none_of_ours()
    {
        Enable("v2Checkpoint", "delta.checkpointInterval=1", "delta.checkpoint.writeStatsAsStruct=true");
        Append(Rows(Schema, "3,c"));
        Assert.DoesNotContain(StoredFiles, file => file.Contains("checkpoint", StringComparison.Ordinal));
    }

    [Fact]
    public void A_table_with_V2_checkpoints_takes_a_classic_one()
    {
        Enable("v2Checkpoint", "delta.checkpointInterval=1", "delta.checkpointPolicy=v2");
        Append(Rows(Schema, "3,c"));
        Assert.Equal((2, "1,a 2,b 3,c"), (Snapshot.CheckpointVersion, Text()));
        Assert.Equal(["v2Checkpoint"], Snapshot.Protocol.WriterFeatures);
    }

    [Theory]
    [InlineData("_change_type")]
    [InlineData("_commit_version")]
    [InlineData("_Commit_Timestamp")]
    public void A_change_feed_keeps_its_column_names_for_itself(string name)
    {
        TestTable rows = Rows($"id:long,{name}:string", "3,c");
        Enable("changeDataFeed", "delta.enableChangeDataFeed=true");
        Assert.Contains(name, Refused(DeltaErrors.InvalidDeltaName, () => Evolve(rows)));
        Refused(DeltaErrors.InvalidDeltaName, () => Recreate(rows));

        Enable("changeDataFeed");
        Evolve(rows);
        Assert.Equal("1,a,NULL 2,b,NULL 3,NULL,c", Text());
    }

    [Fact]
    public void A_table_with_a_change_feed_is_made_again_only_without_column_mapping()
    {
        Enable("changeDataFeed", "delta.enableChangeDataFeed=true");
        Recreate(Rows("id:long", "3"));
        Enable("columnMapping", "delta.enableChangeDataFeed=true", "delta.columnMapping.mode=name");
        ChangeColumn("id", column => column with
        {
            Metadata = new() { [DeltaField.IdKey] = 1, [DeltaField.PhysicalNameKey] = "id" },
        });
        string message = Refused(DeltaErrors.UnsupportedDeltaFeature, () => Recreate(Rows("id:long", "4")));
        Assert.Contains("changeDataFeed", message);
    }

    [Fact]
    public void The_removal_of_a_file_with_a_deletion_vector_has_its_row_count()
    {
        AddAction file = LiveFiles[0];
        Commit(file.ToRemove(0), file with { DeletionVector = new DeletionVector("u", new string('0', 20), 1, 34, 1) });
        Assert.Null(Assert.Single(Logged("remove"))["stats"]);
        Load(Request(Rows(Schema, "3,c"), SaveMode.Overwrite));
        Assert.Equal("""{"numRecords":2}""", (string)Assert.Single(Logged("remove"))["stats"]);
    }

    [Fact]
    public void Mapped_columns_are_stored_under_their_physical_names()
    {
        Enable("columnMapping", "delta.columnMapping.mode=name", "delta.columnMapping.maxColumnId=7");
        ChangeColumn("id", column => column with { Metadata = new() { [DeltaField.IdKey] = 1, [DeltaField.PhysicalNameKey] = "id" } });
        ChangeColumn("v", column => column with { Name = "the value", Metadata = new() { [DeltaField.IdKey] = 2, [DeltaField.PhysicalNameKey] = "v" } });
        Evolve(TestTable.Of("id:long,`the value`:string,`a b`:struct<c:long>", ["3", "c", "{\"c\":1}"]));

        Assert.Equal("9", Snapshot.Metadata.Property("delta.columnMapping.maxColumnId"));
        LakeEntry file = Table.Storage.Find(Table.Child(LiveFiles[1].Path).Key, default);
        Assert.Matches("^id:long,v:string,.?col-.*<.?col-", ParquetFile.Read(new SourceFile(file, file.Path), default).Schema.ToString());
        Assert.Equal("1,a,NULL 2,b,NULL 3,c,{\"c\":1}", Text());
    }

    [Fact]
    public void Not_null_and_narrow_types_hold_at_any_depth()
    {
        var inner = new DeltaStruct([new DeltaField("n", new DeltaPrimitive("byte"), Nullable: false)]);
        Evolve(TestTable.Of("s:string", [[null]]));
        ChangeColumn("s", column => column with { Type = new DeltaArray(inner, ContainsNull: false) });
        ChangeColumn("v", column => column with { Metadata = new() { ["__CHAR_VARCHAR_TYPE_STRING"] = "varchar(2)" } });
        foreach (string bad in (string[])["[null]", "[{\"n\":null}]", "[{\"n\":128}]"])
        {
            string message = Refused(DataErrors.ValueDoesNotFit, () => Append(TestTable.Of("s:list<struct<n:long>>", ["[{\"n\":1},{\"n\":2}]"], [bad])));
            Assert.StartsWith("Row 2, column 's'", message);
        }

        Append(Rows("v:string", "😀é"));
        Refused(DataErrors.ValueDoesNotFit, () => Append(Rows("v:string", "abc")));
        ChangeColumn("v", column => column with { Nullable = false });
        Refused(DataErrors.ValueDoesNotFit, () => Load(Request(Rows(Schema, "7,NULL"), SaveMode.Upsert) with { SkipNull = true }));
    }

    [Fact]
    public void A_managed_table_of_Unity_Catalog_is_read_but_not_changed()
    {
        LakePath managed = Run.PathOf("__unitystorage/tables/1f");
        Directory.CreateDirectory(managed.Parent.Key);
        Directory.Move(Table.Key, managed.Key);
        Assert.Equal("1,a 2,b", TextOf(Run.Read(new DeltaFrame(managed))));
        Action[] changes =
        [
            () => _ = new DeltaStore(managed, [], Run.Context),
            () => _ = new Compaction(managed, Run.Context),
            () => _ = new DeltaVacuum(managed, null, Run.Context),
        ];
        Assert.All(changes, change => Assert.Contains(
            "external table", TestRun.AssertFails(DeltaErrors.UnsupportedDeltaFeature, change).Message));
    }

    private void Recreate(TestTable rows) =>
        Load(Request(rows, SaveMode.Overwrite) with { SchemaChange = SchemaChange.Recreate });
}

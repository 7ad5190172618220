using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Plans.Expressions;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Upkeep;

namespace LakeEtl.Engine.Tests.Delta;

/// <summary>Names that Delta keeps only under column mapping.</summary>
public sealed class ColumnMappingTests : DeltaTest
{
    [Theory]
    [InlineData("`a b`:long", "1")]
    [InlineData("`a\tb`:long,`(c)`:long", "1")]
    [InlineData("s:struct<`a=b`:long>", """{"a=b":1}""")]
    [InlineData("s:list<struct<`a,b`:timestamp>>", """[{"a,b":"2026-01-01T10:00:00"}]""")]
    [InlineData("s:map<string,struct<`{a};`:long>>", """{"k":{"{a};":1}}""")]
    public void A_new_table_takes_any_name_and_an_old_one_keeps_its_readers(string schema, string value)
    {
        TestTable rows = TestTable.Of(schema, [.. TestTable.Of(schema).Schema.Select(_ => value)]);
        Append(rows);
        Assert.Equal(new ProtocolAction(2, 5), Snapshot.Protocol);
        Assert.Contains("Synapse serverless", Assert.Single(Run.Warnings));
        Append(rows);
        Assert.Equal($"{TextOf(rows)} {TextOf(rows)}", Text());
        Assert.Single(Run.Warnings);

        Directory.Delete(Table.Key, recursive: true);
        Append(Rows("id:long", "1"));
        LoadRequest recreation = Request(rows, SaveMode.Overwrite) with { SchemaChange = SchemaChange.Recreate };
        Assert.Contains("Rename-LakeColumn", Refused(DeltaErrors.InvalidDeltaName, () => Evolve(rows)));
        Refused(DeltaErrors.InvalidDeltaName, () => Load(recreation));
    }

    [Fact]
    public void A_space_in_a_value_or_a_maps_key_needs_no_mapping()
    {
        Append(TestTable.Of("m:map<string,string>", ["""{"a b":"c d"}"""]));
        Assert.Equal(new ProtocolAction(1, 2), Snapshot.Protocol);
        Assert.Empty(Run.Warnings);
    }

    [Fact]
    public void Every_mode_and_upkeep_work_on_a_mapped_table()
    {
        const string Schema = "id:int,`Home Office`:string,`a=b`:string";
        var isX = new Comparison(Relation.Equal, new ColumnValue("a=b"), new Constant("x"), IgnoresCase: false);
        Append(Rows(Schema, "1,a,x 2,a,y 3,a,x"), "a=b");
        Upsert(Rows(Schema, "1,b,x 4,b,y"));
        Load(Request(Rows(Schema, "1,c,x 3,c,x"), SaveMode.Overwrite) with { Where = isX });
        Load(Request(Rows(Schema, "1,c,x 2,d,y 4,b,y"), SaveMode.Sync));
        Evolve(Rows("id:long,`a=b`:string,`(n)`:long", "5000000000,y,7"));
        for (int id = 5; id <= 9; id++)
        {
            Append(Rows(Schema, $"{id},e,y"));
        }

        new Compaction(Table, Run.Context).Run();
        new DeltaVacuum(Table, TimeSpan.Zero, Run.Context).Run();
        Array.ForEach(Directory.GetFiles(DeltaLog.FolderOf(Table).Key, "*.json"), File.Delete);
        Assert.Equal(2, LiveFiles.Length);
        Assert.StartsWith("1,c,x,NULL 2,d,y,NULL 4,b,y,NULL 5,e,y,NULL 5000000000,NULL,y,7 6,e,y,NULL", Text());

        Load(Request(Rows("`Home Office`:long", "1"), SaveMode.Overwrite) with { SchemaChange = SchemaChange.Recreate });
        Assert.Equal(("1", 5), (Text(), Snapshot.Layout.Schema.Fields[0].Id));
    }
}

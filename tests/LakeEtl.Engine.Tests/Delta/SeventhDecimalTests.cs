using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Delta.Log;

namespace LakeEtl.Engine.Tests.Delta;

public sealed class SeventhDecimalTests : DeltaTest
{
    private const string Seven = "2026-04-14T09:00:00.1234567";
    private const string Six = "2026-04-14T09:00:00.123456";

    [Theory]
    [InlineData("timestamp", Seven, Six)]
    [InlineData("timestamp", "1969-12-31T23:59:59.9999999", "1969-12-31T23:59:59.999999")]
    [InlineData("timestamptz", "9999-12-31T23:59:59.9999999Z", "9999-12-31T23:59:59.999999Z")]
    [InlineData("list<struct<at:timestamp>>", $$"""[null,{"at":"{{Seven}}"}]""", $$"""[null,{"at":"{{Six}}"}]""")]
    [InlineData("map<string,timestamp>", $$"""{"k":"{{Seven}}"}""", $$"""{"k":"{{Six}}"}""")]
    public void It_is_cut_off_with_one_warning_unless_that_was_asked_for(string type, string value, string stored)
    {
        Append(TestTable.Of($"id:long,a:{type},b:{type}", ["1", stored, null]));
        Load(Request(TestTable.Of($"id:long,a:{type}", ["2", value])) with { TruncatesTime = true });
        Assert.Empty(Run.Warnings);

        Upsert(TestTable.Of("id:long,a:string,b:string", ["3", value, null], ["4", null, value]));
        Assert.Contains("'a', 'b'", Assert.Single(Run.Warnings));
        Assert.Equal($"1,{stored},NULL 2,{stored},NULL 3,{stored},NULL 4,NULL,{stored}", Text());
    }

    [Fact]
    public void It_is_cut_off_a_partition_value_and_stays_in_what_is_stored_as_text()
    {
        Create(new("at", new DeltaPrimitive("timestamp")), new("text", new DeltaPrimitive("string")));
        Commit(Snapshot.Metadata with { PartitionColumns = ["at"] });
        Evolve(Rows("at:timestamptz,text:timestamp,clock:time", $"{Seven}Z,{Seven},09:00:00.1234567"));
        Assert.Equal($"{Six}Z,{Seven},09:00:00.1234567", Text());
    }

    [Theory]
    [InlineData("AT", null)]
    [InlineData("id", "AT")]
    public void It_is_refused_where_it_tells_rows_apart(string key, string latest)
    {
        Append(Rows("id:long,at:timestamp", $"1,{Six}"));
        LoadRequest request = Request(Rows("id:long,at:timestamp", $"1,{Seven}"), SaveMode.Upsert);
        request = request with { Key = [key], Latest = latest, TruncatesTime = true };
        Assert.Contains("seventh decimal", Refused(DataErrors.ValueDoesNotFit, () => Load(request)));
    }

    [Fact]
    public void It_is_refused_in_a_maps_key()
    {
        Create(new DeltaField("m", new DeltaMap(new DeltaPrimitive("timestamp"), new DeltaPrimitive("long"), true)));
        Refused(DataErrors.ValueDoesNotFit, () => Append(TestTable.Of("m:string", [$$"""[{"key":"{{Seven}}Z"}]"""])));
    }
}

using LakeEtl.Engine.Formats.Parquet;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Files;

namespace LakeEtl.Engine.Tests.Exports;

/// <summary>What Spark itself makes of these files is checked in tests/OtherEngines.</summary>
public sealed class PortableTests : ExportTest
{
    private const string Id = "00112233-4455-6677-8899-aabbccddeeff";
    private const string Fine = "2024-02-29T13:45:00.1234567";

    public static TheoryData<string, string, string> RefusedValues => new()
    {
        { "guid", Id, "a guid" },
        { "time", "13:45:00", "a time" },
        { "time", "23:59:59.9999999", "a time" },
        { "timestamp", Fine, "seven decimals" },
        { "timestamptz", $"{Fine}Z", "seven decimals" },
        { "list<struct<n:int,id:guid>>", $$"""[{"n":1,"id":"{{Id}}"},null,{"n":2,"id":null}]""", "a guid" },
        { "map<string,list<time>>", """{"a":["00:00:00.0000001",null]}""", "a time" },
        { "struct<a:timestamp,b:timestamptz>", $$"""{"a":"{{Fine}}","b":"2024-01-01T00:00:00Z"}""", "seven decimals" },
    };

    [Theory]
    [MemberData(nameof(RefusedValues))]
    public void A_type_that_spark_refuses_gets_a_warning_or_another_form(string type, string value, string reason)
    {
        TestTable rows = TestTable.Of($"before:string,v:{type}", ["x", value], [Id, null]);
        Export(rows, Target("usual.parquet"));
        Assert.Matches($"column 'v' has .*{reason}.*-Portable", Assert.Single(Run.Warnings));

        Run.Warnings.Clear();
        ExportPortable(rows, Target("portable.parquet"));
        AssertSame(rows, Read("portable.parquet"));
        Assert.Equal([value, null], Read("portable.parquet", "v:string").ValuesOf("v"));
        Assert.Empty(Run.Warnings);

        string stored = $"parquet_schema({Quoted("portable.parquet")})";
        const string IsRefused = "regexp_matches(logical_type, 'UUID|TimeType|NanoSeconds|UTC=0')";
        Assert.Empty(Query($"FROM {stored} WHERE {IsRefused}").Rows);
    }

    [Fact]
    public void A_timestamp_without_a_zone_stays_one_and_keeps_its_statistics()
    {
        TestTable rows = TestTable.Of("v:timestamp,t:time", ["0001-01-01T00:00:00.000001", "00:00:00.0000001"]);
        ExportPortable(rows, Target("a.parquet"));
        AssertSame(rows, Read("a.parquet"));
        Assert.Equal(["INT64", "BYTE_ARRAY"], Query($"FROM parquet_metadata({Quoted("a.parquet")})").ValuesOf("type"));
    }

    [Fact]
    public void The_note_of_types_is_ignored_in_a_file_that_another_program_wrote()
    {
        WriteWithDuckDb("a.parquet", "SELECT 'Ann' AS name", "KV_METADATA {'lakeetl.types': '0:guid'}");
        AssertSame(TestTable.Of("name:string", ["Ann"]), Read("a.parquet"));
    }

    [Fact]
    public void Many_findings_are_one_warning_and_a_column_in_the_folder_names_is_none()
    {
        TestTable rows = TestTable.Of("a:guid,b:time,c:guid,k:string", [Id, "01:00:00", Id, ""], [Id, null, Id, "x"]);
        Export(rows, Target("out", default, "c", "k"));
        string warning = Assert.Single(Run.Warnings);
        Assert.Contains("'a' has a guid, and column 'b' has a time, and column 'k' has empty", warning);
    }

    [Fact]
    public void Ordinary_types_and_a_chosen_unit_get_no_warning()
    {
        Export(TestTable.Of("v:timestamp", ["2024-02-29T13:45:00.123456"]), Target("a.parquet"));
        var nanoseconds = new ParquetFormat(default, ParquetTimestamps.Nanoseconds);
        FileExport.Run(TestTable.Of("v:timestamp", [Fine]), Target("b.parquet"), nanoseconds, Run.Context);
        Assert.Empty(Run.Warnings);
    }

    [Theory]
    [InlineData("", "k=__LAKEETL_EMPTY__", 1)]
    [InlineData("__LAKEETL_EMPTY__", "k=%5F_LAKEETL_EMPTY__", 0)]
    [InlineData("007", "k=%3007", 0)]
    [InlineData("1.50", "k=%31.50", 0)]
    [InlineData("7d", "k=%37d", 0)]
    [InlineData("-12", "k=-12", 0)]
    [InlineData("New York", "k=New York", 0)]
    public void A_portable_folder_gives_its_value_back(string value, string folder, int warnings)
    {
        TestTable rows = TestTable.Of("v:long,k:string", ["1", value]);
        ExportPortable(rows, Target("out", default, "k"));
        Assert.Contains($"out/{folder}", Names());
        AssertSame(rows, Read("out"));
        Assert.Equal(warnings, Run.Warnings.Count);
    }

    [Fact]
    public void A_folder_of_both_kinds_reads_as_one_and_is_reported_until_the_usual_files_are_gone()
    {
        TestTable rows = TestTable.Of("id:guid,at:timestamp,k:string", [Id, Fine, ""]);
        Export(rows, Target("out", default, "k"));
        Run.Warnings.Clear();

        ExportPortable(rows, Target("out", SaveMode.Append, "k"));
        Assert.Matches("still refuse.*'id' has a guid.*'k' has empty text", Assert.Single(Run.Warnings));
        AssertSame(TestTable.Of("id:guid,at:timestamp,k:string", [Id, Fine, ""], [Id, Fine, ""]), Read("out"));

        Run.Warnings.Clear();
        ExportPortable(rows, Target("out", SaveMode.OverwritePartitions, "k"));
        Assert.DoesNotContain("refuse", Assert.Single(Run.Warnings));
        Assert.DoesNotContain("out/k=", Names());
        AssertSame(rows, Read("out"));
    }

    private void ExportPortable(Frame rows, ExportTarget target) =>
        FileExport.Run(rows, target, new ParquetFormat(ParquetCompression.Snappy, isPortable: true), Run.Context);
}

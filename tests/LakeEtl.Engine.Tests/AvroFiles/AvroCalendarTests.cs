namespace LakeEtl.Engine.Tests.AvroFiles;

public sealed class AvroCalendarTests : AvroTest
{
    private const long FirstGregorianDay = -141_427;
    private const string Date = "{'type':'int','logicalType':'date'}";
    private static readonly string[] Spark2 = ["org.apache.spark.version", "2.4.8"];
    private static readonly string[] Spark3 = ["org.apache.spark.version", "3.5.1"];
    private static readonly string[] Legacy = [.. Spark3, "org.apache.spark.legacyDateTime", ""];

    [Theory]
    [InlineData(Date, 1, "1582-10-15")]
    [InlineData("{'type':'long','logicalType':'timestamp-millis'}", 86_400_000, "1582-10-15T00:00:00Z")]
    [InlineData("['null',{'type':'long','logicalType':'timestamp-micros'}]", 86_400_000_000, "1582-10-15T00:00:00Z")]
    public void A_julian_value_is_refused_and_the_first_gregorian_one_is_read(string type, long perDay, string first)
    {
        long start = FirstGregorianDay * perDay;
        object[] branch = type.StartsWith('[') ? [1] : [];
        foreach (string[] notes in new[] { Spark2, Legacy })
        {
            Assert.Equal([first], Read(OneValue(type, notes, [.. branch, start])).ValuesOf("v"));
            byte[] julian = OneValue(type, notes, [.. branch, start - 1]);
            Assert.Contains("Julian", TestRun.AssertFails(DataErrors.ValueDoesNotFit, () => Read(julian)).Message);
            TestRun.AssertFails(DataErrors.ValueDoesNotFit, () => Read(julian, "v:string"));
            Assert.Equal([$"{start - 1}"], Read(julian, "v:long").ValuesOf("v"));
        }
    }

    [Fact]
    public void Each_file_has_its_own_calendar_at_any_depth()
    {
        const string Dates = $"{{'type':'array','items':{Date}}}";
        Run.Write("in/a.avro", OneValue(Dates, Spark3, 1, FirstGregorianDay - 1, 0));
        Run.Write("in/b.avro", OneValue(Dates, [], 1, FirstGregorianDay - 2, 0));
        Assert.Equal(["[\"1582-10-14\"]", "[\"1582-10-13\"]"], Run.Read(FrameOf("in")).ValuesOf("v"));

        Run.Write("in/c.avro", OneValue(Dates, Legacy, 1, FirstGregorianDay - 1, 0));
        string message = TestRun.AssertFails(DataErrors.ValueDoesNotFit, () => Run.Read(FrameOf("in"))).Message;
        Assert.Contains("c.avro", message);
    }

    [Fact]
    public void A_timestamp_without_a_zone_is_never_julian()
    {
        const string Local = "{'type':'long','logicalType':'local-timestamp-millis'}";
        byte[] file = OneValue(Local, Legacy, (FirstGregorianDay - 1) * 86_400_000);
        Assert.Equal(["1582-10-14T00:00:00"], Read(file).ValuesOf("v"));
    }

    private static byte[] OneValue(string type, string[] notes, params object[] parts) =>
        [.. Header(Record($"v:{type}"), "null", notes), .. Block(1, Encode(parts))];
}

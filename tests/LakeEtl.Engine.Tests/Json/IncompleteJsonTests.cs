using LakeEtl.Engine.Formats;

namespace LakeEtl.Engine.Tests.Json;

public sealed class IncompleteJsonTests : JsonTestBase
{
    private const string Linked = """{"value":[{"a":1}],"@odata.nextLink":"https://api.example/2"}""";
    private const string Last = """{"value":[{"a":2}]}""";

    private static readonly string Gap = new('\0', 300);

    [Theory]
    [InlineData("#{\"a\":1}\n{\"a\":2}\n", 1)]
    [InlineData("{\"a\":1}\n#{\"a\":2}\n", 2)]
    [InlineData("{\"a\":1}#\n{\"a\":2}#", 1)]
    [InlineData("{\"a\":1}\0{\"a\":2}\0", 1)]
    [InlineData("[{\"a\":1},\n{\"a\":2}]\n#", 3)]
    public void NULs_between_records_are_skipped_with_their_line(string json, int line)
    {
        Assert.Equal(["1", "2"], Read(json.Replace("#", Gap)).ValuesOf("a"));
        Assert.Contains($"line {line}: NUL bytes were skipped", Assert.Single(Run.Warnings));
    }

    [Theory]
    [InlineData("#")]
    [InlineData("{\"a\":\"x#\"}\n")]
    [InlineData("{\"a\":tr#")]
    [InlineData("{\n\"a\":1,\n#\"b\":2}\n")]
    [InlineData("[{\"a\":1},#{\"a\":2}]")]
    [InlineData("[{\"a\":1}#")]
    public void Other_NULs_are_named_as_the_cause(string json) =>
        Assert.Contains("NUL bytes", FailureOf(FormatErrors.InvalidJson, json.Replace("#", Gap)));

    [Theory]
    [InlineData("value", Linked, "@odata.nextLink")]
    [InlineData("value", Linked + "\n" + Linked, "@odata.nextLink")]
    [InlineData("", Linked, "@odata.nextLink")]
    [InlineData("value", """{"nextLink":"https://api.example/2","value":[]}""", "nextLink")]
    [InlineData("data", """{"data":[{"a":1}],"$skipToken":"x"}""", "$skipToken")]
    [InlineData("d.results", """{"d":{"results":[{"a":1}],"__next":"https://api.example/2"}}""", "__next")]
    [InlineData("data", """{"data":[{"a":1}],"links":{"x":[1],"next":{"href":"/2"}}}""", "next")]
    [InlineData("", """{"results":[{"a":1}],"next":"https://api.example/2"}""", "next")]
    [InlineData("data", """{"resultTruncated":"true","data":[{"a":1}]}""", "resultTruncated")]
    [InlineData("", """{"data":[{"a":1}],"has_more":true}""", "has_more")]
    [InlineData("", """{"d":{"results":[{"a":1}],"__next":"https://api.example/2"}}""", "__next")]
    [InlineData("", """{"data":[{"a":1}],"meta":{"n":1},"links":{"next":"https://api.example/2"}}""", "next")]
    [InlineData("", """{"properties":{"rows":[[1]],"nextLink":"https://api.example/2"}}""", "nextLink")]
    [InlineData("data", """{"data":[{"a":1}],"paging":{"next":{"after":"1","link":"https://api.example"}}}""", "next")]
    [InlineData("data", """{"data":[{"a":1}],"links":[{"rel":"self"},{"rel":"next","href":"/2"}]}""", "next")]
    [InlineData("data", """{"isLast":false,"data":[{"a":1}]}""", "isLast")]
    [InlineData("data", """{"data":[{"a":1}],"IsTruncated":true}""", "IsTruncated")]
    public void A_reply_without_its_last_page_gets_a_warning(string path, string json, string key)
    {
        RecordPath = path.Split('.', StringSplitOptions.RemoveEmptyEntries);
        Read(json);
        Assert.Contains($"one page of a longer reply: its '{key}'", Assert.Single(Run.Warnings));
    }

    [Theory]
    [InlineData("value", Last + Linked)]
    [InlineData("value", "[" + Linked + "," + Linked + "," + Last + "]")]
    [InlineData("", Linked + "\n" + Last)]
    [InlineData("value", """{"value":[{"nextLink":"x"}],"nextLink":null,"skipToken":"","has_more":false}""")]
    [InlineData("value", """{"value":[{"a":1}],"next":"Monday","@odata.deltaLink":"https://api.example/d"}""")]
    [InlineData("", """{"title":"a","nextPage":"b"}""")]
    [InlineData("", """{"d":{"results":[{"a":1}],"__next":"/2"}} {"d":{"results":[{"a":2}]}}""")]
    [InlineData("", """{"data":[1],"links":{"next":"/2"}} {"data":[2],"links":null}""")]
    [InlineData("data", """{"isLast":true,"data":[{"a":1}],"links":[{"rel":"self","href":"next"}]}""")]
    [InlineData("value", """{"@odata.count":2,"value":[{"a":1}]} {"@odata.count":2,"value":[{"a":2}]}""")]
    [InlineData("lines", """{"total":50,"lines":[{"a":1}]}""")]
    [InlineData("value.tags", """{"@odata.count":2,"value":[{"tags":[{"a":1}]},{"tags":[]}]}""")]
    public void A_whole_reply_gets_none(string path, string json)
    {
        RecordPath = path.Split('.', StringSplitOptions.RemoveEmptyEntries);
        Read(json);
        Assert.Empty(Run.Warnings);
    }

    [Theory]
    [InlineData("""{"@odata.count":50,"data":[{"a":1}]}""")]
    [InlineData("""{"data":[{"a":1}],"totalRecords":"50"}""")]
    [InlineData("""{"startAt":0,"data":[{"a":1}],"total":50}""")]
    [InlineData("""{"data":[{"a":1}],"meta":{"pagination":{"total":50,"page":1}}}""")]
    public void A_reply_that_counts_more_rows_gets_a_warning(string json)
    {
        RecordPath = ["data"];
        Read(json);
        Assert.Contains("counts 50 rows in all, and 1 were read", Assert.Single(Run.Warnings));
    }

    [Fact]
    public void A_list_that_is_cut_off_within_a_record_gets_a_warning()
    {
        Read("""{"id":1,"members":[1],"members@odata.nextLink":"https://api.example/2"}""");
        Assert.Contains("first page of the list 'members'", Assert.Single(Run.Warnings));
    }

    [Theory]
    [InlineData("value")]
    [InlineData("")]
    public void A_folder_gets_it_until_it_has_the_last_page(string path)
    {
        RecordPath = path.Split('.', StringSplitOptions.RemoveEmptyEntries);
        var request = new ReadRequest(ColumnChoice.Of("value", "a"));
        Run.Write("pages/8.json", Linked);
        Run.Write("pages/9.json", Linked);
        var pages = new PathPattern(Run.PathOf("pages"), []);
        Run.Read(FrameOf(pages), request);
        Assert.Contains("9.json' is one page", Assert.Single(Run.Warnings));

        Run.Write("pages/10.json", Last);
        Assert.Equal(3, Run.Read(FrameOf(pages), request).Rows.Length);
        Assert.Single(Run.Warnings);
    }
}

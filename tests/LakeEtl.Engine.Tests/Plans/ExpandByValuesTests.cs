using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Parquet;

namespace LakeEtl.Engine.Tests.Plans;

public sealed class ExpandByValuesTests : IDisposable
{
    private readonly TestRun _run = new();

    public void Dispose() => _run.Dispose();

    [Fact]
    public void A_map_becomes_the_columns_that_a_struct_would()
    {
        TestTable result = Expand(TestTable.Of("m:map<string,int>,z:int", ["{\"Env\":1}", "1"], [null, "2"], ["{\"b\":2,\"env\":3,\"ENV\":4}", "3"]), "m");

        Assert.Equal("m_Env:int,m_b:int,m_ENV_2:int,z:int", result.Schema.ToString());
        Assert.Equal([["1", null, null, "1"], [null, null, null, "2"], ["3", "2", "4", "3"]], result.Rows);
        Assert.True(result.Schema[1].IsSometimesAbsent);
    }

    [Fact]
    public void JSON_text_gets_its_types_from_every_row()
    {
        TestTable first = Texts("{\"n\":1,\"in\":\"{\\\"a\\\":[true]}\"}", null, "", " null ");
        TestTable both = new(first.Schema, [.. first.Batches, .. Texts("\uFEFF{ \"N\": 2.5, \"x\": NaN, }").Batches]);

        TestTable result = Expand(both, "t", "t_in", "t_in_a");

        Assert.Equal("t_n:double,t_in_a:bool,t_x:double", result.Schema.ToString());
        Assert.Equal([["1", "true", null], [null, null, null], [null, null, null], [null, null, null], ["2.5", null, "NaN"]], result.Rows);
    }

    [Fact]
    public void An_array_in_text_becomes_rows() => Assert.Equal(["1", "2", null], Expand(Texts("[{\"a\":1},{\"a\":2}]", "[]"), "t", "t").ValuesOf("t_a"));

    [Fact]
    public void Several_values_in_a_cell_get_a_row_each()
    {
        TestTable table = TestTable.Of(
            "id:int,t:string", ["1", "{\"a\":1}\r\n{\"a\":NaN},{\"a\":3} // c"], ["2", null], ["3", "{\"a\":4}"]);

        Assert.Equal([["1", "1"], ["1", "NaN"], ["1", "3"], ["2", null], ["3", "4"]], Expand(table, "t").Rows);
        Assert.Equal(["1", "2", "3"], Expand(Texts("[1,2][3]"), "t").ValuesOf("t"));
    }

    [Fact]
    public void Converting_several_values_names_the_way_to_read_them()
    {
        var frame = new ConvertFrame(Texts("[1]\n[2]"), [new("t")], LakeType.List(LakeType.Long));

        Assert.Matches("several JSON values.*Expand-LakeColumn", Assert.Throws<LakeException>(() => _run.Read(frame)).Message);
    }

    [Fact]
    public void Rare_keys_in_text_each_keep_their_type_and_come_in_small_batches()
    {
        TestTable result = Expand(Texts([.. Enumerable.Range(0, 2000).Select(i => $"{{\"k{i}\":{(i % 2 == 0 ? "1" : "true")}}}")]), "t");

        Assert.Equal([LakeType.Long, LakeType.Bool], result.Schema.Take(2).Select(field => field.Type));
        Assert.All(result.Batches, batch => Assert.InRange(batch.RowCount, 1, 1000));
    }

    [Theory]
    [InlineData("{\"a\":", "not valid JSON")]
    [InlineData("{\"a\":1} x", "not valid JSON")]
    [InlineData("{\"a\":NaN}}", "not valid JSON")]
    [InlineData("{\"a\":\"\\ud83d\"}", "surrogate")]
    [InlineData("[1]", "earlier rows hold objects")]
    [InlineData("{\"a\":1}{\"a\":", "not valid JSON")]
    [InlineData("{\"a\":1}[1]", "both objects and arrays")]
    [InlineData("5", "not a JSON object")]
    public void Bad_JSON_names_its_row(string text, string reason) =>
        Assert.Matches($"^Row 2, column 't'.*{reason}", TestRun.AssertFails(DataErrors.ValueDoesNotFit, () => Expand(Texts("{}", text), "t")).Message);

    [Theory]
    [InlineData("string")]
    [InlineData("map<string,int>")]
    public void Too_many_keys_are_refused_with_another_way(string type)
    {
        TestTable table = TestTable.Of($"t:{type}", [.. Enumerable.Range(0, 10_001).Select(i => new[] { $"{{\"k{i}\":1}}" })]);

        Assert.Matches("^Row 10001.*a row per key", TestRun.AssertFails(DataErrors.LimitExceeded, () => Expand(table, "t")).Message);
    }

    [Theory]
    [InlineData("string")]
    [InlineData("map<string,int>")]
    public void A_column_with_nothing_in_it_stays_with_a_warning(string type)
    {
        Assert.Equal([["{}"], [null]], Expand(TestTable.Of($"t:{type}", ["{}"], [null]), "t").Rows);
        Assert.Contains("not expanded", Assert.Single(_run.Warnings));
    }

    [Fact]
    public void A_wildcard_leaves_text_alone() => Assert.Equal("t:string", Expand(Texts("{\"a\":1}"), new NamePattern("*", _ => true)).Schema.ToString());

    [Fact]
    public void A_number_that_ends_up_as_text_keeps_its_spelling() => Assert.Equal(
        [["3.10"]], _run.Read(new ConvertFrame(new ExpandFrame(Texts("{\"v\":3.10}"), [new("t")]), [new("t_v")], LakeType.String)).Rows);

    [Fact]
    public void A_limit_does_not_hide_the_keys_of_later_rows()
    {
        using var file = new MemoryStream();
        TestTable table = Texts("{\"a\":1}", "{\"b\":1}");
        ParquetWriter.Write(table.Schema, table.Batches, file, new(), _run.Context);
        var frame = new ExpandFrame(new ParquetFrame(new FileSource([_run.Write("a.parquet", file.ToArray())])), [new("t")]);

        Assert.Equal("t_a:long,t_b:long", _run.Read(frame, new ReadRequest(Limit: 1)).Schema.ToString());
    }

    private static TestTable Texts(params string[] values) => TestTable.Of("t:string", [.. values.Select(value => new[] { value })]);

    private TestTable Expand(TestTable table, params string[] names) => _run.Read(new ExpandFrame(table, [.. names.Select(name => new NamePattern(name))]));

    private TestTable Expand(TestTable table, NamePattern pattern) => _run.Read(new ExpandFrame(table, [pattern]));
}

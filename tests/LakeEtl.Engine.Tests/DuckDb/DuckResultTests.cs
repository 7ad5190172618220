namespace LakeEtl.Engine.Tests.DuckDb;

public sealed class DuckResultTests : DuckTest
{
    [Theory]
    [InlineData("true", "bool", "true")]
    [InlineData("(-128)::TINYINT", "int", "-128")]
    [InlineData("(-32768)::SMALLINT", "int", "-32768")]
    [InlineData("255::UTINYINT", "int", "255")]
    [InlineData("65535::USMALLINT", "int", "65535")]
    [InlineData("4294967295::UINTEGER", "long", "4294967295")]
    [InlineData("18446744073709551615::UBIGINT", "decimal(20,0)", "18446744073709551615")]
    [InlineData("-repeat('9', 38)::HUGEINT", "decimal(38,0)", "-99999999999999999999999999999999999999")]
    [InlineData("repeat('9', 38)::UHUGEINT", "decimal(38,0)", "99999999999999999999999999999999999999")]
    [InlineData("('-1' || repeat('0', 40))::BIGNUM", "string", "-10000000000000000000000000000000000000000")]
    [InlineData("300::BIGNUM", "string", "300")]
    [InlineData("0.1::FLOAT", "double", "0.1")]
    [InlineData("'-inf'::FLOAT", "double", "-Infinity")]
    [InlineData("-1.5::DECIMAL(4,2)", "decimal(4,2)", "-1.50")]
    [InlineData("-1.5::DECIMAL(9,2)", "decimal(9,2)", "-1.50")]
    [InlineData("-1.5::DECIMAL(18,2)", "decimal(18,2)", "-1.50")]
    [InlineData("-1.5::DECIMAL(38,2)", "decimal(38,2)", "-1.50")]
    [InlineData("'twelve bytes'", "string", "twelve bytes")]
    [InlineData("'Zoë is longer than that'", "string", "Zoë is longer than that")]
    [InlineData("'\\x00\\xFF'::BLOB", "binary", "AP8=")]
    [InlineData("DATE '0001-01-01'", "date", "0001-01-01")]
    [InlineData("TIME '23:59:59.999999'", "time", "23:59:59.999999")]
    [InlineData("'01:02:03.1234567'::TIME_NS", "time", "01:02:03.1234567")]
    [InlineData("TIMETZ '01:02:03+05:30'", "string", "01:02:03+05:30")]
    [InlineData("TIMESTAMP '9999-12-31 23:59:59.999999'", "timestamp", "9999-12-31T23:59:59.999999")]
    [InlineData("TIMESTAMP_S '1969-01-02 03:04:05'", "timestamp", "1969-01-02T03:04:05")]
    [InlineData("TIMESTAMP_MS '1969-01-02 03:04:05.678'", "timestamp", "1969-01-02T03:04:05.678")]
    [InlineData("TIMESTAMP_NS '1969-01-02 03:04:05.1234567'", "timestamp", "1969-01-02T03:04:05.1234567")]
    [InlineData("TIMESTAMPTZ '2024-01-01 10:00:00+02'", "timestamptz", "2024-01-01T08:00:00Z")]
    [InlineData("INTERVAL '14 months 3 days 1.5 seconds'", "string", "1 year 2 months 3 days 00:00:01.5")]
    [InlineData("UUID '00112233-4455-6677-8899-aabbccddeeff'", "guid", "00112233-4455-6677-8899-aabbccddeeff")]
    [InlineData("'b'::ENUM('a', 'b')", "string", "b")]
    [InlineData("'0101100111'::BIT", "string", "0101100111")]
    [InlineData("'{\"a\": 1}'::JSON", "string", "{\"a\": 1}")]
    [InlineData("[[1, NULL], NULL, []]", "list<list<int>>", "[[1,null],null,[]]")]
    [InlineData("[1, 2]::INTEGER[2]", "list<int>", "[1,2]")]
    [InlineData("{a: 1, b: {c: 'x'}}", "struct<a:int,b:struct<c:string>>", "{\"a\":1,\"b\":{\"c\":\"x\"}}")]
    [InlineData("(1, 'x')", "struct<column1:int,column2:string>", "{\"column1\":1,\"column2\":\"x\"}")]
    [InlineData("MAP {'k': 1}", "list<struct<key:string,value:int>>", "[{\"key\":\"k\",\"value\":1}]")]
    [InlineData("union_value(b := 'x')::UNION(a INTEGER, b VARCHAR)", "struct<a:int,b:string>", "{\"a\":null,\"b\":\"x\"}")]
    public void Every_type_arrives_exactly(string expression, string type, string text)
    {
        TestTable result = Query($"SELECT v FROM (VALUES (NULL), ({expression}), (NULL), ({expression})) AS t(v)");

        Assert.Equal($"v:{type}", result.Schema.ToString());
        Assert.Equal([null, text, null, text], result.ValuesOf("v"));
    }

    [Theory]
    [InlineData("('1' || repeat('0', 38))::HUGEINT", "100000000000000000000000000000000000000")]
    [InlineData("'340282366920938463463374607431768211455'::UHUGEINT", "340282366920938463463374607431768211455")]
    [InlineData("DATE 'infinity'", "infinity")]
    [InlineData("DATE '10000-01-01'", "10000-01-01")]
    [InlineData("[DATE '0001-01-01' - 1]", "0001-12-31 (BC)")]
    [InlineData("TIME '24:00:00'", "24:00:00")]
    [InlineData("TIMESTAMP '10000-01-01'", "10000-01-01 00:00:00")]
    [InlineData("TIMESTAMPTZ '-infinity'", "-infinity")]
    [InlineData("TIMESTAMP_S '-infinity'", "-infinity")]
    [InlineData("TIMESTAMP_NS 'infinity'", "infinity")]
    [InlineData("TIMESTAMP_NS '2024-01-01 00:00:00.123456789'", "2024-01-01 00:00:00.123456789")]
    public void A_value_that_no_type_holds_is_an_error_with_its_place(string expression, string text)
    {
        LakeException error = TestRun.AssertFails(DataErrors.ValueDoesNotFit, () => Query($"SELECT CASE WHEN range = 2999 THEN {expression} END AS v FROM range(3000)"));

        Assert.StartsWith($"Row 3000, column 'v': the value '{text}'", error.Message);
    }

    [Fact]
    public void A_variant_is_refused_with_the_way_out() =>
        Assert.Contains("Cast it", TestRun.AssertFails(DataErrors.UnknownType, () => Query("SELECT 1::VARIANT")).Message);

    [Fact]
    public void Repeated_column_names_are_all_kept() =>
        Assert.Equal("a:int,A_2:int,b:int", Query("SELECT 1 AS a, 2 AS A, 3 AS b").Schema.ToString());

    [Fact]
    public void Filtered_and_constant_nested_values_keep_their_rows()
    {
        TestTable result = Query("SELECT l, ['same'] AS c FROM (SELECT range AS i, [{s: 'value number ' || range}] AS l FROM range(5000) OFFSET 0) WHERE i % 2500 = 7");

        Assert.Equal([["[{\"s\":\"value number 7\"}]", "[\"same\"]"], ["[{\"s\":\"value number 2507\"}]", "[\"same\"]"]], result.Rows);
    }

    [Fact]
    public void Rows_stream_before_the_query_ends()
    {
        using (BatchStream rows = Connection.Query("FROM range(1000000000000)", Run.Context))
        {
            Assert.Equal("0", ValueText.Format(rows.Batches.First()[0], 0));
        }

        Assert.Equal("1", Scalar("SELECT 1"));
    }

    [Fact]
    public void A_failure_after_the_first_rows_is_not_taken_for_the_end() => Assert.Contains(
        "too late",
        TestRun.AssertFails(Engine.Sql.DuckDb.DuckErrors.QueryFailed, () => Query("SELECT CASE WHEN range = 900000 THEN error('too late') ELSE range END FROM range(1000000)")).Message);

    [Fact]
    public void A_failure_that_DuckDB_reports_as_an_interruption_gets_its_reason()
    {
        // DuckDB loses the reason only in a race, so the sequence makes the first run say what DuckDB then says.
        Connection.Execute("CREATE SEQUENCE runs", Run.Context);
        const string Reason = "CASE WHEN nextval('runs') = 1 THEN 'Interrupted!' ELSE 'too late' END";
        const string Sql = $"SELECT CASE WHEN range = 900000 THEN error({Reason}) ELSE range END FROM range(1000000)";

        var error = TestRun.AssertFails(Engine.Sql.DuckDb.DuckErrors.QueryFailed, () => Query(Sql));

        Assert.Contains("too late", error.Message);
    }
}

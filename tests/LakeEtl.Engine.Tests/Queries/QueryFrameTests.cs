using LakeEtl.Engine.Sql.DuckDb;
using LakeEtl.Engine.Sql.Queries;

namespace LakeEtl.Engine.Tests.Queries;

public sealed class QueryFrameTests : IDisposable
{
    private const string All = "id,name,info,spare";

    private static readonly TestTable People = TestTable.Of(
        "id:int,name:string,info:struct<city:string>,spare:long", ["2", "Bo", "{\"city\":\"Oslo\"}", "7"], ["1", "Al", null, "8"], ["2", "Cy", null, null]);

    private readonly TestRun _run = new();

    public void Dispose() => _run.Dispose();

    [Theory]
    [InlineData("SELECT count(*) FROM input", "")]
    [InlineData("SELECT ID, count(*) FROM input GROUP BY ALL ORDER BY 1", "id")]
    [InlineData("SELECT i.name FROM input i WHERE info.city = 'Oslo'", "name,info")]
    [InlineData("SELECT name.upper() FROM input", "name")]
    [InlineData("SELECT a.name FROM input a JOIN input b USING (id) ORDER BY 1", "id,name")]
    [InlineData("WITH w AS (SELECT rank() OVER (ORDER BY spare) AS r FROM input) SELECT r FROM w ORDER BY r", "spare")]
    [InlineData("SELECT n FROM input, unnest([id]) AS u(n) ORDER BY n", "id")]
    [InlineData("SELECT 1e400, id FROM input", All)]
    [InlineData("FROM input", All)]
    [InlineData("SELECT max(COLUMNS('.*e$')) FROM input", All)]
    [InlineData("SELECT #2 FROM input", All)]
    [InlineData("SELECT input FROM input", All)]
    [InlineData("SELECT to_json(t) FROM input t", All)]
    [InlineData("SELECT b FROM input t(a, b)", All)]
    [InlineData("SELECT b FROM (input CROSS JOIN range(1)) AS j(a, b)", All)]
    [InlineData("SELECT count(*) FROM input a NATURAL JOIN input b", All)]
    [InlineData("SELECT count(*) FROM input PIVOT (count(*) FOR name IN ('Al'))", All)]
    [InlineData("SELECT count(*) FROM (PIVOT input ON name USING count(*))", All)]
    [InlineData("SELECT count(*) FROM query_table('in' || 'put')", All)]
    [InlineData("SELECT count(*) FROM information_schema.columns", All)]
    [InlineData("SELECT count(*) FROM duckdb_columns", All)]
    [InlineData("DESCRIBE input", All)]
    [InlineData("DELETE FROM input WHERE id = 2; SELECT name FROM input", All)]
    public void Only_reachable_columns_are_read_and_the_result_is_the_same(string sql, string expected)
    {
        var source = new ObedientSource(People);

        TestTable pruned = Query(sql, source);

        Assert.Equal(expected, source.ColumnsRead);
        Assert.Equal(Query(sql, People).Rows, pruned.Rows);
        Assert.NotEmpty(pruned.Rows);
    }

    [Theory]
    [InlineData("SELECT 1")]
    [InlineData("SELEC 1 FROM input")]
    public void An_unused_table_or_a_syntax_error_reads_nothing(string sql)
    {
        var source = new ObedientSource(People);

        Record.Exception(() => Query(sql, source));

        Assert.Null(source.ColumnsRead);
    }

    [Fact]
    public void Any_table_passes_through_value_for_value_or_with_a_warning()
    {
        for (int seed = 0; seed < 25; seed++)
        {
            _run.Warnings.Clear();
            TestTable table = new RandomTables(seed).NextTable();

            TestTable result = Query("FROM input", table);

            Assert.Equal(table.Schema.Names, result.Schema.Names);
            foreach ((LakeField before, LakeField after) in table.Schema.Zip(result.Schema))
            {
                Assert.Equal(!before.Type.Equals(after.Type), _run.Warnings.Exists(warning => warning.Contains($"'{before.Name}'", StringComparison.Ordinal)));
                bool lostZone = before.Type.Kind == LakeKind.TimestampTz && after.Type.Kind == LakeKind.Timestamp;
                Assert.Equal(table.ValuesOf(before.Name).Select(text => lostZone ? text?.TrimEnd('Z') : text), result.ValuesOf(before.Name));
            }
        }
    }

    [Theory]
    [InlineData("timestamp", "9999-12-31T23:59:59.999999", "timestamp", "9999-12-31T23:59:59.999999")]
    [InlineData("timestamp", "2024-01-01T00:00:00.1234567", "timestamp", "2024-01-01T00:00:00.1234567")]
    [InlineData("timestamp", "9999-12-31T23:59:59.9999999", "string", "9999-12-31T23:59:59.9999999")]
    [InlineData("timestamptz", "2024-01-01T00:00:00.1234567Z", "timestamp", "2024-01-01T00:00:00.1234567")]
    public void No_decimal_of_a_time_is_lost(string type, string text, string resultType, string resultText)
    {
        TestTable result = Query("FROM input", TestTable.Of($"at:{type}", [text]));

        Assert.Equal(($"at:{resultType}", resultText), (result.Schema.ToString(), result.Rows[0][0]));
        Assert.Equal(type == resultType ? 0 : 1, _run.Warnings.Count);
    }

    [Fact]
    public void Awkward_names_stay_names()
    {
        var schema = new LakeSchema([new LakeField("a\"; DROP TABLE x--", LakeType.Int), new LakeField("größe [m]", LakeType.Int)]);

        Assert.Equal(schema.Names, Query("FROM input", new TestTable(schema, [])).Schema.Names);
    }

    [Theory]
    [InlineData("SELECT naem FROM input")]
    [InlineData("SELECT t.naem FROM input t")]
    [InlineData("SELECT 1 FROM input a JOIN input b USING (naem)")]
    [InlineData("SELECT * EXCLUDE (naem) FROM input")]
    public void An_unknown_column_lists_the_nearest_even_if_they_were_not_read(string sql) =>
        Assert.Contains("nearest names are: name", TestRun.AssertFails(DataErrors.UnknownColumn, () => Query(sql, new ObedientSource(People))).Message);

    [Fact]
    public void An_input_without_columns_counts_zero_and_selects_nothing()
    {
        var nothing = new TestTable(LakeSchema.Empty, []);

        Assert.Equal([["0"]], Query("SELECT count(*) FROM input", nothing).Rows);
        Assert.Empty(Query("FROM input", nothing).Schema);
        Assert.Empty(_run.Warnings);
        Assert.Empty(Query("SELECT a FROM input", nothing).Schema);
        Assert.Single(_run.Warnings);
    }

    [Fact]
    public void A_join_to_a_table_without_columns_is_an_error_rather_than_no_rows()
    {
        var tables = new Dictionary<string, Frame> { ["input"] = People, ["lookup"] = new TestTable(LakeSchema.Empty, []) };
        var frame = new QueryFrame("FROM input LEFT JOIN lookup USING (id)", tables, new Dictionary<string, Column>());

        Assert.Contains("'lookup' has no rows", TestRun.AssertFails(DuckErrors.QueryFailed, () => _run.Read(frame)).Message);
    }

    [Fact]
    public void Work_that_cannot_spill_names_the_limit()
    {
        var frame = new QueryFrame("SELECT list(range) FROM range(100000000)", new Dictionary<string, Frame>(), new Dictionary<string, Column>()) { MemoryLimit = 16 << 20 };

        Assert.Contains("-MemoryLimit", TestRun.AssertFails(DataErrors.LimitExceeded, () => _run.Read(frame)).Message);
    }

    private TestTable Query(string sql, Frame input) =>
        _run.Read(new QueryFrame(sql, new Dictionary<string, Frame> { ["input"] = input }, new Dictionary<string, Column>()));

    /// <summary>Gives only the columns that it is asked for.</summary>
    private sealed class ObedientSource(TestTable table) : SourceFrame
    {
        public string ColumnsRead { get; private set; }

        public override string ToString() => table.ToString();

        protected override BatchStream OpenCore(ReadRequest request, RunContext context)
        {
            LakeField[] fields = [.. table.Schema.Where(field => request.Includes(field.Name))];
            ColumnsRead = string.Join(',', fields.Select(field => field.Name));
            IEnumerable<Batch> batches = table.Batches.Select(batch => batch.SelectColumns(fields.Select(field => table.Schema.IndexOf(field.Name))));
            return new BatchStream(new LakeSchema(fields), batches) { OmittedColumns = [.. table.Schema.Except(fields).Select(field => field.Name)] };
        }
    }
}

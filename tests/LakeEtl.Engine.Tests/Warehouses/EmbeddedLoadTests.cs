using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Embedded;

namespace LakeEtl.Engine.Tests.Warehouses;

public sealed class EmbeddedLoadTests : IDisposable
{
    private static readonly TableName Table = TableName.Parse("t");

    private readonly TestRun _run = new();
    private readonly IWarehouse _warehouse;

    public EmbeddedLoadTests() => _warehouse = EmbeddedWarehouse.Connect(Path.Combine(_run.Folder, "dw.duckdb"), _run.Context);

    [Theory]
    [InlineData("TINYINT", "127", "long", "128", "INTEGER")]
    [InlineData("UINTEGER", "4294967295", "long", "-1", "BIGINT")]
    [InlineData("INTEGER", "1", "long", "2", "INTEGER")]
    [InlineData("INTEGER", "1", "string", "3000000000", "BIGINT")]
    [InlineData("BIGINT", "9007199254740992", "double", "0.1", "DOUBLE")]
    [InlineData("BIGINT", "1", "decimal(28,0)", "12345678901234567890123", "DECIMAL(23,0)")]
    [InlineData("DECIMAL(5,2)", "1.25", "long", "12345", "DECIMAL(7,2)")]
    [InlineData("TIMESTAMP_S", "0001-01-01T00:00:00", "timestamp", "2026-01-01T00:00:00.5", "TIMESTAMP")]
    [InlineData("VARCHAR", "x", "long", "1", "VARCHAR")]
    [InlineData("BIGINT", "1", "string", "007", null)]
    [InlineData("BIGINT", "9007199254740993", "double", "1E+300", null)]
    [InlineData("DOUBLE", "0.1", "long", "9007199254740993", null)]
    [InlineData("FLOAT", "0.1", "double", "0.123456789012", null)]
    [InlineData("BOOLEAN", "true", "long", "2", null)]
    [InlineData("DECIMAL(38,0)", "1", "double", "0.5", null)]
    [InlineData("TIMESTAMP_NS", "2026-01-01T00:00:00.0000001", "timestamp", "9999-12-31T00:00:00", null)]
    [InlineData("TIMESTAMP", "9999-12-31T00:00:00", "timestamp", "2026-01-01T00:00:00.0000001", null)]
    [InlineData("TIMESTAMPTZ", "2026-01-01T00:00:00Z", "timestamptz", "2026-01-01T00:00:00.0000001Z", null)]
    public void Evolve_widens_without_loss_or_not_at_all(string sqlType, string old, string type, string value, string widened)
    {
        Query($"CREATE TABLE t (c {sqlType} NOT NULL); INSERT INTO t VALUES ('{old}')");
        var request = new LoadRequest(Table, TestTable.Of($"c:{type}", [value])) { Mode = SaveMode.Append, SchemaChange = SchemaChange.Evolve };
        if (widened is null)
        {
            Assert.Throws<LakeException>(() => _warehouse.Load(request, _run.Context));
            Assert.Equal([old], Read().ValuesOf("c"));
            return;
        }

        _warehouse.Load(request, _run.Context);
        Assert.Equal([widened, "NO"], Query("DESCRIBE t").Rows[0][1..3]);
        Assert.Equal([old, value], Read().ValuesOf("c").Select(text => text.Replace(".00", "", StringComparison.Ordinal)));
    }

    [Fact]
    public void Upserts_agree_with_a_dictionary()
    {
        var random = new Random(11);
        var expected = new SortedDictionary<string, string>(StringComparer.Ordinal);
        for (int load = 0; load < 8; load++)
        {
            string[][] rows = [.. Enumerable.Range(0, 300).Where(_ => random.Next(3) == 0).Select(key => new[] { $"k{key}", random.Next(4) == 0 ? null : $"{random.Next()}" })];
            Array.ForEach(rows, row => expected[row[0]] = row[1]);
            _warehouse.Load(new LoadRequest(Table, TestTable.Of("k:string,v:long", rows)) { Mode = SaveMode.Upsert, Key = ["k"] }, _run.Context);
        }

        Assert.Equal(expected.Select(pair => new[] { pair.Key, pair.Value }), Query("FROM t ORDER BY k").Rows);
    }

    [Fact]
    public void A_hundred_thousand_files_are_recorded_by_as_many_statements_as_one()
    {
        Assert.Equal(_warehouse.DryRun(With(1), _run.Context).Count, _warehouse.DryRun(With(100_000), _run.Context).Count);
        _warehouse.Load(With(100_000), _run.Context);
        Assert.Equal(100_000, _warehouse.ReadLoadedFiles(Table, _run.Context).Count());
        Assert.Contains("100000 of these 100010", _warehouse.Load(With(100_010), _run.Context).Skip.Reason, StringComparison.Ordinal);

        static LoadRequest With(int files) => new(Table, TestTable.Of("c:long", ["1"]))
        {
            Mode = SaveMode.Append,
            SourceFiles = [.. Enumerable.Range(0, files).Select(i => new LoadedFile($"/landing/{i}.json", "1"))],
        };
    }

    public void Dispose() => _run.Dispose();

    private TestTable Read() => _run.Read(new TableFrame(_warehouse, Table, null));

    private TestTable Query(string sql) => _run.Read(new WarehouseQueryFrame(_warehouse, new WarehouseQuery(sql, new Dictionary<string, Column>())));
}

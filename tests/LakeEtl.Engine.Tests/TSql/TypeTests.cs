using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.TSql;
using LakeEtl.Engine.Tests.Storage;
using LakeEtl.TdsServer;
using SqlEngine = LakeEtl.TdsServer.SqlEngine;

namespace LakeEtl.Engine.Tests.TSql;

public sealed class TypeTests(StorageServers servers) : PoolTest(servers)
{
    // A type, values that it holds exactly, and values that a server would change or refuse.
    private static readonly (string Type, string[] Fits, string[] Misfits)[] Limits =
    [
        ("tinyint", ["0", "255"], ["-1", "256"]),
        ("smallint", ["-32768", "32767"], ["32768"]),
        ("money", ["-922337203685477.5808", "922337203685477.5807"], ["922337203685477.5808", "0.00001"]),
        ("smallmoney", ["-214748.3648", "214748.3647"], ["214748.3648"]),
        ("decimal(38,38)", ["-0.99999999999999999999999999999999999999", "0.00000000000000000000000000000000000001"], ["1"]),
        ("real", ["0.1", "3.4028235E+38"], ["0.123456789", "1E+39", "NaN"]),
        ("float", ["0.1", "1.7976931348623157E+308"], ["Infinity"]),
        ("datetime", ["1753-01-01T00:00:00.003", "9999-12-31T23:59:59.997"], ["1752-12-31", "2026-01-01T00:00:00.001"]),
        ("smalldatetime", ["1900-01-01T00:00:00", "2079-06-06T23:59:00"], ["2079-06-07", "2026-01-01T00:00:01"]),
        ("datetime2(3)", ["0001-01-01T00:00:00", "9999-12-31T23:59:59.999"], ["2026-01-01T00:00:00.0001"]),
        ("time(0)", ["00:00:00", "23:59:59"], ["00:00:00.5"]),
        ("datetimeoffset(7)", ["0001-01-01T00:00:00Z", "9999-12-31T23:59:59.9999999Z"], ["2026-01-01T00:00:00"]),
        ("varchar(3)", ["", "é€a"], ["abcd", "東"]),
        ("nvarchar(3)", ["a😀", "東京都"], ["😀😀"]),
        ("binary(2)", ["AAA=", "//8="], ["AA==", "AAAA"]),
    ];

    public static TheoryData<SqlEngine, LoadMethod> Routes => new()
    {
        { SqlEngine.SqlServer, LoadMethod.BulkCopy },
        { SqlEngine.Dedicated, LoadMethod.Copy },
        { SqlEngine.Dedicated, LoadMethod.PolyBase },
        { SqlEngine.Dedicated, LoadMethod.BulkCopy },
        { SqlEngine.Fabric, LoadMethod.Copy },
        { SqlEngine.Fabric, LoadMethod.BulkCopy },
    };

    private TestTable Read(string table = "t", ReadRequest request = null) => Run.Read(new TableFrame(Warehouse, TableName.Parse(table), null), request);

    [Theory]
    [MemberData(nameof(Routes))]
    public void Random_tables_come_back_exactly_or_are_refused(SqlEngine engine, LoadMethod method)
    {
        Connect(engine, hasUnlistedCatalog: method == LoadMethod.BulkCopy);
        Assert.InRange(Enumerable.Range(0, 10).Count(seed => RoundTrips(seed, method)), 3, 10);
    }

    [Fact]
    public void So_do_they_as_constants_where_a_pool_lacks_the_function_that_bulk_copy_calls()
    {
        Connect(SqlEngine.Dedicated);
        Assert.InRange(Enumerable.Range(0, 10).Count(seed => RoundTrips(seed, LoadMethod.BulkCopy)), 3, 10);
        Assert.Empty(Statements("insert bulk"));
    }

    [Fact]
    public void Where_bulk_copy_is_refused_the_rows_go_as_constants_just_as_exactly()
    {
        foreach (SqlEngine engine in new[] { SqlEngine.SqlServer, SqlEngine.Fabric })
        {
            Connect(engine, hasUnlistedCatalog: true);
            Db.AddFault(new Fault { Pattern = "^insert bulk", Count = 1000, Message = "INSERT is not a supported statement type." });
            Assert.InRange(Enumerable.Range(0, 10).Count(seed => RoundTrips(seed, LoadMethod.BulkCopy)), 3, 10);

            string text = $"{new string('a', 3000)}\\\n{new string('b', 3000)}\\\r\n'";
            Load(Into("t", TestTable.Of("text:string", [text])).Through(LoadMethod.BulkCopy));
            Assert.Equal([text], Read().ValuesOf("text"));
        }
    }

    [Theory]
    [InlineData(SqlEngine.SqlServer, LoadMethod.BulkCopy)]
    [InlineData(SqlEngine.Dedicated, LoadMethod.Copy)]
    public void Every_sql_type_takes_its_extremes_and_refuses_what_it_would_change(SqlEngine engine, LoadMethod method)
    {
        Connect(engine, $"CREATE TABLE t ({string.Join(", ", Limits.Select((limit, i) => $"c{i} {limit.Type}"))})");
        string[][] rows = [.. Enumerable.Range(0, 2).Select(row => Limits.Select(limit => limit.Fits[row]).ToArray())];

        Load(Into("t", TestTable.Of(string.Join(',', Limits.Select((_, i) => $"c{i}:string")), rows)).Through(method));

        Assert.Equal(rows, Read().Rows);
        foreach ((int column, string misfit) in Limits.SelectMany((limit, i) => limit.Misfits.Select(misfit => (i, misfit))))
        {
            LakeException error = TestRun.AssertFails(DataErrors.ValueDoesNotFit, () => Warehouse.DryRun(Into("t", TestTable.Of($"c{column}:string", [misfit])), Run.Context));
            Assert.StartsWith($"Row 1, column 'c{column}': the value '{misfit}'", error.Message);
        }
    }

    [Theory]
    [InlineData(SqlEngine.Dedicated, 1, "nvarchar(256)", "CLUSTERED COLUMNSTORE")]
    [InlineData(SqlEngine.Dedicated, 300, "nvarchar(1024)", "CLUSTERED COLUMNSTORE")]
    [InlineData(SqlEngine.Dedicated, 4000, "nvarchar(4000)", "CLUSTERED COLUMNSTORE")]
    [InlineData(SqlEngine.Dedicated, 4001, "nvarchar(-1)", "HEAP")]
    [InlineData(SqlEngine.Fabric, 300, "varchar(2048)", "HEAP")]
    [InlineData(SqlEngine.Fabric, 4001, "varchar(-1)", "HEAP")]
    public void A_new_text_column_has_room_to_grow_and_a_heap_where_it_needs_max(SqlEngine engine, int length, string type, string storage)
    {
        Connect(engine);
        Load(Into("t", Rows("s:string", new string('é', length))));
        Assert.Equal(($"s {type}", new string('é', length)), (Definition(), Content()));
        Assert.True(engine == SqlEngine.Fabric || Ask("SELECT type_desc FROM sys.indexes WHERE object_id = OBJECT_ID('t')") == storage);
    }

    [Fact]
    public void Column_choice_and_the_limit_are_sent_to_the_server()
    {
        Connect(SqlEngine.Serverless, "CREATE TABLE t (a int, [b]]] int, c int); INSERT INTO t VALUES (1, 2, 3), (4, 5, 6)");
        Assert.Equal([["2"]], Read("t", new ReadRequest(ColumnChoice.Of("b]"), Limit: 1)).Rows);
        Assert.Equal([["1"]], Run.Read(new WarehouseQueryFrame(Warehouse, new("SELECT a FROM t;", new Dictionary<string, Column>()) { Limit = 1 })).Rows);
        Assert.Equal(["SELECT TOP (1) [b]]] FROM [dbo].[t]", "SELECT TOP (1) * FROM (\nSELECT a FROM t\n) AS q"], Statements("SELECT TOP (1)"));
    }

    [Theory]
    [InlineData("SELECT a FROM t ORDER BY a DESC", "4")]
    [InlineData("SELECT MAX(a) FROM t", "4")]
    [InlineData("WITH x AS (SELECT a FROM t) SELECT a FROM x", "1")]
    public void A_query_that_cannot_be_nested_still_stops_at_its_limit(string query, string first)
    {
        Connect(SqlEngine.SqlServer, "CREATE TABLE t (a int); INSERT INTO t VALUES (1), (4)");
        Assert.Equal([[first]], Run.Read(new WarehouseQueryFrame(Warehouse, new(query, new Dictionary<string, Column>()) { Limit = 1 })).Rows);
    }

    [Fact]
    public void Names_that_differ_only_in_case_are_both_read()
    {
        Connect(SqlEngine.Fabric, "CREATE TABLE t (id int, ID int); INSERT INTO t VALUES (1, 2)");
        Assert.Equal("id:int,ID_2:int", Read().Schema.ToString());
        Assert.Equal([["2"]], Read("t", new ReadRequest(ColumnChoice.Of("ID_2"))).Rows);
    }

    [Fact]
    public void A_three_part_name_reaches_another_database_in_its_own_dialect()
    {
        Connect(SqlEngine.Fabric);
        TestDatabase other = Server.CreateDatabase(SqlEngine.Dedicated, "other");
        Load(Into("other.dbo.t", Rows("id:int", "1")));
        Assert.Equal([["1"]], Read("other..t").Rows);
        Assert.Contains(other.Log, statement => statement.Text.StartsWith("RENAME OBJECT", StringComparison.Ordinal));
        Assert.Equal("missing", Content());
    }

    [Fact]
    public void A_read_warns_of_half_a_character_and_fails_on_a_late_error()
    {
        Connect(SqlEngine.SqlServer, "CREATE TABLE t (s nvarchar(2)); INSERT INTO t VALUES (LEFT(N'😀', 1))");
        Read();
        Assert.StartsWith("The column 's' has the replacement character", Assert.Single(Run.Warnings));
        TestRun.AssertFails(SqlErrors.QueryFailed, () => Run.Read(new WarehouseQueryFrame(Warehouse, new("SELECT 1 / (2 - n) AS q FROM (VALUES (1), (2)) AS v (n)", new Dictionary<string, Column>()))));
    }

    /// <summary>False where a value is one that the engine has no type for.</summary>
    private bool RoundTrips(int seed, LoadMethod method)
    {
        TestTable table = new RandomTables(seed).NextTable(depth: 1);
        if (Record.Exception(() => Load(Into($"t{seed}", table).Through(method))) is { } error)
        {
            Assert.Matches(@"is not a number that float can hold|would lose part of its seconds as (time|datetime2)\(6\)", error.Message);
            return false;
        }

        // Fabric keeps an instant as its time in UTC.
        string[][] expected = [.. table.Rows.Select(row => row.Select((value, i) => Db.Engine == SqlEngine.Fabric && table.Schema[i].Type.Kind == LakeKind.TimestampTz ? value?.TrimEnd('Z') : value).ToArray())];
        Assert.Equal(expected, Read($"t{seed}").Rows);
        return true;
    }
}

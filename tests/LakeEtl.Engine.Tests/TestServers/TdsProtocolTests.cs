using System.Data;
using System.Data.SqlTypes;
using LakeEtl.TdsServer;
using Microsoft.Data.SqlClient;

namespace LakeEtl.Engine.Tests.TestServers;

public class TdsProtocolTests : TdsServerTest
{
    private static readonly (string Type, SqlDbType DbType, object Value)[] Extremes =
    [
        ("bit", SqlDbType.Bit, true),
        ("tinyint", SqlDbType.TinyInt, (byte)255),
        ("smallint", SqlDbType.SmallInt, short.MinValue),
        ("int", SqlDbType.Int, int.MinValue),
        ("bigint", SqlDbType.BigInt, long.MinValue),
        ("real", SqlDbType.Real, float.MaxValue),
        ("float", SqlDbType.Float, double.Epsilon),
        ("decimal(38,10)", SqlDbType.Decimal, SqlDecimal.Parse("-9999999999999999999999999999.9999999999")),
        ("numeric(5,2)", SqlDbType.Decimal, SqlDecimal.Parse("999.99")),
        ("money", SqlDbType.Money, -922337203685477.5808m),
        ("smallmoney", SqlDbType.SmallMoney, -214748.3648m),
        ("date", SqlDbType.Date, DateTime.MinValue),
        ("time(7)", SqlDbType.Time, new TimeSpan(TimeSpan.TicksPerDay - 1)),
        ("time(0)", SqlDbType.Time, new TimeSpan(23, 59, 59)),
        ("datetime", SqlDbType.DateTime, new DateTime(1753, 1, 1, 23, 59, 59, 997)),
        ("smalldatetime", SqlDbType.SmallDateTime, new DateTime(2079, 6, 6, 23, 59, 0)),
        ("datetime2(7)", SqlDbType.DateTime2, DateTime.MaxValue),
        ("datetimeoffset(7)", SqlDbType.DateTimeOffset, new DateTimeOffset(DateTime.MaxValue.Ticks, TimeSpan.FromHours(14))),
        ("uniqueidentifier", SqlDbType.UniqueIdentifier, Guid.Parse("00112233-4455-6677-8899-aabbccddeeff")),
        ("nvarchar(4)", SqlDbType.NVarChar, "a😀 "),
        ("nvarchar(max)", SqlDbType.NVarChar, new string('é', 50_000)),
        ("nvarchar(max)", SqlDbType.NVarChar, ""),
        ("nchar(2)", SqlDbType.NChar, "日本"),
        ("varchar(2)", SqlDbType.VarChar, "€é"),
        ("varchar(max)", SqlDbType.VarChar, new string('x', 9000)),
        ("varchar(4) COLLATE Latin1_General_100_BIN2_UTF8", SqlDbType.NVarChar, "😀"),
        ("binary(2)", SqlDbType.Binary, new byte[] { 0, 255 }),
        ("varbinary(max)", SqlDbType.VarBinary, new byte[20_000]),
    ];

    [Theory]
    [InlineData("NULL")]
    [InlineData("NOT NULL")]
    public void Every_type_survives_a_parameter_a_bulk_load_and_a_read(string nullability)
    {
        var connection = Open(SqlEngine.SqlServer);
        string columns = string.Join(", ", Extremes.Select((extreme, i) => $"c{i} {extreme.Type} {nullability}"));
        Run(connection, $"CREATE TABLE a ({columns}); CREATE TABLE [b]]'.;] ({columns})");
        Run(connection, $"INSERT a VALUES ({string.Join(", ", Extremes.Select((_, i) => $"@p{i}"))})",
            [.. Extremes.Select((extreme, i) => new SqlParameter($"p{i}", extreme.DbType) { Value = extreme.Value })]);
        Run(connection, "IF COLUMNPROPERTY(OBJECT_ID('a'), 'c0', 'AllowsNull') = 1 INSERT a (c0) VALUES (NULL)");
        var rows = new DataTable();
        using (var adapter = new SqlDataAdapter("SELECT * FROM a", connection) { ReturnProviderSpecificTypes = true })
        using (var bulk = new SqlBulkCopy(connection, SqlBulkCopyOptions.KeepNulls | SqlBulkCopyOptions.TableLock, null) { DestinationTableName = "[dbo].[b]]'.;]" })
        {
            adapter.Fill(rows);
            bulk.WriteToServer(rows);
        }

        using var command = new SqlCommand("SELECT * FROM [b]]'.;]", connection);
        using var reader = command.ExecuteReader();
        Assert.True(reader.Read());
        Assert.All(Extremes, (extreme, i) => Assert.Equal(extreme.Value, extreme.Value is SqlDecimal ? reader.GetSqlDecimal(i) : reader.GetValue(i)));
        Assert.Equal(TimeSpan.FromHours(14), reader.GetDateTimeOffset(17).Offset);
        Assert.Equal(nullability == "NULL", reader.Read() && Enumerable.Range(0, Extremes.Length).All(reader.IsDBNull));
    }

    [Theory]
    [InlineData(SqlEngine.AzureSql)]
    [InlineData(SqlEngine.Dedicated)]
    [InlineData(SqlEngine.Fabric)]
    public void A_bulk_load_of_1024_columns_is_two_statements(SqlEngine engine)
    {
        var database = Server.CreateDatabase(engine);
        database.HasUnlistedCatalog = true;
        var rows = new DataTable();
        rows.Columns.AddRange([.. Enumerable.Range(0, 1024).Select(i => new DataColumn($"c{i}", typeof(int)))]);
        rows.Rows.Add([.. Enumerable.Range(0, 1024).Cast<object>()]);
        database.Query($"CREATE TABLE t ({string.Join(", ", Enumerable.Range(0, 1024).Select(i => $"c{i} int"))})");
        using var bulk = new SqlBulkCopy(Open(database)) { DestinationTableName = "t" };

        bulk.WriteToServer(rows);

        Assert.Equal(1023L, database.Query("SELECT c1023 FROM t").Single()["c1023"]);
        Assert.Equal([StatementState.Done, StatementState.Done], database.Log.Select(statement => statement.State));
    }

    [Fact]
    public void An_abandoned_bulk_load_stores_nothing_and_leaves_the_connection_usable()
    {
        var connection = Open(SqlEngine.SqlServer);
        Run(connection, "CREATE TABLE t (a int)");
        var rows = new DataTable { Columns = { "a" } };
        Enumerable.Repeat("1", 20_000).Append("one").ToList().ForEach(text => rows.Rows.Add(text));
        using var bulk = new SqlBulkCopy(connection) { DestinationTableName = "t" };

        Assert.Throws<InvalidOperationException>(() => bulk.WriteToServer(rows));

        Assert.Equal(0, Run(connection, "SELECT COUNT(*) FROM t"));
    }

    [Fact]
    public void A_token_callback_signs_in_and_a_wrong_credential_does_not()
    {
        var fabric = Server.CreateDatabase(SqlEngine.Fabric);
        using var connection = new SqlConnection(fabric.ConnectionString) { AccessTokenCallback = (_, _) => Task.FromResult(new SqlAuthenticationToken(fabric.AccessToken, DateTimeOffset.MaxValue)) };
        connection.Open();
        Assert.Equal(11, Run(connection, "SELECT SERVERPROPERTY('EngineEdition')"));
        fabric.HasUnlistedCatalog = true;
        Assert.Equal("DataWarehouse", Run(connection, "SELECT DATABASEPROPERTYEX(DB_NAME(), 'Edition')"));

        using var garbage = new SqlConnection(fabric.ConnectionString) { AccessToken = "garbage" };
        using var login = new SqlConnection($"{fabric.ConnectionString};User ID={fabric.UserName};Password={fabric.Password}");
        Assert.Equal(18456, Assert.Throws<SqlException>(garbage.Open).Number);
        Assert.Equal(18456, Assert.Throws<SqlException>(login.Open).Number);
    }

    [Fact]
    public void A_paused_pool_and_a_firewall_refuse_logins()
    {
        var database = Server.CreateDatabase(SqlEngine.Dedicated);
        database.Paused = true;
        Assert.Equal(40892, Assert.Throws<SqlException>(() => Open(database)).Number);
        database.Firewalled = true;
        Assert.Equal(40615, Assert.Throws<SqlException>(() => Open(database)).Number);
    }

    [Fact]
    public void A_pooled_connection_comes_back_reset()
    {
        using var connection = new SqlConnection(Server.CreateDatabase(SqlEngine.SqlServer).ConnectionString);
        connection.Open();
        object session = Run(connection, "CREATE TABLE #t (a int); BEGIN TRAN; SELECT @@SPID");
        connection.Close();
        connection.Open();

        Assert.Equal(session, Run(connection, "SELECT @@SPID WHERE @@TRANCOUNT = 0"));
        Assert.Equal(208, ErrorOf(connection, "SELECT * FROM #t"));
    }

    [Fact]
    public void An_output_parameter_returns()
    {
        var output = new SqlParameter("n", SqlDbType.BigInt) { Direction = ParameterDirection.Output };
        Run(Open(SqlEngine.SqlServer), "SET @n = 6 * 7", output);
        Assert.Equal(42L, output.Value);
    }

    [Fact]
    public async Task A_stalled_statement_ends_when_it_is_cancelled()
    {
        var database = Server.CreateDatabase(SqlEngine.SqlServer);
        var connection = Open(database);
        database.AddFault(new Fault { Action = FaultAction.Stall });
        using var command = new SqlCommand("SELECT 1", connection);
        using var cancellation = new CancellationTokenSource();
        var running = command.ExecuteScalarAsync(cancellation.Token);
        Assert.True(SpinWait.SpinUntil(() => database.Log is [{ State: StatementState.Stalled }], 30_000));

        await cancellation.CancelAsync();

        await Assert.ThrowsAsync<SqlException>(() => running);
        Assert.Equal(2, Run(connection, "SELECT 2"));
        Assert.Equal(StatementState.Cancelled, database.Log[0].State);
    }

    [Theory]
    [InlineData(FaultAction.Fail, 0)]
    [InlineData(FaultAction.DropBefore, 0)]
    [InlineData(FaultAction.DropAfter, 1)]
    public void A_fault_at_commit_keeps_the_rows_only_if_the_commit_ran(FaultAction action, long expected)
    {
        var database = Server.CreateDatabase(SqlEngine.Dedicated);
        database.Query("CREATE TABLE t (a int)");
        database.AddFault(new Fault { Pattern = "^COMMIT", Action = action });
        var connection = Open(database);
        var transaction = connection.BeginTransaction();
        using var command = new SqlCommand("INSERT t VALUES (1)", connection, transaction);
        Assert.Equal(1, command.ExecuteNonQuery());

        Assert.Throws<SqlException>(transaction.Commit);

        connection.Close();
        Assert.True(database.WaitUntilIdle(TimeSpan.FromSeconds(30)));
        Assert.Equal(expected, database.Query("SELECT COUNT(*) AS n FROM t")[0]["n"]);
    }
}

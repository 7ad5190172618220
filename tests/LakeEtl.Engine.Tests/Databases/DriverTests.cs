using System.Data.Common;
using LakeEtl.Engine.Databases;

namespace LakeEtl.Engine.Tests.Databases;

/// <summary>Drivers of which no real one is at hand.</summary>
public sealed class DriverTests : IDisposable
{
    private static readonly DateTime Noon = new(2026, 1, 1, 12, 0, 0);

    private readonly TestRun _run = new();

    public void Dispose() => _run.Dispose();

    [Fact]
    public void An_Oracle_LONG_is_fetched_whole()
    {
        var oracle = new OracleConnection(command =>
            new OneValue(command.InitialLONGFetchSize == -1 ? "whole" : "", typeof(string), "Long"));
        Assert.Equal([["whole"]], Read(oracle).Rows);
    }

    [Theory]
    [InlineData("12345.67", typeof(float), "Single", 7, 2, "decimal(7,2)")]
    [InlineData("12345678.90", typeof(double), "Double", 10, 2, "decimal(10,2)")]
    [InlineData("0.00123", typeof(float), "Single", 3, 5, "decimal(28,5)")]
    [InlineData("0.5", typeof(double), "Double", 38, -127, "double")]
    [InlineData("0.5", typeof(double), "BinaryDouble", 15, 0, "double")]
    [InlineData("0.5", typeof(float), "BinaryFloat", null, null, "double")]
    public void An_Oracle_number_with_a_scale_stays_a_decimal(
        string value, Type reported, string typeName, int? precision, int? scale, string type)
    {
        TestTable table = Read(new OracleConnection(_ => new OneValue(value, reported, typeName, precision, scale)));
        Assert.Equal((type, value), (table.Schema[0].Type.ToString(), table.Rows[0][0]));
    }

    [Fact]
    public void An_Oracle_interval_of_months_is_refused()
    {
        var oracle = new OracleConnection(_ => new OneValue(14L, typeof(long), "IntervalYM"));
        LakeException error = TestRun.AssertFails(DatabaseErrors.InexactColumn, () => Read(oracle));
        Assert.Contains("is an interval", error.Message);
    }

    [Theory]
    [InlineData("ERROR [22007] Conversion failed when converting date and/or time.", 1234567, true)]
    [InlineData("ERROR [22007] Conversion failed when converting date and/or time.", 1230000, false)]
    [InlineData("ERROR [42S02] Invalid object name.", 1234567, false)]
    public void A_time_that_went_through_ODBC_as_text_is_named_where_it_may_be_the_cause(
        string said, int ticks, bool isNamed)
    {
        var odbc = new OdbcConnection(_ => throw new InvalidOperationException(said));
        string message = FailureOf(odbc, Noon.AddTicks(ticks));
        Assert.Contains(said, message);
        Assert.Equal(isNamed, message.Contains("CAST(? AS datetime2)", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("Microsoft.ACE.OLEDB.12.0", 120, true)]
    [InlineData("Microsoft.Jet.OLEDB.4.0", 120, true)]
    [InlineData("Microsoft.ACE.OLEDB.12.0", 0, false)]
    [InlineData("IBMDADB2", 120, false)]
    public void A_fraction_of_a_second_is_named_when_Access_refuses_a_query(
        string provider, int milliseconds, bool isNamed)
    {
        var oleDb = new OleDbConnection(_ => throw new InvalidOperationException("Data type mismatch."))
        {
            Provider = provider,
        };
        string message = FailureOf(oleDb, Noon.AddMilliseconds(milliseconds));
        Assert.Equal(isNamed, message.Contains("give whole seconds", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("libmsodbcsql-18.3.so.2.1", 1)]
    [InlineData("libmyodbc8w.so", 0)]
    public void A_time_from_a_datetime_column_is_warned_of_through_the_ODBC_driver_of_SQL_Server_only(
        string driver, int warnings)
    {
        Read(new OdbcConnection(_ => new OneValue(1, typeof(int), "int")) { Driver = driver }, Noon.AddMilliseconds(7));
        Assert.Equal(warnings, _run.Warnings.Count);
    }

    private string FailureOf(DbConnection connection, DateTime from) =>
        TestRun.AssertFails(DatabaseErrors.QueryFailed, () => Read(connection, from)).Message;

    private TestTable Read(DbConnection connection, DateTime? from = null)
    {
        DatabaseQuery query = from is null
            ? new(connection, "SELECT v FROM t")
            : new(connection, "SELECT v FROM t WHERE placed >= ?") { Parameters = [new(null, from)] };
        return _run.Read(new DatabaseFrame(query, null));
    }
}

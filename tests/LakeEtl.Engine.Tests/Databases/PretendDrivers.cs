using System.Data;
using System.Data.Common;
using Microsoft.Data.SqlClient;

namespace LakeEtl.Engine.Tests.Databases;

/// <summary>LakeEtl knows a driver by the name of its connection's type. These follow the documents.</summary>
internal abstract class PretendConnection(Func<PretendCommand, DbDataReader> answer) : DbConnection
{
    public override string ConnectionString { get; set; } = "";

    public override string Database => "";

    public override string DataSource => "";

    public override string ServerVersion => "";

    public override ConnectionState State => ConnectionState.Open;

    public override void Open() => throw new NotSupportedException();

    public override void Close() => throw new NotSupportedException();

    public override void ChangeDatabase(string databaseName) => throw new NotSupportedException();

    protected override DbTransaction BeginDbTransaction(IsolationLevel isolationLevel) =>
        throw new NotSupportedException();

    protected override DbCommand CreateDbCommand() => new PretendCommand(answer);
}

internal sealed class OracleConnection(Func<PretendCommand, DbDataReader> answer) : PretendConnection(answer);

internal sealed class OdbcConnection(Func<PretendCommand, DbDataReader> answer) : PretendConnection(answer)
{
    public string Driver { get; init; }
}

internal sealed class OleDbConnection(Func<PretendCommand, DbDataReader> answer) : PretendConnection(answer)
{
    public string Provider { get; init; }
}

internal sealed class PretendCommand(Func<PretendCommand, DbDataReader> answer) : DbCommand
{
    public int InitialLONGFetchSize { get; set; }

    public override string CommandText { get; set; }

    public override int CommandTimeout { get; set; }

    public override CommandType CommandType { get; set; }

    public override bool DesignTimeVisible { get; set; }

    public override UpdateRowSource UpdatedRowSource { get; set; }

    protected override DbConnection DbConnection { get; set; }

    protected override DbParameterCollection DbParameterCollection { get; } = new SqlCommand().Parameters;

    protected override DbTransaction DbTransaction { get; set; }

    public override void Cancel()
    {
    }

    public override void Prepare() => throw new NotSupportedException();

    public override int ExecuteNonQuery() => throw new NotSupportedException();

    public override object ExecuteScalar()
    {
        using DbDataReader reader = answer(this);
        return reader.Read() ? reader.GetValue(0) : null;
    }

    protected override DbParameter CreateDbParameter() => new SqlParameter();

    protected override DbDataReader ExecuteDbDataReader(CommandBehavior behavior) => answer(this);
}

/// <summary>One value in a column named v. Like Oracle's driver, it converts the value for any getter.</summary>
internal sealed class OneValue(object value, Type type, string typeName, int? precision = null, int? scale = null)
    : DbDataReader
{
    private int _reads;

    public override int FieldCount => 1;

    public override int Depth => 0;

    public override bool HasRows => true;

    public override bool IsClosed => false;

    public override int RecordsAffected => -1;

    public override object this[int ordinal] => GetValue(ordinal);

    public override object this[string name] => GetValue(0);

    public override DataTable GetSchemaTable()
    {
        var sizes = new DataTable();
        sizes.Columns.Add(SchemaTableColumn.NumericPrecision, typeof(short));
        sizes.Columns.Add(SchemaTableColumn.NumericScale, typeof(short));
        sizes.Rows.Add(precision, scale);
        return sizes;
    }

    public override bool Read() => _reads++ == 0;

    public override bool NextResult() => false;

    public override string GetName(int ordinal) => "v";

    public override int GetOrdinal(string name) => 0;

    public override string GetDataTypeName(int ordinal) => typeName;

    public override Type GetFieldType(int ordinal) => type;

    public override bool IsDBNull(int ordinal) => value is null;

    public override object GetValue(int ordinal) => As(type);

    public override decimal GetDecimal(int ordinal) => (decimal)As(typeof(decimal));

    public override double GetDouble(int ordinal) => (double)As(typeof(double));

    public override float GetFloat(int ordinal) => (float)As(typeof(float));

    public override int GetInt32(int ordinal) => (int)As(typeof(int));

    public override long GetInt64(int ordinal) => (long)As(typeof(long));

    public override string GetString(int ordinal) => (string)value;

    public override bool GetBoolean(int ordinal) => throw new NotSupportedException();

    public override byte GetByte(int ordinal) => throw new NotSupportedException();

    public override char GetChar(int ordinal) => throw new NotSupportedException();

    public override DateTime GetDateTime(int ordinal) => throw new NotSupportedException();

    public override Guid GetGuid(int ordinal) => throw new NotSupportedException();

    public override short GetInt16(int ordinal) => throw new NotSupportedException();

    public override int GetValues(object[] values) => throw new NotSupportedException();

    public override long GetBytes(int ordinal, long dataOffset, byte[] buffer, int bufferOffset, int length) =>
        throw new NotSupportedException();

    public override long GetChars(int ordinal, long dataOffset, char[] buffer, int bufferOffset, int length) =>
        throw new NotSupportedException();

    public override System.Collections.IEnumerator GetEnumerator() => throw new NotSupportedException();

    private object As(Type wanted) =>
        Convert.ChangeType(value, wanted, System.Globalization.CultureInfo.InvariantCulture);
}

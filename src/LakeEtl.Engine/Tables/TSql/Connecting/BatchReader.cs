using System.Data;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This reader hands batches to SqlBulkCopy, which takes each value as an object, by position, and asks for nothing
/// else.
/// </summary>
internal sealed class BatchReader(int columnCount, IEnumerable<Batch> batches) : IDataReader
{
    private readonly IEnumerator<Batch> _batches = batches.GetEnumerator();
    private Batch _batch = new([], 0);
    private int _row;
    private volatile bool _isCancelled;

    public int FieldCount => columnCount;

    public bool HasGivenValue { get; private set; }

    public int Depth => 0;

    public bool IsClosed => false;

    public int RecordsAffected => -1;

    public object this[int i] => GetValue(i);

    public object this[string name] => throw new NotSupportedException();

    /// <summary>A decimal goes as a SqlDecimal, the only type that holds all 38 digits.</summary>
    public static object DriverValue(Column column, int row) =>
        column.IsNull(row) ? DBNull.Value
        : column.Type.Kind == LakeKind.Decimal ? ClrValues.ToSqlDecimal(column.Values<Int128>()[row], column.Type)
        : ClrValues.Get(column, row)!;

    /// <summary>Any thread may call this.</summary>
    public void Cancel() => _isCancelled = true;

    public bool Read()
    {
        for (_row++; _row >= _batch.RowCount; (_batch, _row) = (_batches.Current, 0))
        {
            if (_isCancelled)
            {
                throw new OperationCanceledException();
            }

            if (!_batches.MoveNext())
            {
                return false;
            }
        }

        return true;
    }

    public object GetValue(int i)
    {
        HasGivenValue = true;
        return DriverValue(_batch[i], _row);
    }

    public bool IsDBNull(int i) => _batch[i].IsNull(_row);

    public bool NextResult() => false;

    public void Close() => _batches.Dispose();

    public void Dispose() => Close();

    public bool GetBoolean(int i) => throw new NotSupportedException();
    public byte GetByte(int i) => throw new NotSupportedException();
    public long GetBytes(int i, long fieldOffset, byte[]? buffer, int bufferoffset, int length) =>
        throw new NotSupportedException();
    public char GetChar(int i) => throw new NotSupportedException();
    public long GetChars(int i, long fieldoffset, char[]? buffer, int bufferoffset, int length) =>
        throw new NotSupportedException();
    public IDataReader GetData(int i) => throw new NotSupportedException();
    public string GetDataTypeName(int i) => throw new NotSupportedException();
    public DateTime GetDateTime(int i) => throw new NotSupportedException();
    public decimal GetDecimal(int i) => throw new NotSupportedException();
    public double GetDouble(int i) => throw new NotSupportedException();
    public Type GetFieldType(int i) => throw new NotSupportedException();
    public float GetFloat(int i) => throw new NotSupportedException();
    public Guid GetGuid(int i) => throw new NotSupportedException();
    public short GetInt16(int i) => throw new NotSupportedException();
    public int GetInt32(int i) => throw new NotSupportedException();
    public long GetInt64(int i) => throw new NotSupportedException();
    public string GetName(int i) => throw new NotSupportedException();
    public int GetOrdinal(string name) => throw new NotSupportedException();
    public DataTable GetSchemaTable() => throw new NotSupportedException();
    public string GetString(int i) => throw new NotSupportedException();
    public int GetValues(object[] values) => throw new NotSupportedException();
}

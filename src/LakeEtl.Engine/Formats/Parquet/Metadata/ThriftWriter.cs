using System.Text;
using LakeEtl.Engine.Formats.Parquet.Encodings;

namespace LakeEtl.Engine.Formats.Parquet.Metadata;

internal enum ThriftType : byte
{
    Stop,
    True,
    False,
    Byte,
    Int16,
    Int32,
    Int64,
    Double,
    Binary,
    List,
    Set,
    Map,
    Struct,
}

/// <summary>
/// Writes a struct's fields in Thrift's compact protocol. Give them in rising order of their ids, then call
/// <see cref="End"/>.
/// </summary>
internal sealed class ThriftWriter(ByteBuffer output)
{
    private const int LongestShortForm = 14;

    private int _lastId;

    public ThriftWriter Bool(int id, bool value) => Field(id, value ? ThriftType.True : ThriftType.False);

    public ThriftWriter Byte(int id, int value)
    {
        Field(id, ThriftType.Byte);
        output.AppendValue((byte)value);
        return this;
    }

    /// <summary>A null leaves the field out.</summary>
    public ThriftWriter Int32(int id, int? value) =>
        value is null ? this : Field(id, ThriftType.Int32).Number(value.Value);

    /// <inheritdoc cref="Int32"/>
    public ThriftWriter Int64(int id, long? value) =>
        value is null ? this : Field(id, ThriftType.Int64).Number(value.Value);

    /// <inheritdoc cref="Int32"/>
    public ThriftWriter Binary(int id, byte[]? value) =>
        value is null ? this : Field(id, ThriftType.Binary).Bytes(value);

    public ThriftWriter Text(int id, string value) => Binary(id, Encoding.UTF8.GetBytes(value));

    public ThriftWriter Struct(int id, Action<ThriftWriter>? writeFields = null)
    {
        Field(id, ThriftType.Struct);
        var fields = new ThriftWriter(output);
        writeFields?.Invoke(fields);
        fields.End();
        return this;
    }

    public ThriftWriter Structs<T>(
        int id,
        IReadOnlyCollection<T> items,
        Action<ThriftWriter, T> writeFields) => List(id, ThriftType.Struct, items, item =>
        {
            var fields = new ThriftWriter(output);
            writeFields(fields, item);
            fields.End();
        });

    public ThriftWriter Int32s(int id, IReadOnlyCollection<int> items) =>
        List(id, ThriftType.Int32, items, item => Number(item));

    public ThriftWriter Texts(int id, IReadOnlyCollection<string> items) =>
        List(id, ThriftType.Binary, items, item => Bytes(Encoding.UTF8.GetBytes(item)));

    public void End() => output.AppendValue((byte)ThriftType.Stop);

    private ThriftWriter List<T>(int id, ThriftType type, IReadOnlyCollection<T> items, Action<T> write)
    {
        Field(id, ThriftType.List);
        output.AppendValue((byte)((Math.Min(items.Count, LongestShortForm + 1) << 4) | (int)type));
        if (items.Count > LongestShortForm)
        {
            VarInt.Write((ulong)items.Count, output);
        }

        foreach (T item in items)
        {
            write(item);
        }

        return this;
    }

    // No struct of Parquet's needs the long form, for ids that are more than 15 apart.
    private ThriftWriter Field(int id, ThriftType type)
    {
        output.AppendValue(checked((byte)(((id - _lastId) << 4) | (int)type)));
        _lastId = id;
        return this;
    }

    private ThriftWriter Number(long value)
    {
        VarInt.Write((ulong)((value << 1) ^ (value >> 63)), output);
        return this;
    }

    private ThriftWriter Bytes(byte[] value)
    {
        VarInt.Write((ulong)value.Length, output);
        output.Append(value);
        return this;
    }
}

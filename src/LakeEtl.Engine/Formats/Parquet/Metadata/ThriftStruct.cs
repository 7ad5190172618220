using System.Text;
using LakeEtl.Engine.Formats.Parquet.Encodings;

namespace LakeEtl.Engine.Formats.Parquet.Metadata;

/// <summary>
/// A struct in Thrift's compact protocol. It notes where its fields are, and decodes only those that are asked for.
/// </summary>
internal sealed class ThriftStruct
{
    private const int MaxDepth = 32;
    private const int HighestKnownId = 19;
    private const int LongListMark = 15;

    private readonly ReadOnlyMemory<byte> _bytes;
    private readonly (ThriftType Type, int Position)[] _fields = new (ThriftType, int)[HighestKnownId + 1];

    /// <param name="bytes">The struct, and anything after it.</param>
    public ThriftStruct(ReadOnlyMemory<byte> bytes)
    {
        _bytes = bytes;
        int position = 0;
        for (int id = 0; NextField(bytes.Span, ref position, ref id) is not ThriftType.Stop and var type; Skip(
            bytes.Span, ref position, type, 0))
        {
            FirstId = FirstId == 0 ? id : FirstId;
            if (id is > 0 and <= HighestKnownId)
            {
                _fields[id] = (type, position);
            }
        }

        Length = position;
    }

    public int Length { get; }

    /// <summary>The id of the first field, which for a union is the only one.</summary>
    public int FirstId { get; }

    public static InvalidDataException Incomplete() => new("a description in it lacks a required part");

    public bool Has(int id) => _fields[id].Type != ThriftType.Stop;

    public bool? Bool(int id) =>
        _fields[id].Type switch { ThriftType.True => true, ThriftType.False => false, _ => null };

    public long? Int64(int id)
    {
        (ThriftType type, int position) = _fields[id];
        return type switch
        {
            ThriftType.Byte => _bytes.Span[position],
            >= ThriftType.Int16 and <= ThriftType.Int64 => VarInt.ReadSigned(_bytes.Span, ref position),
            _ => null,
        };
    }

    public int? Int32(int id) => Int64(id) is { } value ? checked((int)value) : null;

    /// <summary>A required count, size or position.</summary>
    public long Size(int id) => Int64(id) is >= 0 and long value ? value : throw Incomplete();

    /// <inheritdoc cref="Size"/>
    public int Count(int id) => checked((int)Size(id));

    public ReadOnlyMemory<byte> Binary(int id)
    {
        (ThriftType type, int position) = _fields[id];
        int length = type == ThriftType.Binary ? VarInt.ReadCount(_bytes.Span, ref position) : 0;
        return _bytes.Slice(position, length);
    }

    public string Text(int id) => Encoding.UTF8.GetString(Binary(id).Span);

    public IEnumerable<string> Texts(int id)
    {
        (ThriftType type, int position) = _fields[id];
        int count = type == ThriftType.List ? ReadListHeader(_bytes.Span, ref position).Count : 0;
        for (int i = 0; i < count; i++)
        {
            int length = VarInt.ReadCount(_bytes.Span, ref position);
            yield return Encoding.UTF8.GetString(_bytes.Span.Slice(position, length));
            position += length;
        }
    }

    public ThriftStruct? Struct(int id) =>
        _fields[id].Type == ThriftType.Struct ? new ThriftStruct(_bytes[_fields[id].Position..]) : null;

    public IEnumerable<ThriftStruct> Structs(int id)
    {
        (ThriftType type, int position) = _fields[id];
        for (int left = type == ThriftType.List ? ReadListHeader(_bytes.Span, ref position).Count : 0; left > 0; left--)
        {
            var item = new ThriftStruct(_bytes[position..]);
            position += item.Length;
            yield return item;
        }
    }

    private static ThriftType NextField(ReadOnlySpan<byte> bytes, ref int position, ref int id)
    {
        byte header = bytes[position++];
        id = header == 0 || header >> 4 != 0 ? id + (header >> 4) : (int)VarInt.ReadSigned(bytes, ref position);
        return (ThriftType)(header & 0xF);
    }

    private static (ThriftType Type, int Count) ReadListHeader(ReadOnlySpan<byte> bytes, ref int position)
    {
        byte header = bytes[position++];
        return (ElementType(header), header >> 4 == LongListMark ? VarInt.ReadCount(bytes, ref position) : header >> 4);
    }

    // A field's bool lies in its header, but an element's takes a byte.
    private static ThriftType ElementType(int header) =>
        (ThriftType)(header & 0xF) is not (ThriftType.True or ThriftType.False) and var type ? type : ThriftType.Byte;

    private static void Skip(ReadOnlySpan<byte> bytes, ref int position, ThriftType type, int depth)
    {
        switch (depth < MaxDepth && position <= bytes.Length ? type : ThriftType.Stop)
        {
            case ThriftType.True or ThriftType.False:
                break;
            case ThriftType.Byte or ThriftType.Double:
                position += type == ThriftType.Byte ? 1 : sizeof(double);
                break;
            case ThriftType.Int16 or ThriftType.Int32 or ThriftType.Int64:
                VarInt.Read(bytes, ref position);
                break;
            case ThriftType.Binary:
                int length = VarInt.ReadCount(bytes, ref position);
                position = checked(position + length);
                break;
            case ThriftType.List or ThriftType.Set:
                for ((ThriftType element, int left) = ReadListHeader(bytes, ref position); left > 0; left--)
                {
                    Skip(bytes, ref position, element, depth + 1);
                }

                break;
            case ThriftType.Struct:
                for (int id = 0; NextField(bytes, ref position, ref id) is not ThriftType.Stop and var field;)
                {
                    Skip(bytes, ref position, field, depth + 1);
                }

                break;
            default:
                throw new InvalidDataException("a description in it is garbled");
        }
    }
}

using System.Text.Unicode;

namespace LakeEtl.Engine.Formats.Avro;

/// <summary>A position in a block's bytes. It trusts no length or count in them.</summary>
internal sealed class AvroInput
{
    /// <summary>What any value is taken to cost, null or not, beside its own bytes.</summary>
    public const int BytesOfValue = 8;

    private byte[] _bytes = [];
    private int _position;
    private int _end;

    public bool IsAtEnd => _position == _end;

    /// <summary>About how much memory the current record takes.</summary>
    public long RecordBytes { get; private set; }

    public void BeginBlock(ByteBuffer block) => (_bytes, _position, _end) = (block.Array, 0, block.Length);

    public void BeginRecord() => RecordBytes = 0;

    /// <summary>Counts memory that the record is about to take. One byte of a file can stand for any amount.</summary>
    public void Spend(long bytes)
    {
        RecordBytes += bytes;
        if (RecordBytes > Limits.RecordBytes)
        {
            throw new InsufficientMemoryException("a record expands to more than the limit of 64 MB");
        }
    }

    /// <summary>Reads seven bits to a byte, lowest first, with the sign in the lowest bit of all.</summary>
    public long ReadLong()
    {
        ulong bits = 0;
        for (int shift = 0; shift < 64 && _position < _end; shift += 7)
        {
            byte next = _bytes[_position++];
            bits |= (ulong)(next & 0x7F) << shift;
            if (next < (shift == 63 ? 2 : 0x80))
            {
                return (long)(bits >> 1) ^ -(long)(bits & 1);
            }
        }

        throw Mismatch();
    }

    public int ReadInt() =>
        ReadLong() is >= int.MinValue and <= int.MaxValue and long number ? (int)number : throw Mismatch();

    /// <summary>Reads the index of a union's branch or an enum's symbol.</summary>
    public int ReadIndex(int count) =>
        ReadLong() is >= 0 and long index && index < count ? (int)index : throw Mismatch();

    public ReadOnlySpan<byte> Read(long length)
    {
        if (length < 0 || length > _end - _position)
        {
            throw Mismatch();
        }

        Spend(length);
        _position += (int)length;
        return _bytes.AsSpan(_position - (int)length, (int)length);
    }

    public ReadOnlySpan<byte> ReadBytes() => Read(ReadLong());

    public ReadOnlySpan<byte> ReadText()
    {
        ReadOnlySpan<byte> text = ReadBytes();
        return Utf8.IsValid(text)
            ? text
            : throw new AvroMisfitException($"0x{Convert.ToHexString(text)}", "is not UTF-8 text");
    }

    /// <summary>True if an array or map has another item. They come in runs, each after its count.</summary>
    /// <param name="left">The items that are left in the current run. It starts at 0.</param>
    public bool HasItem(ref int left, int bytesOfItem = BytesOfValue)
    {
        left = left > 0 ? left : ReadItemCount(bytesOfItem);
        return left-- > 0;
    }

    private int ReadItemCount(int bytesOfItem)
    {
        long count = ReadLong();
        if (count < 0)
        {
            // The items' size follows, for readers that skip them.
            ReadLong();
            count = -count;
        }

        count = count is < 0 or > int.MaxValue ? int.MaxValue : count;
        Spend(count * bytesOfItem);
        return (int)count;
    }

    /// <summary>Passes over a value that nobody wants.</summary>
    public void Skip(AvroType type, int depth = 0)
    {
        RequireDepth(depth);
        switch (type.Kind)
        {
            case AvroKind.Union:
                Skip(type.Parts[ReadIndex(type.Parts.Count)], depth);
                break;
            case AvroKind.Record:
                Spend((long)type.Parts.Count * BytesOfValue);
                foreach (AvroType field in type.Parts)
                {
                    Skip(field, depth + 1);
                }

                break;
            case AvroKind.Array or AvroKind.Map:
                SkipItems(type, depth);
                break;
            case AvroKind.Boolean or AvroKind.Int or AvroKind.Long or AvroKind.Enum:
                ReadLong();
                break;
            case AvroKind.Bytes or AvroKind.String:
                ReadBytes();
                break;
            case AvroKind.Float or AvroKind.Double:
                Read(type.Kind == AvroKind.Float ? sizeof(float) : sizeof(double));
                break;
            default:
                Read(type.Size);
                break;
        }
    }

    public static void RequireDepth(int depth)
    {
        if (depth > Limits.Depth)
        {
            throw new InsufficientMemoryException($"a value is nested deeper than the limit of {Limits.Depth} levels");
        }
    }

    public static InvalidDataException Mismatch() => new("a block's bytes do not match the schema");

    private void SkipItems(AvroType type, int depth)
    {
        for (int left = 0; HasItem(ref left);)
        {
            if (type.Kind == AvroKind.Map)
            {
                ReadBytes();
            }

            Skip(type.Parts[0], depth + 1);
        }
    }
}

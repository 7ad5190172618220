using System.Text;

namespace LakeEtl.Engine.Formats.Avro;

/// <summary>
/// An open file: a header with the schema, then blocks of records that each end with the header's marker.
/// </summary>
internal sealed class AvroContainer : IDisposable
{
    private const int MarkerBytes = 16;
    private const int MostHeaderBytes = 16 * 1024 * 1024;
    private const int BufferBytes = 16 * 1024;

    /// <summary>A record of only nulls takes no bytes, so nothing else bounds their count.</summary>
    private const int MostRecordsWithoutBytes = 1_000_000;

    private readonly Stream _stream;
    private readonly byte[] _marker = new byte[MarkerBytes];
    private readonly ByteBuffer _stored = new();
    private AvroCodec.Expander _expand = AvroCodec.Named("null");

    private AvroContainer(Stream stream) => _stream = new BufferedStream(stream, BufferBytes);

    /// <summary>The schema's JSON.</summary>
    public string Schema { get; private set; } = "";

    /// <summary>True if Spark wrote the file with Julian dates before 1582.</summary>
    public bool HasHybridCalendar { get; private set; }

    public long Position { get; private set; }

    private static ReadOnlySpan<byte> Magic => "Obj\u0001"u8;

    public static AvroContainer Open(SourceFile file, CancellationToken cancellation)
    {
        var container = new AvroContainer(file.Entry.Path.Storage.OpenRead(file.Entry, cancellation));
        try
        {
            return AvroErrors.Decode(file, container.TryReadHeader)
                ? container
                : throw FileKind.Mismatch(file.Entry, "an Avro file", cancellation);
        }
        catch
        {
            container.Dispose();
            throw;
        }
    }

    /// <summary>
    /// Puts the next block's records in the buffer, and returns their count. Null at the end of the file.
    /// </summary>
    public long? ReadBlock(ByteBuffer block)
    {
        if (_stream.ReadByte() is not (>= 0 and int first))
        {
            return null;
        }

        long count = ReadLong(first), length = ReadLong();
        Read(length <= AvroCodec.MostBlockBytes ? length : throw AvroCodec.TooLarge());
        block.Clear();
        _expand(_stored, block);
        if (count < 0 || !Read(MarkerBytes).SequenceEqual(_marker))
        {
            throw new InvalidDataException("a block does not end with the file's marker");
        }

        return count <= Math.Max(block.Length, MostRecordsWithoutBytes) ? count : throw new InsufficientMemoryException(
            "a block counts more records than it has bytes, and more than the limit of 1,000,000 for such a block");
    }

    public void Dispose() => _stream.Dispose();

    private bool TryReadHeader()
    {
        Span<byte> start = stackalloc byte[Magic.Length];
        Position = _stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        if (!Magic.StartsWith(start[..(int)Position]))
        {
            return false;
        }

        var notes = new Dictionary<string, string>();
        for (long left = ReadEntryCount(); left > 0; left = left > 1 ? left - 1 : ReadEntryCount())
        {
            (string key, string value) = (ReadHeaderText(), ReadHeaderText());
            Schema = key == "avro.schema" ? value : Schema;
            _expand = key == "avro.codec" ? AvroCodec.Named(value) : _expand;
            if (key.StartsWith("org.apache.spark.", StringComparison.Ordinal))
            {
                notes[key] = value;
            }
        }

        HasHybridCalendar = notes.Count > 0 && SparkCalendar.IsHybrid(notes);
        Read(MarkerBytes).CopyTo(_marker);
        return Schema.Length > 0 ? true : throw new InvalidDataException("its header has no schema");
    }

    private long ReadEntryCount()
    {
        long count = ReadLong();
        if (count < 0)
        {
            // The entries' size follows.
            ReadLong();
        }

        return count < 0 ? -count : count;
    }

    private string ReadHeaderText()
    {
        long length = ReadLong();
        return length <= MostHeaderBytes - Position
            ? Encoding.UTF8.GetString(Read(length))
            : throw new InsufficientMemoryException("its header is larger than the limit of 16 MB");
    }

    /// <summary>Reads that many bytes, which are valid until the next call.</summary>
    private Span<byte> Read(long length)
    {
        int count = length >= 0 ? (int)length : throw new InvalidDataException("a length in it is negative");
        _stored.Clear();
        _stream.ReadExactly(_stored.GetSpan(count)[..count]);
        _stored.Advance(count);
        Position += count;
        return _stored.Span;
    }

    private long ReadLong() => ReadLong(_stream.ReadByte());

    private long ReadLong(int next)
    {
        ulong bits = 0;
        for (int shift = 0; shift < 64; shift += 7, next = _stream.ReadByte())
        {
            Position++;
            bits |= next >= 0 ? (ulong)(next & 0x7F) << shift : throw new EndOfStreamException();
            if (next < 0x80)
            {
                return (long)(bits >> 1) ^ -(long)(bits & 1);
            }
        }

        throw new InvalidDataException("a number in it has no end");
    }
}

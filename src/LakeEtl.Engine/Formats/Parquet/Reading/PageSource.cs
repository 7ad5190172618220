using System.IO.Hashing;
using LakeEtl.Engine.Formats.Parquet.Encodings;
using LakeEtl.Engine.Formats.Parquet.Metadata;

namespace LakeEtl.Engine.Formats.Parquet.Reading;

/// <summary>
/// A page with its compression undone. The field ids in <paramref name="Details"/> depend on its type.
/// </summary>
internal readonly record struct Page(PageType Type, ThriftStruct Details, ReadOnlyMemory<byte> Content);

/// <summary>Reads a column chunk's pages, a window of bytes at a time.</summary>
/// <param name="fetched">The chunk's bytes, if they came along with their neighbours'.</param>
internal sealed class PageSource(
    LakeEntry file,
    StoredChunk chunk,
    ArraySegment<byte> fetched,
    int windowBytes,
    ParquetExpansion expansion,
    CancellationToken cancellation) : IDisposable
{
    private const int UsualHeaderBytes = 1024;
    private const int MaxHeaderBytes = 16 * 1024 * 1024;

    private readonly PooledBytes _window = new();
    private readonly PooledBytes _expanded = new();
    private ArraySegment<byte> _unread = fetched;
    private long _position = chunk.Position;

    private long ChunkLeft => chunk.Position + chunk.Length - _position;

    /// <summary>The next data or dictionary page. Its content lasts until the next call.</summary>
    /// <param name="unwantedEntries">A data page of no more entries than this is left without content.</param>
    public Page Next(long unwantedEntries)
    {
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            ThriftStruct header = ReadHeader();
            int expandedLength = header.Count(PageField.ExpandedBytes);
            int storedLength = header.Count(PageField.StoredBytes);
            if (Math.Max(expandedLength, storedLength) > PlainTranscoder.MaxPageBytes)
            {
                throw PlainTranscoder.PageTooLarge();
            }

            ArraySegment<byte> stored = Take(storedLength);
            if (header.Int64(PageField.Checksum) is { } checksum && (uint)checksum != Crc32.HashToUInt32(stored))
            {
                throw new InvalidDataException("a page does not match its checksum");
            }

            var type = (PageType)header.Count(PageField.Type);
            if (type != PageType.Index)
            {
                ThriftStruct details = type switch
                {
                    PageType.Data => header.Struct(PageField.Data),
                    PageType.Dictionary => header.Struct(PageField.Dictionary),
                    PageType.DataV2 => header.Struct(PageField.DataV2),
                    _ => null,
                } ?? throw ThriftStruct.Incomplete();
                if (type != PageType.Dictionary && details.Count(DataPageField.EntryCount) <= unwantedEntries)
                {
                    return new Page(type, details, default);
                }

                return new Page(
                    type, details, Expand(stored, expandedLength, type == PageType.DataV2 ? details : null));
            }
        }
    }

    public void Dispose()
    {
        _window.Dispose();
        _expanded.Dispose();
    }

    // In a version 2 page the levels are never compressed, and the values need not be.
    private ArraySegment<byte> Expand(ArraySegment<byte> stored, int length, ThriftStruct? version2)
    {
        if (chunk.Codec == Codec.None || version2?.Bool(DataPageV2Field.IsCompressed) == false)
        {
            return stored;
        }

        int levels = checked(LevelBytes(DataPageV2Field.DefinitionBytes) + LevelBytes(DataPageV2Field.RepetitionBytes));
        expansion.CountPage(length, chunk.Codec);
        ArraySegment<byte> page = _expanded.Take(length, stored[..levels]);
        PageCodec.Expand(chunk.Codec, stored[levels..], page[levels..]);
        return page;

        int LevelBytes(int id) => version2?.Count(id) ?? 0;
    }

    // A header does not say how long it is, and its statistics can make it any size.
    private ThriftStruct ReadHeader()
    {
        for (long size = UsualHeaderBytes; ; size *= 16)
        {
            Fill(
                ChunkLeft > 0
                    ? (int)Math.Min(size, ChunkLeft)
                    : throw new InvalidDataException("it has fewer values than its footer says"));
            try
            {
                int length = new ThriftStruct(_unread).Length;
                return new ThriftStruct(Take(length).ToArray());
            }
            catch (Exception error)
                when (_unread.Count < ChunkLeft
                    && size < MaxHeaderBytes
                    && (error is InvalidDataException || ParquetErrors.IsOutOfBounds(error)))
            {
            }
        }
    }

    private ArraySegment<byte> Take(int count)
    {
        Fill(count);
        ArraySegment<byte> taken = _unread[..count];
        _unread = _unread[count..];
        _position += count;
        return taken;
    }

    // This may read past the chunk's stated end, which old versions of parquet-java put too early.
    private void Fill(int count)
    {
        if (count <= _unread.Count)
        {
            return;
        }

        int kept = _unread.Count;
        if (count > file.Length - _position)
        {
            throw new InvalidDataException("a page reaches past the file's end");
        }

        int length = (int)Math.Max(count, Math.Min(windowBytes, ChunkLeft));
        _unread = _window.Take(length, _unread);
        file.Path.Storage.ReadRange(file, _position + kept, _unread[kept..], cancellation);
    }
}

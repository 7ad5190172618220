using System.IO.Hashing;
using System.Runtime.CompilerServices;
using LakeEtl.Engine.Formats.Parquet.Encodings;
using LakeEtl.Engine.Formats.Parquet.Metadata;

namespace LakeEtl.Engine.Formats.Parquet.Writing;

/// <summary>What the footer says of one leaf in one row group. Positions count from the row group's start.</summary>
/// <param name="Entries">Values, nulls and empty lists.</param>
internal sealed record EncodedChunk(
    Leaf Leaf,
    int Start,
    int DataStart,
    int StoredBytes,
    long ExpandedBytes,
    long Entries,
    long Nulls,
    (byte[] Min, byte[] Max)? Range)
{
    public bool HasDictionary => DataStart > Start;
}

/// <summary>Turns batches into the pages of a row group. Its buffers serve one row group after another.</summary>
internal sealed class RowGroupEncoder(FileLayout layout)
{
    private const int PageRows = 64 * 1024;
    private const int PageBytes = 512 * 1024;

    private readonly ByteBuffer _output = new();
    private readonly ByteBuffer _plain = new();
    private readonly ByteBuffer _page = new();
    private readonly ByteBuffer _compressed = new();
    private readonly ChunkDictionary _dictionary = new();
    private readonly LevelEncoder _levels = new();
    private long _expandedBytes;

    public ReadOnlySpan<byte> Bytes => _output.Span;

    public int RowCount { get; private set; }

    public IReadOnlyList<EncodedChunk> Chunks { get; private set; } = [];

    /// <param name="leaves">The layout's leaves, or some neighbours among them.</param>
    public void Encode(
        IReadOnlyList<Leaf> leaves, IReadOnlyList<Batch> batches, long firstRow, CancellationToken cancellation)
    {
        _output.Clear();
        RowCount = batches.Sum(batch => batch.RowCount);
        var chunks = new List<EncodedChunk>();
        foreach (Leaf leaf in leaves)
        {
            cancellation.ThrowIfCancellationRequested();
            chunks.Add(EncodeChunk(leaf, batches, firstRow));
        }

        Chunks = chunks;
    }

    private EncodedChunk EncodeChunk(Leaf leaf, IReadOnlyList<Batch> batches, long firstRow)
    {
        List<PageContent> pages = EncodePlain(leaf, batches, firstRow);
        int values = pages.Sum(page => page.Values), start = _output.Length;
        bool mayHaveDictionary = layout.UsesDictionaries && leaf.Node.Physical != ParquetPhysicalType.Boolean;
        bool hasDictionary =
            values > 0 && mayHaveDictionary && _dictionary.TryBuild(_plain.Span, leaf.Node.Width, values);
        _expandedBytes = 0;
        if (hasDictionary)
        {
            WritePage(
                PageType.Dictionary,
                _dictionary.Entries,
                header => header.Struct(PageField.Dictionary, page => page
                    .Int32(DictionaryPageField.EntryCount, _dictionary.Count)
                    .Int32(DictionaryPageField.Encoding, (int)PageEncoding.PlainDictionary)));
        }

        int dataStart = _output.Length, firstValue = 0;
        long entries = 0;
        foreach (PageContent page in pages)
        {
            entries += WriteDataPage(leaf, page, hasDictionary ? firstValue : null);
            firstValue += page.Values;
        }

        (byte[], byte[])? range = ChunkStatistics.RangeOf(hasDictionary ? _dictionary.Entries : _plain.Span, leaf.Node);
        return new EncodedChunk(
            leaf, start, dataStart, _output.Length - start, _expandedBytes, entries, entries - values, range);
    }

    /// <summary>Encodes the whole chunk's values, and cuts it into pages between batches.</summary>
    private List<PageContent> EncodePlain(Leaf leaf, IReadOnlyList<Batch> batches, long firstRow)
    {
        _plain.Clear();
        var pages = new List<PageContent>();
        foreach (Batch batch in batches)
        {
            if (pages.Count == 0 || pages[^1].Rows >= PageRows || _plain.Length - pages[^1].Start >= PageBytes)
            {
                pages.Add(new PageContent { Start = _plain.Length });
            }

            Column[] columns = leaf.ColumnsOf(batch);
            PlainEncoder.Append(
                columns[^1].WithoutNulls(),
                leaf.Node,
                _plain,
                (index, value, reason) => DataErrors.DoesNotFit(
                    $"Row {firstRow + leaf.RowOf(columns, columns[^1].RowOfValue(index))}", leaf.Path[0], value, reason,
                    columns[^1].Type.Kind is LakeKind.Timestamp or LakeKind.TimestampTz
                        ? "Choose another unit with Export-LakeParquet -TimestampUnit, or change the value first."
                        : "Store the column in a wider form, or change the value first."));
            PageContent page = pages[^1];
            page.Batches.Add(columns);
            page.Rows += batch.RowCount;
            page.Values += columns[^1].Length - columns[^1].NullCount;
            page.End = _plain.Length;
            firstRow += batch.RowCount;
        }

        return pages;
    }

    /// <param name="firstIndex">Where the page's dictionary indexes start, or null for plain values.</param>
    private int WriteDataPage(Leaf leaf, PageContent content, int? firstIndex)
    {
        _page.Clear();
        int entries = _levels.Write(leaf, content.Batches, content.Rows, content.Values, _page);
        ReadOnlySpan<byte> plain = _plain.Span[content.Start..content.End];
        if (firstIndex is { } first)
        {
            int bitWidth = Math.Max(HybridEncoder.BitWidth(_dictionary.Count - 1), 1);
            _page.AppendValue((byte)bitWidth);
            HybridEncoder.Write(_dictionary.Indexes.Slice(first, content.Values), bitWidth, _page);
        }
        else if (leaf.Node.Physical == ParquetPhysicalType.Boolean)
        {
            WriteBits(plain);
        }
        else
        {
            _page.Append(plain);
        }

        PageEncoding encoding = firstIndex is null ? PageEncoding.Plain : PageEncoding.PlainDictionary;
        WritePage(PageType.Data, _page.Span, header => header.Struct(PageField.Data, page => page
            .Int32(DataPageField.EntryCount, entries)
            .Int32(DataPageField.Encoding, (int)encoding)
            .Int32(DataPageField.DefinitionEncoding, (int)PageEncoding.Rle)
            .Int32(DataPageField.RepetitionEncoding, (int)PageEncoding.Rle)));
        return entries;
    }

    [MethodImpl(Compile.AtOnce)]
    private void WriteBits(ReadOnlySpan<byte> bools)
    {
        int start = _page.Length;
        _page.AppendZeros((bools.Length + 7) / 8);
        Span<byte> bits = _page.Span[start..];
        for (int i = 0; i < bools.Length; i++)
        {
            bits[i >> 3] |= (byte)(Math.Min((int)bools[i], 1) << (i & 7));
        }
    }

    private void WritePage(PageType type, ReadOnlySpan<byte> page, Func<ThriftWriter, ThriftWriter> describe)
    {
        _compressed.Clear();
        PageCodec.Compress(layout.Codec, page, _compressed);
        int start = _output.Length;
        ThriftWriter header = new ThriftWriter(_output)
            .Int32(PageField.Type, (int)type)
            .Int32(PageField.ExpandedBytes, page.Length)
            .Int32(PageField.StoredBytes, _compressed.Length)
            .Int32(PageField.Checksum, (int)Crc32.HashToUInt32(_compressed.Span));
        describe(header).End();
        _expandedBytes += _output.Length - start + page.Length;
        _output.Append(_compressed.Span);
    }

    private sealed class PageContent
    {
        /// <summary>For each batch, its columns on the way down to the leaf.</summary>
        public List<Column[]> Batches { get; } = [];

        public int Rows { get; set; }

        public int Values { get; set; }

        /// <summary>Where its values lie among the chunk's plain bytes.</summary>
        public int Start { get; init; }

        public int End { get; set; }
    }
}

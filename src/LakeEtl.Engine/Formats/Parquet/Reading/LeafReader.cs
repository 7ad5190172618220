using System.Runtime.InteropServices;
using LakeEtl.Engine.Formats.Parquet.Encodings;
using LakeEtl.Engine.Formats.Parquet.Metadata;

namespace LakeEtl.Engine.Formats.Parquet.Reading;

/// <summary>
/// Decodes a column chunk some rows at a time, into values and the levels of its entries: values, nulls and empty
/// lists.
/// </summary>
internal sealed class LeafReader(StoredField leaf, PageSource pages, long entries, ParquetExpansion expansion)
    : IDisposable
{
    private const int Block = 4096;
    private const int MaxEntries = Limits.RecordBytes / sizeof(int);

    private readonly List<int> _definitions = [];
    private readonly List<int> _repetitions = [];

    // These levels are decoded ahead, to see where a row ends.
    private ArraySegment<int> _comingRepetitions = ArraySegment<int>.Empty;
    private long _chunkLeft = entries;
    private int _pageLeft;

    // These entries are passed over only when a later row is wanted, so that whole pages can stay compressed.
    private long _unwanted;
    private HybridDecoder? _definitionDecoder;
    private HybridDecoder? _repetitionDecoder;
    private HybridDecoder? _indexDecoder;
    private StoredValues? _dictionary;
    private ReadOnlyMemory<byte> _plain;

    public StoredValues Values { get; private set; } = new(leaf.Node.Width, 0, 0);

    public ReadOnlySpan<int> Definitions => CollectionsMarshal.AsSpan(_definitions);

    /// <summary>The list is empty for a leaf that is in no list.</summary>
    public ReadOnlySpan<int> Repetitions => CollectionsMarshal.AsSpan(_repetitions);

    public bool IsAtEnd => _chunkLeft == 0 && _pageLeft == 0;

    /// <summary>Replaces the values and levels with those of the next rows.</summary>
    public void Read(int rows)
    {
        Restart(rows);
        Append(rows);
    }

    /// <summary>
    /// Reads the next rows, but keeps only those at some ascending positions. The leaf must not be in a list.
    /// </summary>
    public void Pick(ReadOnlySpan<int> positions, int rows)
    {
        Restart(positions.Length);
        int next = 0;
        foreach (int position in positions)
        {
            _unwanted += position - next;
            Append(1);
            next = position + 1;
        }

        _unwanted += rows - next;
    }

    public void Dispose() => pages.Dispose();

    private void Restart(int rows)
    {
        double expectedBytes = Values.Data.Length * 1.1 * rows / Math.Max(_definitions.Count, 1);
        Values = new StoredValues(leaf.Node.Width, rows, (int)Math.Min(expectedBytes, Limits.RecordBytes), expansion);
        _definitions.Clear();
        _repetitions.Clear();
    }

    private void Append(int rows)
    {
        while (_unwanted > 0 && HasEntries())
        {
            SkipEntries((int)Math.Min(_unwanted, _pageLeft));
        }

        for (int count = 1; count > 0 && (rows > 0 || leaf.Present.Repetition > 0) && HasEntries();)
        {
            count = leaf.Present.Repetition > 0
                ? TakeRepetitions(ref rows)
                : Math.Min(Math.Min(rows, _pageLeft), Block);
            rows -= leaf.Present.Repetition > 0 ? 0 : count;
            ReadEntries(count);
        }

        if (rows > 0 || Repetitions is [not 0, ..])
        {
            throw new InvalidDataException("its rows are not those that its footer counts");
        }
    }

    private static void Decode(HybridDecoder? decoder, Span<int> levels, int highest)
    {
        levels.Clear();
        decoder?.Read(levels);
        if (!Bounds.Hold(levels, 0, highest))
        {
            throw new InvalidDataException("a page nests values deeper than its schema does");
        }
    }

    private static HybridDecoder? TakeLevels(ref ReadOnlyMemory<byte> content, int highest, int length)
    {
        HybridDecoder? decoder = highest == 0
            ? null
            : new HybridDecoder(content[..length], HybridEncoder.BitWidth(highest));
        content = content[length..];
        return decoder;
    }

    private static HybridDecoder? TakeLevelsWithLength(
        ref ReadOnlyMemory<byte> content, int highest, PageEncoding encoding)
    {
        if (highest == 0)
        {
            return null;
        }

        int length = encoding == PageEncoding.Rle
            ? MemoryMarshal.Read<int>(content.Span)
            : throw new NotSupportedException($"its levels have the encoding {encoding}");
        content = content[sizeof(int)..];
        return TakeLevels(ref content, highest, length);
    }

    /// <summary>
    /// Takes entries up to where one row too many would start, and counts off the rows that they start.
    /// </summary>
    private int TakeRepetitions(ref int rows)
    {
        if (_comingRepetitions.Count == 0)
        {
            int length = Math.Min(_pageLeft, Block);
            _comingRepetitions =
                new(_comingRepetitions.Array!.Length >= length ? _comingRepetitions.Array : new int[length], 0, length);
            Decode(_repetitionDecoder, _comingRepetitions, leaf.Present.Repetition);
        }

        ReadOnlySpan<int> coming = _comingRepetitions;
        int count = 0;
        for (; count < coming.Length && (coming[count] > 0 || rows > 0); count++)
        {
            rows -= coming[count] == 0 ? 1 : 0;
        }

        _repetitions.AddRange(coming[..count]);
        _comingRepetitions = _comingRepetitions[count..];
        return _repetitions.Count <= MaxEntries
            ? count
            : throw new InsufficientMemoryException(
                "neighbouring rows hold more than the limit of 16 million list elements");
    }

    private void ReadEntries(int count)
    {
        CollectionsMarshal.SetCount(_definitions, _definitions.Count + count);
        Span<int> definitions = CollectionsMarshal.AsSpan(_definitions)[^count..];
        Decode(_definitionDecoder, definitions, leaf.Present.Definition);
        _pageLeft -= count;
        int values = definitions.Count(leaf.Present.Definition);
        if (_indexDecoder is null)
        {
            _plain = _plain[Values.AppendPlain(_plain.Span, values)..];
        }
        else if (values > 0)
        {
            Span<int> indexes = stackalloc int[values];
            _indexDecoder.Read(indexes);
            Values.AppendFrom(_dictionary ?? throw new InvalidDataException("its dictionary is missing"), indexes);
        }
    }

    private void SkipEntries(int count)
    {
        int values = _definitionDecoder?.SkipCounting(count, leaf.Present.Definition) ?? count;
        _pageLeft -= count;
        _unwanted -= count;
        if (_indexDecoder is not null)
        {
            _indexDecoder.Skip(values);
        }
        else
        {
            _plain = _plain[StoredValues.LengthOfPlain(_plain.Span, leaf.Node.Width, values)..];
        }
    }

    private bool HasEntries()
    {
        while (_pageLeft == 0 && _chunkLeft > 0)
        {
            Page page = pages.Next(unwantedEntries: _unwanted);
            int count = page.Details.Count(DataPageField.EntryCount);
            if (page.Type == PageType.Dictionary)
            {
                SetDictionary(ToPlain(page.Content, PageEncoding.Plain, count).Span, count);
            }
            else
            {
                _pageLeft = count <= _chunkLeft
                    ? count
                    : throw new InvalidDataException("it has more values than its footer says");
                _chunkLeft -= count;
                if (count <= _unwanted)
                {
                    _unwanted -= count;
                    _pageLeft = 0;
                }
                else
                {
                    StartDataPage(page);
                }
            }
        }

        return _pageLeft > 0;
    }

    private ReadOnlyMemory<byte> ToPlain(ReadOnlyMemory<byte> content, PageEncoding encoding, int count) =>
        new PlainTranscoder(expansion).ToPlain(content, encoding, leaf.Node, count);

    private void SetDictionary(ReadOnlySpan<byte> plain, int count)
    {
        _dictionary = new StoredValues(leaf.Node.Width, 0, 0, expansion);
        _dictionary.AppendPlain(plain, count);
    }

    private void StartDataPage(Page page)
    {
        (PageType type, ThriftStruct details, ReadOnlyMemory<byte> content) = page;
        (int definition, int repetition) = leaf.Present;
        bool isFirstVersion = type == PageType.Data;
        _repetitionDecoder = isFirstVersion
            ? TakeLevelsWithLength(
                ref content, repetition, (PageEncoding)details.Count(DataPageField.RepetitionEncoding))
            : TakeLevels(ref content, repetition, details.Count(DataPageV2Field.RepetitionBytes));
        _definitionDecoder = isFirstVersion
            ? TakeLevelsWithLength(
                ref content, definition, (PageEncoding)details.Count(DataPageField.DefinitionEncoding))
            : TakeLevels(ref content, definition, details.Count(DataPageV2Field.DefinitionBytes));
        (_indexDecoder, _plain) = (null, default);
        var encoding = (PageEncoding)details.Count(isFirstVersion ? DataPageField.Encoding : DataPageV2Field.Encoding);
        if (content.IsEmpty)
        {
            return;
        }

        if (encoding is PageEncoding.PlainDictionary or PageEncoding.RleDictionary)
        {
            _indexDecoder = new HybridDecoder(content[1..], content.Span[0]);
        }
        else if (encoding == PageEncoding.Rle && leaf.Node.Physical == ParquetPhysicalType.Boolean)
        {
            SetDictionary([0, 1], 2);
            _indexDecoder = TakeLevelsWithLength(ref content, 1, encoding);
        }
        else
        {
            _plain = ToPlain(content, encoding, _pageLeft);
        }
    }
}

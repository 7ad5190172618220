using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>
/// Where a record starts in its chunk, and which of <see cref="CsvRecords.AllEnds"/> are those of its fields.
/// </summary>
internal readonly record struct CsvRow(int Start, int FirstEnd, int FieldCount);

/// <summary>
/// Steps through a chunk's records. A strict chunk, as nearly all are, is split at once, and another field by field.
/// Its lists serve one chunk after another.
/// </summary>
internal sealed class CsvRecords
{
    private readonly List<int> _fieldEnds = [];
    private readonly List<int> _recordEnds = [];
    private readonly List<int> _endsOfOne = [];
    private CsvChunk _chunk = null!;
    private CsvSyntax _syntax = null!;
    private int _records;
    private int _next;
    private int _counted;
    private long _line;

    public RecordExtent Current { get; private set; }

    public CsvRow Row { get; private set; }

    /// <summary>The count stops at one more than the limit.</summary>
    public int FieldCount => Row.FieldCount;

    /// <summary>Where each field so far ends in the chunk.</summary>
    public ReadOnlySpan<int> AllEnds => CollectionsMarshal.AsSpan(_fieldEnds);

    public void Open(CsvChunk chunk, CsvSyntax syntax)
    {
        (_chunk, _syntax, _records, _next, _counted, _line) = (chunk, syntax, 0, 0, 0, chunk.FirstLine);
        _fieldEnds.Clear();
        _recordEnds.Clear();
        if (chunk.IsStrict)
        {
            syntax.Strict!.Split(chunk.Text, _fieldEnds, _recordEnds);
        }
    }

    /// <param name="text">The chunk's text.</param>
    [MethodImpl(Compile.Inline)]
    public bool MoveNext(ReadOnlySpan<byte> text)
    {
        if (_next == text.Length)
        {
            return false;
        }

        if (_chunk.IsStrict)
        {
            int first = _records == 0 ? 0 : _recordEnds[_records - 1], end = _recordEnds[_records++];
            Row = new CsvRow(_next, first, Math.Min(end - first, Limits.Columns + 1));
            Current = new RecordExtent(_next, _fieldEnds[end - 1]);
        }
        else
        {
            SplitNext(text);
        }

        _next = TextLines.Next(text, Current.End);
        return true;
    }

    [MethodImpl(Compile.Inline)]
    public Range FieldAt(int index) =>
        (index == 0
            ? Row.Start
            : _fieldEnds[Row.FirstEnd + index - 1] + _syntax.DelimiterLength).._fieldEnds[Row.FirstEnd + index];

    /// <summary>The line of a place in the current record. Lines are counted only when a message needs one.</summary>
    public long LineOf(int position)
    {
        _line += TextLines.CountBreaks(_chunk.Text[_counted..Current.Start]);
        _counted = Current.Start;
        return _line + TextLines.CountBreaks(_chunk.Text[Current.Start..position]);
    }

    private void SplitNext(ReadOnlySpan<byte> text)
    {
        Current = _syntax.Split(text, _next, isFinal: true, _endsOfOne)!.Value;
        Row = new CsvRow(_next, _fieldEnds.Count, _endsOfOne.Count);
        _fieldEnds.AddRange(_endsOfOne);
    }
}

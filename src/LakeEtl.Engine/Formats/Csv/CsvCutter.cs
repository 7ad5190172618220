using System.Buffers;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>
/// Whole records, which one worker can read without knowing what came before. Dispose it when they have been read.
/// </summary>
/// <param name="IsStrict">True if <see cref="StrictCsv"/> can split them.</param>
internal sealed record CsvChunk(byte[] Buffer, Range Range, long FirstLine, bool IsStrict) : IDisposable
{
    public ReadOnlySpan<byte> Text => Buffer.AsSpan(Range);

    public void Dispose() => CsvCutter.Release(Buffer);
}

/// <summary>Reads a file's UTF-8 text, and cuts it into chunks between records.</summary>
internal sealed class CsvCutter(Stream stream, SourceFile file, CancellationToken cancellation) : IDisposable
{
    public const int WideColumns = 200;

    private const int ChunkBytes = 512 * 1024;

    // Each column of a chunk has a cost of its own, which a few rows would not repay.
    private const int WideChunkBytes = 4 * ChunkBytes;

    // The buffer holds the largest record, its CRLF, and a byte to see that the break is whole.
    private const int MostBytes = Limits.RecordBytes + 3;

    // The list of all fields of a huge record could be four times its size.
    private const int MostStrictBytes = 2 * WideChunkBytes;

    private readonly List<int> _ends = [];
    private byte[] _buffer = ArrayPool<byte>.Shared.Rent(ChunkBytes);
    private int _chunkBytes = ChunkBytes;
    private int _start;
    private int _end;

    /// <summary>The line that <see cref="Lines"/> starts with.</summary>
    public long Line { get; private set; } = 1;

    /// <summary>True if <see cref="Lines"/> reaches the end of the file.</summary>
    public bool IsFinal { get; private set; }

    /// <summary>The whole lines that have been read and not yet taken.</summary>
    public ReadOnlySpan<byte> Lines => IsFinal ? Waiting : TextLines.Whole(Waiting);

    public bool CanReadMore => !IsFinal && Waiting.Length < MostBytes;

    /// <summary>All that has been read and not yet taken.</summary>
    public ReadOnlySpan<byte> Waiting => _buffer.AsSpan(_start.._end);

    /// <summary>True if <see cref="Cut"/> ends before each directive of a <see cref="W3cLog"/>.</summary>
    public bool StopsAtDirectives { get; set; }

    public bool IsRewritten => stream is RewrittenText;

    public bool IsAtEnd => IsFinal && _start == _end;

    public static void Release(byte[] buffer)
    {
        if (buffer.Length is ChunkBytes or WideChunkBytes)
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    /// <summary>
    /// Call only when the text that waits is not enough: fails if a record of the largest size would have ended in it.
    /// </summary>
    public void ReadMore()
    {
        cancellation.ThrowIfCancellationRequested();
        if (!CanReadMore)
        {
            throw DataErrors.LimitExceeded.With(
                $"{FormatErrors.Place(file, Line)}: the record is larger than the limit of 64 MB. "
                + "Check for a quote that is not closed, and that the file is CSV.");
        }

        if (_end == _buffer.Length)
        {
            Release(MoveWaitingText());
        }

        _end += stream.ReadAtLeast(_buffer.AsSpan(_end), _buffer.Length - _end, throwOnEndOfStream: false);
        IsFinal = _end < _buffer.Length;
    }

    /// <summary>The next line without its break; empty at the end of the file.</summary>
    public ReadOnlySpan<byte> PeekLine()
    {
        while (Lines.IsEmpty && !IsFinal)
        {
            ReadMore();
        }

        return Lines[..TextLines.End(Lines, 0)];
    }

    /// <summary>False at the end of the file.</summary>
    public bool SkipLine()
    {
        int end = PeekLine().Length;
        bool hasLine = !Lines.IsEmpty;
        Skip(TextLines.Next(Lines, end));
        return hasLine;
    }

    public void Skip(int count)
    {
        Line += TextLines.CountBreaks(Waiting[..count]);
        _start += count;
    }

    /// <summary>Goes on with the rest of the file as another stream rewrites it.</summary>
    public void Rewrite(Func<CsvCutter, RewrittenText> rewrite)
    {
        stream =
            rewrite(new CsvCutter(new JoinedStream(Waiting.ToArray(), stream), file, cancellation) { Line = Line });
        (_start, _end, IsFinal) = (0, 0, false);
    }

    public void ExpectColumns(int count) => _chunkBytes = count >= WideColumns ? WideChunkBytes : ChunkBytes;

    /// <summary>The result is null at the end of the file, or at a directive.</summary>
    public CsvChunk? Cut(CsvSyntax syntax)
    {
        for (; !IsFinal || _start < _end; ReadMore())
        {
            ReadOnlySpan<byte> lines = Lines;
            int directive = StopsAtDirectives ? W3cLog.FindDirective(lines) : -1;
            if (directive == 0)
            {
                return null;
            }

            bool isWhole = IsFinal || directive > 0;
            lines = directive > 0 ? lines[..directive] : lines;
            int? strict = lines.Length <= MostStrictBytes ? syntax.Strict?.LengthOfRecords(lines) : null;
            bool isStrict = strict is not null && (!isWhole || strict == lines.Length);
            int length = isWhole ? lines.Length : strict ?? WholeRecords(syntax, lines);
            if (length > 0)
            {
                (int start, long line) = (_start, Line);
                Skip(length);
                return new CsvChunk(MoveWaitingText(), start..(start + length), line, isStrict);
            }
        }

        return null;
    }

    public void Dispose()
    {
        (stream as RewrittenText)?.Dispose();
        Release(_buffer);
        _buffer = [];
    }

    private int WholeRecords(CsvSyntax syntax, ReadOnlySpan<byte> lines)
    {
        int length = 0;
        while (length < lines.Length && syntax.Split(lines, length, isFinal: false, _ends) is { } record)
        {
            length = TextLines.Next(lines, record.End);
        }

        return length;
    }

    /// <summary>Goes on in a new buffer that has room, and returns the old one.</summary>
    private byte[] MoveWaitingText()
    {
        byte[] old = _buffer;
        int count = Waiting.Length;
        int size = count <= _chunkBytes / 2 ? _chunkBytes : count >= MostBytes / 16 ? MostBytes : 4 * count;
        byte[] fresh = size is ChunkBytes or WideChunkBytes
            ? ArrayPool<byte>.Shared.Rent(size)
            : GC.AllocateUninitializedArray<byte>(size);
        Waiting.CopyTo(fresh);
        (_buffer, _start, _end) = (fresh, 0, count);
        return old;
    }
}

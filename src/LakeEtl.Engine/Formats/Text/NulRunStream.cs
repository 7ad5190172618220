namespace LakeEtl.Engine.Formats.Text;

/// <summary>
/// Leaves out the runs of NULs that a crash, a rotated log or a file of reserved size has between lines and at its end.
/// Any other NUL may be part of a value, and stays.
/// </summary>
/// <param name="report">It is given the line of a run, and whether the run was left out.</param>
internal sealed class NulRunStream(Utf8Stream source, Action<long, bool> report) : ForwardReadStream
{
    /// <summary>Fewer NULs than this may be meant.</summary>
    public const int ShortestGap = 4;

    private const byte LineBreak = (byte)'\n';

    private readonly ByteBuffer _copy = new(0);
    private ReadOnlyMemory<byte> _held;
    private byte _beforeRun = LineBreak;
    private long _runLength;
    private long _nulsToGive;
    private long _line;

    public override int Read(Span<byte> buffer)
    {
        while (_nulsToGive == 0)
        {
            if (_held.IsEmpty)
            {
                ReadOnlySpan<byte> text = buffer[..source.Read(buffer)];
                if (_runLength == 0 && !text.Contains((byte)0))
                {
                    // Nearly every file goes only this way, without a copy.
                    _beforeRun = text.IsEmpty ? _beforeRun : text[^1];
                    return text.Length;
                }

                Hold(text);
            }

            if (_held.Span is [0, ..])
            {
                ExtendRun();
            }
            else if (_runLength > 0)
            {
                EndRun(_held.IsEmpty ? null : _held.Span[0]);
            }
            else
            {
                return TakeText(buffer);
            }
        }

        int count = (int)Math.Min(_nulsToGive, buffer.Length);
        buffer[..count].Clear();
        _nulsToGive -= count;
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        source.Dispose();
        base.Dispose(disposing);
    }

    private static bool IsInWord(byte? value) =>
        value is { } known && (known > 0x7F || char.IsLetterOrDigit((char)known));

    private void Hold(ReadOnlySpan<byte> text)
    {
        _copy.Clear();
        _copy.Append(text);
        _held = _copy.Memory;
        _line = source.Line - text.Count(LineBreak);
    }

    private void ExtendRun()
    {
        int count = _held.Span.IndexOfAnyExcept((byte)0) is >= 0 and int end ? end : _held.Length;
        _runLength += count;
        _held = _held[count..];
    }

    /// <param name="next">It is null at the end of the file.</param>
    private void EndRun(byte? next)
    {
        bool startsLine = _beforeRun is LineBreak or (byte)'\r';
        bool isWholeField = next is (byte)',' or (byte)';' or (byte)'|' or (byte)'\t';
        bool isGap = next is null
            ? _runLength > 1 || startsLine || IsInWord(_beforeRun) || _beforeRun == '"'
            : _runLength >= ShortestGap && startsLine && !isWholeField;

        // bcp writes one NUL for empty text.
        if (isGap || _runLength > 1 || IsInWord(_beforeRun) || IsInWord(next))
        {
            report(_line, isGap);
        }

        _nulsToGive = isGap ? 0 : _runLength;
        _runLength = 0;
    }

    private int TakeText(Span<byte> buffer)
    {
        ReadOnlySpan<byte> text = _held.Span[..Math.Min(_held.Length, buffer.Length)];
        text = text.IndexOf((byte)0) is >= 0 and int end ? text[..end] : text;
        text.CopyTo(buffer);
        _held = _held[text.Length..];
        _line += text.Count(LineBreak);
        _beforeRun = text[^1];
        return text.Length;
    }
}

using System.Buffers;
using System.Runtime.InteropServices;
using System.Text.Unicode;

namespace LakeEtl.Engine.Formats.Text;

/// <summary>
/// Gives a file's UTF-16 lines as UTF-8, and its narrow lines as they are. In Windows PowerShell, <c>&gt;&gt;</c> adds
/// UTF-16 to any file and <c>Add-Content</c> narrow text, so a log may change between the two at any line.
/// </summary>
/// <exception cref="InvalidDataException">The text that comes next can't be read. The message says why.</exception>
internal sealed class MixedUtf16Stream(Stream source, bool startsWide) : ForwardReadStream
{
    private const int WindowBytes = 8 * 1024;

    private byte[] _held = [];
    private int _heldStart;
    private byte[]? _window;
    private byte[]? _converted;
    private ReadOnlyMemory<byte> _ready;
    private bool _isWide = startsWide;
    private bool _isAtLineStart = true;
    private bool _hasEnded;

    /// <summary>True if a UTF-16 line had more than ASCII, which no legacy code page would then read rightly.</summary>
    public bool GaveNonAscii { get; private set; }

    public override int Read(Span<byte> buffer)
    {
        while (_ready.IsEmpty && !(_hasEnded && _heldStart == _held.Length))
        {
            if (_isWide)
            {
                _ready = ReadWide();
            }
            else if (_converted is not null || buffer.Length < Utf16Lines.Evidence)
            {
                _window ??= new byte[WindowBytes];
                _ready = _window.AsMemory(0, ReadNarrow(_window));
            }
            else if (ReadNarrow(buffer) is > 0 and int count)
            {
                // Nearly every file goes only this way, without a copy.
                return count;
            }
        }

        return JoinedStream.Take(ref _ready, buffer);
    }

    protected override void Dispose(bool disposing)
    {
        source.Dispose();
        base.Dispose(disposing);
    }

    private int ReadNarrow(Span<byte> buffer)
    {
        ReadOnlySpan<byte> bytes = buffer[..Fill(buffer)];
        bool isEnd = bytes.Length < buffer.Length;
        int wide = Utf16Lines.FindWide(bytes, isEnd, out bool isAligned);
        if (wide == 0 && !(isAligned && _isAtLineStart))
        {
            throw new InvalidDataException(
                "the text turns to UTF-16 in the middle of a line, or to big-endian UTF-16. Save it in one encoding.");
        }

        // A line that has only begun waits for the rest of it, which may show it to be UTF-16.
        int lastLine = bytes.LastIndexOf((byte)'\n') + 1;
        bool waits = !isEnd
            && lastLine > 0
            && (bytes.Length - lastLine < Utf16Lines.Evidence || bytes[lastLine..].Contains((byte)0));
        int count = waits ? lastLine : bytes.Length;
        count = wide >= 0 ? wide : count;
        _isWide = wide == 0;
        _isAtLineStart = count == 0 || bytes[count - 1] == '\n';
        Hold(bytes[count..]);
        return count;
    }

    private ReadOnlyMemory<byte> ReadWide()
    {
        _window ??= new byte[WindowBytes];
        _converted ??= new byte[WindowBytes / 2 * 3];
        ReadOnlySpan<byte> rest = _window.AsSpan(0, Fill(_window));
        bool isEnd = rest.Length < WindowBytes;
        int length = 0;
        while (!rest.IsEmpty && (isEnd || rest.Length > WindowBytes / 2))
        {
            if (_isAtLineStart && Utf16Lines.StartsNarrow(rest, isEnd))
            {
                _isWide = false;
                break;
            }

            rest = _isAtLineStart && rest is [0xFF, 0xFE, ..] ? rest[2..] : rest;
            ReadOnlySpan<char> line = MemoryMarshal.Cast<byte, char>(rest);
            line = line.IndexOf('\n') is >= 0 and int end ? line[..(end + 1)] : line;
            OperationStatus status = Utf8.FromUtf16(
                line, _converted.AsSpan(length), out int read, out int written, replaceInvalidSequences: false, isEnd);
            if (status == OperationStatus.InvalidData || rest.Length == 1)
            {
                // The lines before it go first, so that the error names the right one.
                if (length > 0)
                {
                    break;
                }

                throw new InvalidDataException("the bytes are not valid utf-16. Name the encoding with -Encoding.");
            }

            _isAtLineStart = line is [.., '\n'];
            GaveNonAscii |= written != read;
            length += written;
            rest = rest[(2 * read)..];
        }

        Hold(rest);
        return _converted.AsMemory(0, length);
    }

    /// <summary>Fills the buffer unless the file ends.</summary>
    private int Fill(Span<byte> buffer)
    {
        int count = Math.Min(buffer.Length, _held.Length - _heldStart);
        _held.AsSpan(_heldStart, count).CopyTo(buffer);
        _heldStart += count;
        if (count < buffer.Length && !_hasEnded)
        {
            count += source.ReadAtLeast(buffer[count..], buffer.Length - count, throwOnEndOfStream: false);
            _hasEnded = count < buffer.Length;
        }

        return count;
    }

    /// <summary>Puts bytes back, to be read next.</summary>
    private void Hold(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length > _heldStart)
        {
            (_held, _heldStart) = ([.. bytes, .. _held.AsSpan(_heldStart)], 0);
            return;
        }

        _heldStart -= bytes.Length;
        bytes.CopyTo(_held.AsSpan(_heldStart));
    }
}

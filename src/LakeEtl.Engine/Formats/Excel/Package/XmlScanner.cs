using System.Buffers;
using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Unicode;

namespace LakeEtl.Engine.Formats.Excel.Package;

/// <summary>
/// Goes from tag to tag of a workbook's XML, in UTF-8 and in bounded memory. Names lose their prefix, so the strict
/// format reads like the usual one. What a member returns is valid until the scanner moves.
/// </summary>
internal sealed class XmlScanner(PartStream part) : IDisposable
{
    private const int FirstBufferBytes = 64 * 1024;

    private Stream? _source;
    private byte[] _buffer = ArrayPool<byte>.Shared.Rent(FirstBufferBytes);
    private int _position;
    private int _end;
    private int _depth;
    private bool _hasRoot;
    private Extent _name;
    private (Extent Name, Extent Value)[] _attributes = new (Extent, Extent)[16];
    private int _attributeCount;

    public PartStream Part => part;

    /// <summary>True at an end tag, such as <c>&lt;/a&gt;</c>.</summary>
    public bool IsEnd { get; private set; }

    /// <summary>True at an empty element, such as <c>&lt;a/&gt;</c>.</summary>
    public bool IsEmpty { get; private set; }

    public int Depth => _depth;

    public ReadOnlySpan<byte> Name => Bytes(_name);

    private ReadOnlySpan<byte> Rest => _buffer.AsSpan(_position, _end - _position);

    public bool Starts(ReadOnlySpan<byte> name) => !IsEnd && Name.SequenceEqual(name);

    /// <summary>Moves to the next tag. False at the end of the part.</summary>
    public bool Next()
    {
        while (SkipToMarkup())
        {
            if (!Has(2))
            {
                throw Broken();
            }

            if (_buffer[_position + 1] is (byte)'!' or (byte)'?')
            {
                TakeOtherMarkup(null);
                continue;
            }

            while (!TryTakeTag())
            {
                Require(Fill());
            }

            return true;
        }

        Require(_depth == 0 && _hasRoot);
        return false;
    }

    /// <summary>Moves to the next start tag inside the element that had this depth. False at its end tag.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool NextInside(int depth)
    {
        while (Next() && _depth >= depth)
        {
            if (!IsEnd)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Moves from a start tag to its end tag.</summary>
    public void SkipElement()
    {
        if (IsEmpty)
        {
            return;
        }

        int depth = _depth;
        while (NextInside(depth))
        {
        }
    }

    /// <summary>An attribute as it is written, or nothing.</summary>
    public ReadOnlySpan<byte> BytesOf(ReadOnlySpan<byte> attribute)
    {
        for (int i = 0; i < _attributeCount; i++)
        {
            if (Bytes(_attributes[i].Name).SequenceEqual(attribute))
            {
                return Bytes(_attributes[i].Value);
            }
        }

        return default;
    }

    /// <inheritdoc cref="BytesOf(ReadOnlySpan{byte})"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> BytesOf(char attribute)
    {
        for (int i = 0; i < _attributeCount; i++)
        {
            Extent name = _attributes[i].Name;
            if (name.Length == 1 && _buffer[name.Start] == attribute)
            {
                return Bytes(_attributes[i].Value);
            }
        }

        return default;
    }

    /// <summary>An attribute's text, or null if it is absent or empty.</summary>
    public string? TextOf(ReadOnlySpan<byte> attribute) => BytesOf(attribute) is { IsEmpty: false } value
        ? System.Net.WebUtility.HtmlDecode(Encoding.UTF8.GetString(value))
        : null;

    public int? NumberOf(ReadOnlySpan<byte> attribute) =>
        Utf8Parser.TryParse(BytesOf(attribute), out int number, out _) ? number : null;

    public bool IsSet(ReadOnlySpan<byte> attribute) => TextOf(attribute) is "1" or "true" or "on";

    /// <summary>Appends the text between this start tag and the next tag.</summary>
    public void ReadText(ByteBuffer output)
    {
        int start = output.Length;
        while (!IsEmpty && TakeText(output))
        {
            if (output.Length > Limits.RecordBytes)
            {
                throw ExcelLimits.TooLarge(part.Address, "a row");
            }
        }

        if (!Utf8.IsValid(output.Span[start..]))
        {
            throw part.Damaged("has text that is not UTF-8");
        }
    }

    public void Dispose()
    {
        _source?.Dispose();
        part.Dispose();
        ArrayPool<byte>.Shared.Return(_buffer);
        _buffer = [];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> Bytes(Extent extent) => _buffer.AsSpan(extent.Start, extent.Length);

    private LakeException Broken() => part.Damaged("is not valid XML");

    private void Require(bool condition)
    {
        if (!condition)
        {
            throw Broken();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool SkipToMarkup() => (_position < _end && _buffer[_position] == '<') || SkipText();

    private bool SkipText()
    {
        int found;
        while ((found = Rest.IndexOf((byte)'<')) < 0)
        {
            _position = _end;
            if (!Fill())
            {
                return false;
            }
        }

        _position += found;
        return true;
    }

    /// <summary>False if the buffer ends within the tag.</summary>
    private bool TryTakeTag()
    {
        ReadOnlySpan<byte> bytes = _buffer.AsSpan(0, _end);
        bool isEnd = bytes[_position + 1] == '/';
        int at = _position + (isEnd ? 2 : 1);
        _name = TakeName(bytes, ref at);
        _attributeCount = 0;
        while (at < bytes.Length && bytes[at] != '>')
        {
            if (bytes[at] is <= (byte)' ' or (byte)'/')
            {
                at++;
            }
            else if (!TryTakeAttribute(bytes, ref at))
            {
                return false;
            }
        }

        if (at == bytes.Length)
        {
            return false;
        }

        IsEnd = isEnd;
        IsEmpty = bytes[at - 1] == '/';
        int step = isEnd ? -1 : 1;
        _depth += IsEmpty ? 0 : step;
        _hasRoot = true;
        _position = at + 1;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Extent TakeName(ReadOnlySpan<byte> bytes, ref int at)
    {
        int start = at, end = at;
        for (; end < bytes.Length && bytes[end] is > (byte)' ' and not ((byte)'>' or (byte)'/' or (byte)'='); end++)
        {
            start = bytes[end] == ':' ? end + 1 : start;
        }

        at = end;
        return new Extent(start, end - start);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryTakeAttribute(ReadOnlySpan<byte> bytes, ref int at)
    {
        Extent name = TakeName(bytes, ref at);
        int open = at;
        while (open < bytes.Length && bytes[open] is <= (byte)' ' or (byte)'=')
        {
            open++;
        }

        if (open == bytes.Length)
        {
            return false;
        }

        byte quote = bytes[open];
        Require(quote is (byte)'"' or (byte)'\'');
        int close = open + 1;
        while (close < bytes.Length && bytes[close] != quote)
        {
            close++;
        }

        if (_attributeCount == _attributes.Length)
        {
            Require(_attributeCount < Limits.Columns);
            Array.Resize(ref _attributes, _attributeCount * 2);
        }

        _attributes[_attributeCount++] = (name, new Extent(open + 1, close - open - 1));
        at = close + 1;
        return close < bytes.Length;
    }

    /// <summary>Takes a run of text and the escape that follows it. False at a tag.</summary>
    private bool TakeText(ByteBuffer output)
    {
        ReadOnlySpan<byte> rest = Rest;
        int plain = rest.IndexOfAny((byte)'<', (byte)'&', (byte)'\r');
        output.Append(plain < 0 ? rest : rest[..plain]);
        _position += plain < 0 ? rest.Length : plain;
        Require(Has(2));
        switch (_buffer[_position])
        {
            case (byte)'<' when _buffer[_position + 1] is not ((byte)'!' or (byte)'?'):
                return false;
            case (byte)'<':
                TakeOtherMarkup(output);
                break;
            case (byte)'&':
                TakeEntity(output);
                break;
            case (byte)'\r':
                // XML reads every kind of line end as LF.
                _position += _buffer[_position + 1] == '\n' ? 2 : 1;
                output.Append("\n"u8);
                break;
        }

        return true;
    }

    private void TakeEntity(ByteBuffer output)
    {
        ReadOnlySpan<byte> name = TakeUpTo(";"u8)[1..];
        int code = name switch
        {
            [(byte)'#', (byte)'x', .. var hex] => CodeOf(hex, 'X'),
            [(byte)'#', .. var digits] => CodeOf(digits, 'D'),
            _ when name.SequenceEqual("amp"u8) => '&',
            _ when name.SequenceEqual("lt"u8) => '<',
            _ when name.SequenceEqual("gt"u8) => '>',
            _ when name.SequenceEqual("quot"u8) => '"',
            _ when name.SequenceEqual("apos"u8) => '\'',
            _ => -1,
        };
        Require(Rune.TryCreate(code, out Rune character));
        output.Advance(character.EncodeToUtf8(output.GetSpan(character.Utf8SequenceLength)));

        static int CodeOf(ReadOnlySpan<byte> digits, char format) =>
            Utf8Parser.TryParse(digits, out int code, out int used, format) && used == digits.Length ? code : -1;
    }

    /// <summary>
    /// Takes a comment, an instruction or CDATA. A workbook may have no DTD, so no entity can expand.
    /// </summary>
    private void TakeOtherMarkup(ByteBuffer? output)
    {
        ReadOnlySpan<byte> data = "<![CDATA["u8;
        if (Has(data.Length) && Rest.StartsWith(data))
        {
            ReadOnlySpan<byte> text = TakeUpTo("]]>"u8)[data.Length..];
            output?.Append(text);
            return;
        }

        bool isComment = Rest.StartsWith("<!--"u8);
        Require(isComment || Rest.StartsWith("<?"u8));
        TakeUpTo(isComment ? "-->"u8 : "?>"u8);
    }

    private ReadOnlySpan<byte> TakeUpTo(ReadOnlySpan<byte> terminator)
    {
        int length;
        while ((length = Rest.IndexOf(terminator)) < 0)
        {
            Require(Fill());
        }

        ReadOnlySpan<byte> taken = Rest[..length];
        _position += length + terminator.Length;
        return taken;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Has(int count) => _end - _position >= count || (Fill() && _end - _position >= count);

    /// <summary>Fills the buffer behind what is still unread. False if nothing came.</summary>
    private bool Fill()
    {
        byte[] old = _buffer;
        int kept = _end - _position;
        if (kept > old.Length / 2)
        {
            _buffer = old.Length < Limits.RecordBytes
                ? ArrayPool<byte>.Shared.Rent(old.Length * 2)
                : throw ExcelLimits.TooLarge(part.Address, "a piece of its XML");
        }

        old.AsSpan(_position, kept).CopyTo(_buffer);
        Span<byte> free = _buffer.AsSpan(kept);
        _source ??= AsUtf8();
        int count = _source.ReadAtLeast(free, free.Length, throwOnEndOfStream: false);
        (_position, _end) = (0, kept + count);
        return count > 0;
    }

    // The format allows UTF-16 too.
    private Stream AsUtf8()
    {
        byte[] head = new byte[2];
        Require(part.ReadAtLeast(head, head.Length, throwOnEndOfStream: false) == head.Length);
        var whole = new Text.JoinedStream(head, part);
        bool isBigEndian = head is [0xFE, 0xFF] or [0, (byte)'<'];
        return isBigEndian || head is [0xFF, 0xFE] or [(byte)'<', 0]
            ? Encoding.CreateTranscodingStream(whole, new UnicodeEncoding(isBigEndian, false), Encoding.UTF8)
            : whole;
    }

    private readonly record struct Extent(int Start, int Length);
}

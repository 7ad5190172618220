using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace LakeEtl.Engine.Formats.Text;

/// <summary>Gives a text stream as valid UTF-8, and never a replacement character.</summary>
internal sealed class Utf8Stream : ForwardReadStream
{
    private const int LongestSequence = 4;
    private const int SampleBytes = 64 * 1024;

    private readonly SourceFile _file;
    private readonly Func<long, byte[], Encoding> _chooseLegacy;
    private readonly MixedUtf16Stream? _mixed;
    private Encoding? _encoding;
    private Stream _source;
    private bool _mayBeLegacy;
    private long _line = 1;
    private ReadOnlyMemory<byte> _checked;

    /// <param name="encoding">
    /// It is null where nothing says what it is: then UTF-8, unless its first non-ASCII bytes are not.
    /// </param>
    /// <param name="chooseLegacy">
    /// Given the line where that turns out and the bytes from there; returns the encoding of the rest.
    /// </param>
    public Utf8Stream(Stream source, Encoding? encoding, SourceFile file, Func<long, byte[], Encoding> chooseLegacy)
    {
        (_file, _chooseLegacy, _mayBeLegacy) = (file, chooseLegacy, encoding is null);
        bool startsWide = encoding?.CodePage == Encoding.Unicode.CodePage;
        _mixed = startsWide || encoding is not (UnicodeEncoding or UTF32Encoding)
            ? new MixedUtf16Stream(source, startsWide)
            : null;
        _encoding = startsWide || encoding is UTF8Encoding ? null : encoding;
        _source = _encoding is null ? _mixed! : Transcode(_mixed ?? source, _encoding);
    }

    /// <summary>The line that reading has come to.</summary>
    public long Line => _line - _checked.Span.Count((byte)'\n');

    /// <summary>The same encoding, but it fails where it would give a replacement character.</summary>
    public static Encoding Strict(Encoding encoding)
    {
        var strict = (Encoding)encoding.Clone();
        strict.DecoderFallback = DecoderFallback.ExceptionFallback;
        return strict;
    }

    public override int Read(Span<byte> buffer)
    {
        try
        {
            if (_checked.IsEmpty && buffer.Length >= 2 * LongestSequence)
            {
                return ReadChecked(buffer);
            }

            if (_checked.IsEmpty)
            {
                byte[] some = new byte[2 * LongestSequence];
                _checked = some.AsMemory(0, ReadChecked(some));
            }

            return JoinedStream.Take(ref _checked, buffer);
        }
        catch (DecoderFallbackException error)
        {
            throw FormatErrors.InvalidBytes(FormatErrors.Place(_file, _line), _encoding?.WebName, error);
        }
        catch (InvalidDataException error)
        {
            throw FormatErrors.InvalidEncoding.With($"{FormatErrors.Place(_file, _line)}: {error.Message}", error);
        }
    }

    protected override void Dispose(bool disposing)
    {
        _source.Dispose();
        base.Dispose(disposing);
    }

    private static Stream Transcode(Stream source, Encoding encoding) =>
        Encoding.CreateTranscodingStream(source, Strict(encoding), Encoding.UTF8);

    private static int FirstInvalid(ReadOnlySpan<byte> bytes)
    {
        int position = 0;
        while (Rune.DecodeFromUtf8(bytes[position..], out _, out int length) == OperationStatus.Done)
        {
            position += length;
        }

        return position;
    }

    // One stray byte must not turn a UTF-8 file's other letters into pairs of wrong ones.
    private static bool IsMostlyUtf8(ReadOnlySpan<byte> bytes)
    {
        int lead = 0;
        for (int length; bytes.IndexOfAnyExceptInRange((byte)0, (byte)0x7F) is >= 0 and int next; bytes =
            bytes[(next + length)..])
        {
            lead += Rune.DecodeFromUtf8(bytes[next..], out _, out length) == OperationStatus.Done ? 1 : -1;
        }

        return lead >= 0;
    }

    private int ReadChecked(Span<byte> buffer)
    {
        Span<byte> bytes = buffer[..ReadWholeCharacters(buffer)];
        if (_encoding is not null && _mixed is { GaveNonAscii: true })
        {
            throw new InvalidDataException(
                $"from here or soon after, the text is partly {_encoding.WebName} and partly UTF-16. "
                + "Save it in one encoding.");
        }

        if (!Utf8.IsValid(bytes))
        {
            int valid = FirstInvalid(bytes);
            long line = _line + bytes[..valid].Count((byte)'\n');
            if (!_mayBeLegacy || !Ascii.IsValid(bytes[..valid]) || IsMostlyUtf8(bytes[valid..]))
            {
                throw FormatErrors.InvalidEncoding.With(
                    $"{FormatErrors.Place(_file, line)}: the byte 0x{bytes[valid]:X2} is not valid UTF-8. "
                    + "Mend the file, or name its encoding with -Encoding.");
            }

            byte[] ahead = new byte[SampleBytes];
            byte[] read =
                [.. bytes, .. ahead.AsSpan(0, _source.ReadAtLeast(ahead, ahead.Length, throwOnEndOfStream: false))];
            int lineStart = bytes[..valid].LastIndexOf((byte)'\n') + 1;
            _encoding = _chooseLegacy(line, read[lineStart..Math.Min(read.Length, valid + SampleBytes)]);
            _source = Transcode(new JoinedStream(read, _source), _encoding);
            _mayBeLegacy = false;
            return ReadChecked(buffer);
        }

        _mayBeLegacy = _mayBeLegacy && Ascii.IsValid(bytes);
        _line += bytes.Count((byte)'\n');
        return bytes.Length;
    }

    private int ReadWholeCharacters(Span<byte> buffer)
    {
        int count = _source.Read(buffer[..^LongestSequence]);
        for (int extra = 1; extra < LongestSequence
            && EndsMidCharacter(buffer[..count])
            && _source.Read(buffer.Slice(count, 1)) == 1; extra++)
        {
            count++;
        }

        return count;

        static bool EndsMidCharacter(ReadOnlySpan<byte> bytes) =>
            bytes is [.., >= 0xC0] or [.., >= 0xE0, >= 0x80] or [.., >= 0xF0, >= 0x80, >= 0x80];
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Text;

namespace LakeEtl.Engine.Data.Values;

/// <summary>
/// Finds and checks the ends of JSON's tokens with vector instructions. The text must be followed by a zero byte, which
/// ends every token, and then by <see cref="Padding"/> that loads may touch. A result of null means "not valid here".
/// </summary>
internal static unsafe class JsonBytes
{
    public const int Block = 32;
    public const int Padding = 2 * Block;

    private const int UnitLength = 6;

    [MethodImpl(Compile.Inline)]
    public static uint Bits(Vector128<byte> low, Vector128<byte> high) =>
        low.ExtractMostSignificantBits() | (high.ExtractMostSignificantBits() << 16);

    [MethodImpl(Compile.Inline)]
    public static ReadOnlySpan<byte> Between(byte* start, byte* end) => new(start, (int)(end - start));

    [MethodImpl(Compile.Inline)]
    public static byte* SkipSpace(byte* text)
    {
        while (*text <= ' ' && *text is (byte)' ' or (byte)'\n' or (byte)'\r' or (byte)'\t')
        {
            text++;
        }

        return text;
    }

    /// <summary>The end of a string, number, true, false or null.</summary>
    [MethodImpl(Compile.Inline)]
    public static byte* SkipScalar(byte* text, out JsonKind kind)
    {
        if (*text == '"')
        {
            return SkipString(text, out kind);
        }

        if (*text <= '9')
        {
            kind = JsonKind.Number;
            return SkipNumber(text);
        }

        const uint Null = 0x6C6C756E, True = 0x65757274, Fals = 0x736C6166;
        uint word = Unsafe.ReadUnaligned<uint>(text);
        kind = word == Null ? JsonKind.Null : JsonKind.Bool;
        return word is Null or True ? text + 4 : word == Fals && text[4] == 'e' ? text + 5 : null;
    }

    /// <summary>Skips from the opening quote to just after the closing one.</summary>
    [MethodImpl(Compile.Inline)]
    public static byte* SkipString(byte* text, out JsonKind kind)
    {
        text = SkipPlainText(text + 1);
        kind = *text == '"' ? JsonKind.String : JsonKind.EscapedString;
        return *text == '"' ? text + 1 : SkipEscapes(text);
    }

    /// <summary>
    /// Writes the text of a checked string, given from its opening quote to just after the closing one.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    public static void Unescape(byte* text, byte* end, ByteBuffer output)
    {
        // No escape is shorter than what it stands for.
        fixed (byte* first = output.GetSpan((int)(end - text) + Block))
        {
            byte* target = first;
            for (text++; ;)
            {
                Vector128<byte> low = Vector128.Load(text), high = Vector128.Load(text + 16);
                low.Store(target);
                high.Store(target + 16);
                uint stops = Bits(EndsPlainText(low), EndsPlainText(high));
                if (stops == 0)
                {
                    text += Block;
                    target += Block;
                    continue;
                }

                int plain = BitOperations.TrailingZeroCount(stops);
                text += plain;
                target += plain;
                if (*text == '"')
                {
                    break;
                }

                if (text[1] == 'u')
                {
                    int character = CharacterAt(text);
                    target += new Rune(character).EncodeToUtf8(new Span<byte>(target, 4));
                    text += character > char.MaxValue ? 2 * UnitLength : UnitLength;
                }
                else
                {
                    *target++ = Escaped(text[1]);
                    text += 2;
                }
            }

            output.Advance((int)(target - first));
        }
    }

    [MethodImpl(Compile.Inline)]
    private static Vector128<byte> EndsPlainText(Vector128<byte> bytes) =>
        Vector128.Equals(bytes, Vector128.Create((byte)'"'))
        | Vector128.Equals(bytes, Vector128.Create((byte)'\\'))
        | Vector128.LessThan(bytes, Vector128.Create((byte)' '));

    [MethodImpl(Compile.Inline)]
    private static byte* SkipPlainText(byte* text)
    {
        uint stops;
        while ((stops = Bits(EndsPlainText(Vector128.Load(text)), EndsPlainText(Vector128.Load(text + 16)))) == 0)
        {
            text += Block;
        }

        return text + BitOperations.TrailingZeroCount(stops);
    }

    [MethodImpl(Compile.AtOnce)]
    private static byte* SkipEscapes(byte* text)
    {
        while (*text == '\\')
        {
            int character = text[1] == 'u' ? CharacterAt(text) : Escaped(text[1]) is > 0 and byte plain ? plain : -1;
            if (character < 0)
            {
                return null;
            }

            text = SkipPlainText(text + (text[1] != 'u' ? 2 : character > char.MaxValue ? 2 * UnitLength : UnitLength));
        }

        return *text == '"' ? text + 1 : null;
    }

    /// <summary>What a backslash and this letter stand for, or 0.</summary>
    [MethodImpl(Compile.Inline)]
    private static byte Escaped(byte letter) => (byte)((char)letter switch
    {
        'n' => '\n',
        '"' or '\\' or '/' => (char)letter,
        'r' => '\r',
        't' => '\t',
        'b' => '\b',
        'f' => '\f',
        _ => '\0',
    });

    /// <summary>
    /// The character of one <c>\u</c> escape, or of the two of a surrogate pair. Negative if there is none.
    /// </summary>
    [MethodImpl(Compile.Inline)]
    private static int CharacterAt(byte* text)
    {
        int unit = UnitAt(text);
        if (unit is < 0xD800 or > 0xDFFF)
        {
            return unit;
        }

        int low = text[UnitLength] == '\\' && text[UnitLength + 1] == 'u' ? UnitAt(text + UnitLength) : -1;
        return unit < 0xDC00 && low is >= 0xDC00 and <= 0xDFFF
            ? 0x10000 + ((unit - 0xD800) << 10) + (low - 0xDC00)
            : -1;
    }

    [MethodImpl(Compile.AtOnce)]
    private static int UnitAt(byte* escape)
    {
        int unit = 0;
        for (byte* digit = escape + 2; digit < escape + UnitLength; digit++)
        {
            if (!char.IsAsciiHexDigit((char)*digit))
            {
                return -1;
            }

            unit = (unit << 4) + (*digit & 0xF) + (9 * (*digit >> 6));
        }

        return unit;
    }

    [MethodImpl(Compile.Inline)]
    private static byte* SkipDigits(byte* text)
    {
        uint stops;
        while ((stops = Vector128
            .GreaterThan(Vector128.Load(text) - Vector128.Create((byte)'0'), Vector128.Create((byte)9))
            .ExtractMostSignificantBits()) == 0)
        {
            text += 16;
        }

        return text + BitOperations.TrailingZeroCount(stops);
    }

    [MethodImpl(Compile.Inline)]
    private static byte* SkipNumber(byte* text)
    {
        if (*text == '-')
        {
            text++;
        }

        byte* end = SkipDigits(text);
        if (end == text || (*text == '0' && end - text > 1))
        {
            return null;
        }

        if (*end == '.' && (end = SkipDigits(text = end + 1)) == text)
        {
            return null;
        }

        if ((*end | 0x20) == 'e' && (end = SkipDigits(text = end + (end[1] is (byte)'+' or (byte)'-' ? 2 : 1))) == text)
        {
            return null;
        }

        return end;
    }
}

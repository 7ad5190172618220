using System.Globalization;
using System.Text;

namespace LakeEtl.Engine.Data.Spellings;

/// <summary>
/// Numbers with a given decimal mark. Digit groups must be well formed, so <c>1.5</c> is never taken for 15.
/// </summary>
public sealed class NumberSpelling
{
    private readonly byte _mark;
    private readonly byte[] _currency;

    private NumberSpelling(bool hasComma, string currency = "")
    {
        _mark = (byte)(hasComma ? ',' : '.');
        _currency = Encoding.UTF8.GetBytes(currency);
    }

    public static NumberSpelling Point { get; } = new(hasComma: false);

    public static NumberSpelling Comma { get; } = new(hasComma: true);

    public bool HasComma => _mark == ',';

    public static NumberSpelling Of(CultureInfo culture) =>
        new(culture.NumberFormat.NumberDecimalSeparator == ",", culture.NumberFormat.CurrencySymbol);

    /// <summary>The exact form of NaN or an infinity as databases and Python write them, or nothing.</summary>
    public static ReadOnlySpan<byte> NonFinite(ReadOnlySpan<byte> text)
    {
        if (text is [] or [.., <= (byte)'9'])
        {
            return default;
        }

        ReadOnlySpan<byte> word = text[0] == '-' ? text[1..] : text;
        return Ascii.EqualsIgnoreCase(word, "nan"u8) ? "NaN"u8
            : !Ascii.EqualsIgnoreCase(word, "inf"u8)
                && !Ascii.EqualsIgnoreCase(word, "infinity"u8)
                && !word.SequenceEqual("∞"u8)
                ? default
            : text[0] == '-' ? "-Infinity"u8 : "Infinity"u8;
    }

    /// <summary>Writes the number's exact form to an empty buffer.</summary>
    public bool TryNormalize(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        int signLength = text is [(byte)'-' or (byte)'+', ..] ? 1 : text.StartsWith("−"u8) ? 3 : 0;
        output.Append(signLength == 3 ? "-"u8 : text[..signLength]);
        text = text[signLength..];
        if (!TryTakeWholePart(ref text, output))
        {
            return false;
        }

        if (!text.IsEmpty && text[0] == _mark)
        {
            output.Append("."u8);
            text = text[1..];
        }

        output.Append(text);
        return text is not [(byte)'.', ..] && NumberText.TryRead(output.Span, out _);
    }

    /// <summary>
    /// Normalizes a value that is known to be a number, so it also takes <c>(5)</c>, <c>5-</c> and the culture's
    /// currency sign.
    /// </summary>
    public bool TryNormalizeAmount(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        if (text is [(byte)'(', .., (byte)')'] or [(byte)'-', ..] or [.., (byte)'-'])
        {
            output.Append("-"u8);
            text = text[0] == '(' && text[^1] == ')' ? text[1..^1] : text[0] == '-' ? text[1..] : text[..^1];
        }

        text = text.StartsWith(_currency) ? text[_currency.Length..]
            : text.EndsWith(_currency) ? text[..^_currency.Length]
            : text;
        return TryNormalize(Spelling.Trim(text), output);
    }

    private static int CountDigits(ReadOnlySpan<byte> text) =>
        text.IndexOfAnyExceptInRange((byte)'0', (byte)'9') is >= 0 and int end ? end : text.Length;

    private bool TryTakeWholePart(ref ReadOnlySpan<byte> text, ByteBuffer output)
    {
        int digits = CountDigits(text);
        bool mayBeGrouped = digits is >= 1 and <= 3 && text[0] != '0';
        output.Append(text[..digits]);
        text = text[digits..];
        ReadOnlySpan<byte> separator = text[..GroupSeparatorLength(text)];
        while (!separator.IsEmpty && text.StartsWith(separator))
        {
            text = text[separator.Length..];
            digits = CountDigits(text);
            output.Append(text[..digits]);
            text = text[digits..];

            // India writes 12,34,567.
            if (!mayBeGrouped || !(digits == 3 || (digits == 2 && separator[0] == ',' && text.StartsWith(separator))))
            {
                return false;
            }
        }

        return true;
    }

    // A separator is the other mark, an apostrophe or a space, in their plain or typographic forms.
    private int GroupSeparatorLength(ReadOnlySpan<byte> text) => text switch
    {
        [(byte)'.' or (byte)',' or (byte)' ' or (byte)'\'', ..] when text[0] != _mark => 1,
        [0xC2, 0xA0, ..] => 2,
        [0xE2, 0x80, 0xAF or 0x89 or 0x99, ..] => 3,
        _ => 0,
    };
}

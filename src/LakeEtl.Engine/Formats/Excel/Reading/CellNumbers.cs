using System.Globalization;
using LakeEtl.Engine.Formats.Excel.Package;

namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>Gives stored numbers their exact text form. Excel stores 1.1 as <c>1.1000000000000001</c>.</summary>
internal static class CellNumbers
{
    private const double LargestWhole = 9e18;

    public static bool TryRead(ReadOnlySpan<byte> stored, out double number) =>
        double.TryParse(stored, NumberStyles.Float, CultureInfo.InvariantCulture, out number);

    public static bool TryWrite(ReadOnlySpan<byte> stored, ByteBuffer output)
    {
        if (IsExactForm(stored))
        {
            output.Append(stored);
            return true;
        }

        bool isNumber = TryRead(stored, out double number);
        Write(number, output);
        return isNumber;
    }

    public static void Write(double number, ByteBuffer output)
    {
        if (!double.IsInteger(number) || Math.Abs(number) > LargestWhole)
        {
            ValueText.WriteInvariant(number, output);
        }
        else if (Math.Abs(number) <= NumberShape.LargestSafeInteger)
        {
            ValueText.WriteInvariant((long)number, output);
        }
        else
        {
            // These are the digits that Excel shows, not those of the double's binary fraction.
            string shortest = number.ToString(CultureInfo.InvariantCulture);
            ValueText.WriteInvariant(long.Parse(shortest, NumberStyles.Float, CultureInfo.InvariantCulture), output);
        }
    }

    /// <summary>
    /// Writes a fraction as Excel shows it in full: without the noise that calculation leaves past 15 digits.
    /// </summary>
    public static bool TryWriteAsShown(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        bool isFraction = TryRead(text, out double number) && !double.IsInteger(number);
        ValueText.WriteInvariant(number, output, "G15");
        return isFraction;
    }

    /// <summary>Writes the number as a format such as <c>00000-0000</c> shows it, if that loses nothing.</summary>
    public static CellKind WriteCode(double number, ZeroFormat? pattern, ByteBuffer output)
    {
        string? shown = pattern?.Show(number);
        if (shown is null || (pattern!.IsForQuantities && !HasLeadingZero(shown)))
        {
            Write(number, output);
            return CellKind.Number;
        }

        ValueText.TryWriteString(shown, output);
        return pattern.IsForQuantities ? CellKind.Padded : CellKind.Code;
    }

    private static bool HasLeadingZero(string shown) =>
        shown.AsSpan(shown.AsSpan().IndexOfAnyInRange('0', '9')) is ['0', ',' or (>= '0' and <= '9'), ..];

    // A whole number that is written out keeps every digit, even more than Excel would.
    private static bool IsExactForm(ReadOnlySpan<byte> stored)
    {
        ReadOnlySpan<byte> digits = stored is [(byte)'-', ..] ? stored[1..] : stored;
        int point = digits.IndexOfAnyExceptInRange((byte)'0', (byte)'9');
        if (point < 0)
        {
            return digits is [not (byte)'0', ..] || stored is [(byte)'0'];
        }

        return point > 0
            && digits[point] == '.'
            && digits.Length <= ExcelLimits.Digits + 1
            && digits[^1] is > (byte)'0' and <= (byte)'9'
            && (digits[0] != '0' || (point == 1 && !digits.StartsWith("0.000"u8)))
            && !digits[(point + 1)..].ContainsAnyExceptInRange((byte)'0', (byte)'9');
    }
}

using System.Buffers.Text;
using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>In the order in which PowerShell widens: an operation runs in the later kind of its two sides.</summary>
internal enum NumberKind : byte
{
    Null,
    Int,
    Long,
    Double,
    Decimal,

    /// <summary>An error, or a result that only PowerShell can give.</summary>
    Unknown,
}

/// <summary>A script's number. Its kind can differ from row to row, as when a division leaves a remainder.</summary>
/// <param name="Bits">A whole number, or the bits of a double.</param>
internal readonly record struct Number(NumberKind Kind, long Bits, decimal Exact = 0)
{
    private const int SafeLongDigits = 18;

    public static Number Unknown => new(NumberKind.Unknown, 0);

    public bool IsWhole => Kind <= NumberKind.Long;

    public bool IsZero => Kind == NumberKind.Decimal ? Exact == 0 : AsDouble == 0;

    public double AsDouble => Kind switch
    {
        NumberKind.Double => BitConverter.Int64BitsToDouble(Bits),
        NumberKind.Decimal => (double)Exact,
        _ => Bits,
    };

    public decimal AsDecimal => Kind switch
    {
        NumberKind.Double => (decimal)AsDouble,
        NumberKind.Decimal => Exact,
        _ => Bits,
    };

    public static Number Of(int value) => new(NumberKind.Int, value);

    public static Number Of(long value) => new(NumberKind.Long, value);

    public static Number Of(double value) => new(NumberKind.Double, BitConverter.DoubleToInt64Bits(value));

    public static Number Of(decimal value) => new(NumberKind.Decimal, 0, value);

    /// <summary>
    /// Reads plain digits as an operator does. Its other forms, such as <c>1kb</c>, are left unknown.
    /// </summary>
    public static Number Parse(ReadOnlySpan<byte> text)
    {
        ReadOnlySpan<byte> digits = text.StartsWith("-"u8) ? text[1..] : text;
        int point = digits.IndexOf((byte)'.');
        if (point < 0 && digits.Length <= SafeLongDigits && AreDigits(digits)
            && Utf8Parser.TryParse(text, out long whole, out _))
        {
            return whole == (int)whole ? Of((int)whole) : Of(whole);
        }

        bool isFraction = point > 0 && digits.Length <= SafeLongDigits && AreDigits(digits[..point])
            && AreDigits(digits[(point + 1)..]);
        return isFraction && Utf8Parser.TryParse(text, out double real, out _) && real != 0 ? Of(real) : Unknown;
    }

    /// <summary>The sign of left minus right, or null if either is NaN. Both must be known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int? Compare(in Number left, in Number right) =>
        left.IsWhole && right.IsWhole ? left.Bits.CompareTo(right.Bits) : CompareMixed(left, right);

    /// <summary>As a cast does it: null is zero, and a half is rounded to the even number.</summary>
    /// <exception cref="OverflowException">The kind can't hold it.</exception>
    public Number ConvertTo(NumberKind kind) => kind switch
    {
        NumberKind.Int => Of(checked((int)ConvertTo(NumberKind.Long).Bits)),
        NumberKind.Long when IsWhole => Of(Bits),
        NumberKind.Long => Of(Kind == NumberKind.Double ? Convert.ToInt64(AsDouble) : Convert.ToInt64(Exact)),
        NumberKind.Double => Of(AsDouble),
        _ => Of(AsDecimal),
    };

    public object? Box() => Kind switch
    {
        NumberKind.Int => (int)Bits,
        NumberKind.Long => Bits,
        NumberKind.Double => AsDouble,
        NumberKind.Decimal => Exact,
        _ => null,
    };

    private static bool AreDigits(ReadOnlySpan<byte> text) =>
        !text.IsEmpty && !text.ContainsAnyExceptInRange((byte)'0', (byte)'9');

    private static int? CompareMixed(in Number left, in Number right)
    {
        bool hasDecimal = left.Kind == NumberKind.Decimal || right.Kind == NumberKind.Decimal;
        if (hasDecimal && left.FitsDecimal() && right.FitsDecimal())
        {
            return left.AsDecimal.CompareTo(right.AsDecimal);
        }

        (double first, double second) = (left.AsDouble, right.AsDouble);
        return double.IsNaN(first) || double.IsNaN(second) ? null : first.CompareTo(second);
    }

    private bool FitsDecimal() => Kind != NumberKind.Double || Math.Abs(AsDouble) < (double)decimal.MaxValue;
}

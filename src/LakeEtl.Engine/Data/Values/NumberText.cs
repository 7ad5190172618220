using System.Globalization;

namespace LakeEtl.Engine.Data.Values;

/// <summary>
/// A number as written, such as <c>-1.50E3</c>, reduced to its significant digits so that it can be judged exactly.
/// </summary>
public readonly ref struct NumberText
{
    private const int AlwaysExactDoubleDigits = 15;
    private const int RoundTripDigits = 17;
    private const int MostPrintedDigits = 64;
    private const int NormalDoubleExponent = 290;
    private const int ExponentCap = 1_000_000_000;

    private readonly ReadOnlySpan<byte> _text;

    // The significant digits are these two, end to end.
    private readonly ReadOnlySpan<byte> _head;
    private readonly ReadOnlySpan<byte> _tail;

    // So many digits stand before the point. That is negative for 0.001, and more than there are for 1000.
    private readonly int _point;

    private NumberText(
        ReadOnlySpan<byte> text,
        ReadOnlySpan<byte> whole,
        ReadOnlySpan<byte> fraction,
        int exponent,
        bool isInteger,
        bool isRegular)
    {
        _text = text;
        IsWrittenAsInteger = isInteger;
        IsPadded = text[0] == '+' || (whole.Length > 1 && whole[0] == '0');
        _head = whole.TrimStart((byte)'0');
        _tail = _head.IsEmpty ? fraction.TrimStart((byte)'0') : fraction;
        _point = exponent + _head.Length - (fraction.Length - _tail.Length);
        _tail = _tail.TrimEnd((byte)'0');
        _head = _tail.IsEmpty ? _head.TrimEnd((byte)'0') : _head;
        _point = Digits == 0 ? 0 : _point;
        WrittenDecimals = isRegular && (Digits > 0 || text[0] != '-') ? fraction.Length : -1;
    }

    /// <summary>True if it has neither a point nor an exponent.</summary>
    public bool IsWrittenAsInteger { get; }

    /// <summary>True if it starts with a plus sign or a needless zero, as phone numbers and postal codes do.</summary>
    public bool IsPadded { get; }

    /// <summary>The digits after the point, zeros too. It is -1 for such as "1e3", ".5", "5." and "-0".</summary>
    public int WrittenDecimals { get; }

    /// <summary>True if it is so large or small that a double's shortest text may have an exponent.</summary>
    public bool IsFarFromOne => _point is > AlwaysExactDoubleDigits or < -2;

    public int IntegerDigits => Math.Max(_point, 0);

    public int Scale => Math.Max(Digits - _point, 0);

    private int Digits => _head.Length + _tail.Length;

    public static bool TryRead(ReadOnlySpan<byte> text, out NumberText number)
    {
        number = default;
        ReadOnlySpan<byte> rest = text is [(byte)'-' or (byte)'+', ..] ? text[1..] : text;
        ReadOnlySpan<byte> whole = TakeDigits(ref rest);
        bool isInteger = rest.IsEmpty;
        ReadOnlySpan<byte> fraction = default;
        if (rest is [(byte)'.', ..])
        {
            rest = rest[1..];
            fraction = TakeDigits(ref rest);
        }

        int exponent = 0;
        if ((whole.IsEmpty && fraction.IsEmpty) || (!rest.IsEmpty && !TryReadExponent(rest, out exponent)))
        {
            return false;
        }

        bool isRegular = isInteger || (rest.IsEmpty && !whole.IsEmpty && !fraction.IsEmpty);
        number = new NumberText(text, whole, fraction, exponent, isInteger, isRegular);
        return true;
    }

    /// <summary>
    /// The number times ten to the power of <paramref name="scale"/>, if that is whole and has at most that many
    /// digits.
    /// </summary>
    public bool TryGetUnscaled(int precision, int scale, out Int128 value)
    {
        value = 0;
        if (Scale > scale || IntegerDigits > precision - scale)
        {
            return false;
        }

        for (int i = 0; i < _point + scale; i++)
        {
            value = (value * 10) + (i < Digits ? DigitAt(i) - '0' : 0);
        }

        value = _text[0] == '-' ? -value : value;
        return true;
    }

    public bool TryGetLong(out long value)
    {
        if (IsWrittenAsInteger)
        {
            return long.TryParse(_text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out value);
        }

        bool fits = TryGetUnscaled(19, 0, out Int128 wide) && wide >= long.MinValue && wide <= long.MaxValue;
        value = fits ? (long)wide : 0;
        return fits;
    }

    /// <summary>True if the nearest double's shortest text, in .NET or in Java, is this same number.</summary>
    public bool FitsDouble()
    {
        if (Digits <= AlwaysExactDoubleDigits && Math.Abs(_point) < NormalDoubleExponent)
        {
            return true;
        }

        // Java prints at least two digits, so its smallest double is 4.9E-324 and not 5E-324.
        return IsPrintedBy("R") || (Digits == 2 && IsPrintedBy("E1"));
    }

    /// <summary>True if it is a double printed with 17 digits or more, as C's <c>%.17g</c> prints 0.1.</summary>
    public bool IsLongFormOfDouble()
    {
        // A whole number that is written out means every digit, as an id does.
        if ((Scale == 0 && WrittenDecimals >= 0) || Digits > MostPrintedDigits)
        {
            return false;
        }

        return IsPrintedBy($"E{Math.Max(Digits, RoundTripDigits) - 1}");
    }

    /// <summary>Writes bytes that all spellings of this number share, and no other number has.</summary>
    public void WriteIdentity(ByteBuffer output)
    {
        output.AppendValue(_text[0] == '-');
        output.AppendValue(_point);
        output.Append(_head);
        output.Append(_tail);
    }

    public double ToDouble() => double.Parse(_text, NumberStyles.Float, CultureInfo.InvariantCulture);

    private static ReadOnlySpan<byte> TakeDigits(scoped ref ReadOnlySpan<byte> text)
    {
        int count = 0;
        while (count < text.Length && char.IsAsciiDigit((char)text[count]))
        {
            count++;
        }

        ReadOnlySpan<byte> digits = text[..count];
        text = text[count..];
        return digits;
    }

    private static bool TryReadExponent(ReadOnlySpan<byte> text, out int exponent)
    {
        exponent = 0;
        ReadOnlySpan<byte> rest = text is [_, (byte)'-' or (byte)'+', ..] ? text[2..] : text[1..];
        ReadOnlySpan<byte> digits = TakeDigits(ref rest);
        if (text[0] is not ((byte)'e' or (byte)'E') || digits.IsEmpty || !rest.IsEmpty)
        {
            return false;
        }

        foreach (byte digit in digits)
        {
            exponent = (int)Math.Min((exponent * 10L) + (digit - '0'), ExponentCap);
        }

        exponent = text[1] == '-' ? -exponent : exponent;
        return true;
    }

    private byte DigitAt(int index) => index < _head.Length ? _head[index] : _tail[index - _head.Length];

    /// <summary>True if the nearest double has these same digits in the format.</summary>
    private bool IsPrintedBy(string format)
    {
        Span<byte> printed = stackalloc byte[MostPrintedDigits + 16];
        return ToDouble().TryFormat(printed, out int length, format, CultureInfo.InvariantCulture)
            && TryRead(printed[..length], out NumberText other)
            && HasSameDigits(other);
    }

    private bool HasSameDigits(scoped NumberText other)
    {
        bool same = _point == other._point && Digits == other.Digits;
        for (int i = 0; same && i < Digits; i++)
        {
            same = DigitAt(i) == other.DigitAt(i);
        }

        return same;
    }
}

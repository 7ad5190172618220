using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Data.Values;

/// <summary>
/// A number as most are written: perhaps a minus, at most 18 digits without a needless one in front, and perhaps one
/// decimal mark. Reading it takes no second look. <see cref="NumberText"/> reads all others, and these the same.
/// </summary>
/// <param name="Unscaled">Its digits as a whole number, with the sign.</param>
/// <param name="IntegerDigits">The digits before the mark. <c>0.5</c> has none.</param>
/// <param name="Decimals">The digits after the mark, zeros too.</param>
/// <param name="Scale">The decimals without the zeros at their end.</param>
/// <param name="Mark">The point or comma, or 0.</param>
internal readonly record struct PlainNumber(long Unscaled, int IntegerDigits, int Decimals, int Scale, byte Mark)
{
    private const int MostDigits = 18;
    private const int AlwaysExactDoubleDigits = 15;

    /// <summary>True if a double holds it, and that double's shortest text has no exponent.</summary>
    public bool IsOrdinary
    {
        [MethodImpl(Compile.Inline)]
        get => IntegerDigits + Decimals <= AlwaysExactDoubleDigits
            && (Decimals <= 3 || Unscaled == 0 || Math.Abs(Unscaled) * 1000 >= PowersOfTen[Decimals]);
    }

    public static ReadOnlySpan<long> PowersOfTen =>
    [
        1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000, 10_000_000_000,
        100_000_000_000,
        1_000_000_000_000, 10_000_000_000_000, 100_000_000_000_000, 1_000_000_000_000_000, 10_000_000_000_000_000,
        100_000_000_000_000_000, 1_000_000_000_000_000_000,
    ];

    /// <param name="text">
    /// The text starts with the value. If it goes on after it, a short value is read at once.
    /// </param>
    [MethodImpl(Compile.Inline)]
    public static bool TryRead(ReadOnlySpan<byte> text, int length, out PlainNumber number)
    {
        if ((uint)(length - 1) < sizeof(ulong) && text.Length >= sizeof(ulong))
        {
            return TryReadWord(BinaryPrimitives.ReadUInt64LittleEndian(text), length, out number);
        }

        // This variable's address is taken in place of the caller's, which can then stay in registers.
        bool isPlain = TryReadDigits(text[..length], out PlainNumber longer);
        number = longer;
        return isPlain;
    }

    /// <summary>Converts an ordinary number. Both operands are exact, so the quotient is the nearest double.</summary>
    [MethodImpl(Compile.Inline)]
    public double ToDouble() => (double)Unscaled / PowersOfTen[Decimals];

    /// <summary>Reads all bytes side by side, with no branch that depends on how many there are.</summary>
    [MethodImpl(Compile.Inline)]
    private static bool TryReadWord(ulong word, int length, out PlainNumber number)
    {
        const ulong Ones = 0x0101010101010101, HighBits = 0x80 * Ones;
        number = default;
        int minus = (byte)word == '-' ? 1 : 0, count = length - minus;
        word >>= 8 * minus;
        ulong used = ulong.MaxValue >> (64 - (8 * count));
        ulong digits = (word ^ ('0' * Ones)) & used;

        // Adding 118 carries into the high bit of each byte that is more than 9.
        ulong others = ((digits + (118 * Ones)) | digits) & HighBits;
        int whole = BitOperations.TrailingZeroCount(others | ~used) >> 3, decimals = 0;
        byte mark = 0;
        if (others != 0)
        {
            (mark, decimals) = ((byte)(word >> (8 * whole)), --count - whole);
            if ((others & (others - 1)) != 0 || mark is not ((byte)'.' or (byte)',') || decimals <= 0)
            {
                return false;
            }

            ulong beforeMark = (1UL << (8 * whole)) - 1;
            digits = (digits & beforeMark) | ((digits >> 8) & ~beforeMark);
        }

        int startsWithZero = (byte)digits == 0 ? 1 : 0, isZero = digits == 0 ? 1 : 0;
        if (whole == 0 || ((startsWithZero * (whole - 1)) | (minus & isZero)) != 0)
        {
            return false;
        }

        // With zeros in front, neighbours are joined into pairs, then fours, then all eight.
        digits <<= 64 - (8 * count);
        int scale = decimals - (BitOperations.LeadingZeroCount(digits) >> 3);
        digits = ((digits * ((10 << 8) + 1)) >> 8) & 0x00FF00FF00FF00FF;
        digits = ((digits * ((100 << 16) + 1)) >> 16) & 0x0000FFFF0000FFFF;
        digits = (digits * ((10_000UL << 32) + 1)) >> 32;
        number = new PlainNumber(
            ((long)digits ^ -minus) + minus, whole - startsWithZero, decimals, scale & ~(scale >> 31), mark);
        return true;
    }

    [MethodImpl(Compile.AtOnce)]
    private static bool TryReadDigits(ReadOnlySpan<byte> text, out PlainNumber number)
    {
        number = default;
        if (text.IsEmpty || text.Length > MostDigits + 2)
        {
            return false;
        }

        int first = text[0] == '-' ? 1 : 0, mark = text.Length;
        long digits = 0;
        for (int i = first; i < text.Length; i++)
        {
            uint digit = (uint)(text[i] - '0');
            if (digit <= 9)
            {
                digits = (digits * 10) + digit;
            }
            else if (mark == text.Length && text[i] is (byte)'.' or (byte)',' && i < text.Length - 1)
            {
                mark = i;
            }
            else
            {
                return false;
            }
        }

        int whole = mark - first, decimals = Math.Max(text.Length - mark - 1, 0);
        if (whole == 0
            || whole + decimals > MostDigits
            || (whole > 1 && text[first] == '0')
            || (first == 1 && digits == 0))
        {
            return false;
        }

        int scale = decimals;
        while (scale > 0 && text[mark + scale] == '0')
        {
            scale--;
        }

        byte written = decimals == 0 ? default : text[mark];
        number =
            new PlainNumber(first == 1 ? -digits : digits, text[first] == '0' ? 0 : whole, decimals, scale, written);
        return true;
    }
}

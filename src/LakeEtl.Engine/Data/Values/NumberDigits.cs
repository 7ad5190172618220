using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Data.Values;

/// <summary>Writes numbers as the framework's invariant format does, and quicker where they have few digits.</summary>
internal static class NumberDigits
{
    private const int Decimals = 6;
    private const double Scale = 1e6;

    [MethodImpl(Compile.Inline)]
    public static void Write(long value, ByteBuffer output) => WriteScaled(value, 0, output);

    /// <summary>
    /// Two numbers of up to 15 digits never share a double, so one that gives this double is its shortest text.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    public static void Write(double value, ByteBuffer output)
    {
        long unscaled = Math.Abs(value) is >= 0.001 and < 1e9 ? (long)Math.Round(value * Scale) : 0;
        if (unscaled == 0 || unscaled / Scale != value)
        {
            ValueText.WriteInvariant(value, output);
            return;
        }

        int decimals = Decimals;
        for (; decimals > 0 && unscaled % 10 == 0; decimals--)
        {
            unscaled /= 10;
        }

        WriteScaled(unscaled, decimals, output);
    }

    [MethodImpl(Compile.AtOnce)]
    private static void WriteScaled(long unscaled, int decimals, ByteBuffer output)
    {
        Span<byte> text = stackalloc byte[24];
        int start = text.Length;
        ulong rest = unscaled < 0 ? (ulong)-(unscaled + 1) + 1 : (ulong)unscaled;
        for (int written = 1; rest > 0 || written <= decimals + 1; written++)
        {
            (rest, ulong digit) = Math.DivRem(rest, 10);
            text[--start] = (byte)('0' + digit);
            if (written == decimals)
            {
                text[--start] = (byte)'.';
            }
        }

        if (unscaled < 0)
        {
            text[--start] = (byte)'-';
        }

        output.Append(text[start..]);
    }
}

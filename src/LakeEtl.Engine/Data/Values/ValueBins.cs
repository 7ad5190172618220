using System.Numerics;
using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Data.Values;

/// <summary>Ranges of equal width, from a column's least number, date or time to its greatest.</summary>
public sealed class ValueBins
{
    /// <summary>This many bins give each month, and each two hours, one of its own.</summary>
    public const int Most = 12;

    private const int Fewest = 8;

    private ValueBins(Column starts) => Starts = starts;

    /// <summary>The least value of each bin but the first.</summary>
    public Column Starts { get; }

    public static bool Suit(LakeType type) => type.IsNumber || type.HasTicks || type.Kind == LakeKind.Date;

    /// <summary>The result is null without a finite range, and for a type that they don't <see cref="Suit"/>.</summary>
    public static ValueBins? Between(Column? least, Column? greatest) => least?.Type.Kind switch
    {
        _ when least is null || greatest is null || !Suit(least.Type) => null,
        LakeKind.Double => OfDoubles(least.Values<double>()[0], greatest.Values<double>()[0]),
        LakeKind.Int or LakeKind.Date => OfIntegers<int>(least, greatest),
        LakeKind.Decimal => OfIntegers<Int128>(least, greatest),
        _ => OfIntegers<long>(least, greatest),
    };

    /// <param name="stored">A value's bytes, as a column holds them.</param>
    public int IndexOf(ReadOnlySpan<byte> stored) => Starts.Type.Kind switch
    {
        LakeKind.Double => IndexOf(MemoryMarshal.Read<double>(stored)),
        LakeKind.Int or LakeKind.Date => IndexOf(MemoryMarshal.Read<int>(stored)),
        LakeKind.Decimal => IndexOf(MemoryMarshal.Read<Int128>(stored)),
        _ => IndexOf(MemoryMarshal.Read<long>(stored)),
    };

    private static ValueBins? OfDoubles(double least, double greatest)
    {
        if (!double.IsFinite(least) || !double.IsFinite(greatest))
        {
            return null;
        }

        var starts = new ColumnBuilder(LakeType.Double);
        for (int bin = 1; bin < Most && least < greatest; bin++)
        {
            // The difference of the two is avoided, because it can overflow.
            starts.Append((least / Most * (Most - bin)) + (greatest / Most * bin));
        }

        return new ValueBins(starts.Build());
    }

    private static ValueBins OfIntegers<T>(Column least, Column greatest) where T : unmanaged, IBinaryInteger<T>
    {
        var first = BigInteger.CreateChecked(least.Values<T>()[0]);
        var last = BigInteger.CreateChecked(greatest.Values<T>()[0]);

        // Every database can compare with whole microseconds.
        BigInteger step = least.Type.HasTicks ? TimeSpan.TicksPerMicrosecond : 1;
        first -= ((first % step) + step) % step;
        BigInteger width = WidthFor(((last - first) / step) + 1) * step;
        var starts = new ColumnBuilder(least.Type);
        for (BigInteger start = first + width; start <= last; start += width)
        {
            starts.Append(T.CreateChecked(start));
        }

        return new ValueBins(starts.Build());
    }

    /// <summary>
    /// Takes fewer bins if that fills the last one, which would otherwise look like a dip in the data.
    /// </summary>
    private static BigInteger WidthFor(BigInteger values)
    {
        BigInteger WidthOf(int bins) => ((values - 1) / bins) + 1;
        for (int bins = Most; bins >= Fewest; bins--)
        {
            BigInteger inLast = ((values - 1) % WidthOf(bins)) + 1;
            if (inLast * 10 >= WidthOf(bins) * 9)
            {
                return WidthOf(bins);
            }
        }

        return WidthOf(Most);
    }

    private int IndexOf<T>(T value) where T : unmanaged, INumber<T>
    {
        ReadOnlySpan<T> starts = Starts.Values<T>();
        int bin = 0;
        while (bin < starts.Length && value >= starts[bin])
        {
            bin++;
        }

        return bin;
    }
}

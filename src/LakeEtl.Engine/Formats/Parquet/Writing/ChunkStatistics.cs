using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LakeEtl.Engine.Formats.Parquet.Metadata;

namespace LakeEtl.Engine.Formats.Parquet.Writing;

/// <summary>The least and the greatest value of a column chunk, by which engines skip row groups.</summary>
internal static class ChunkStatistics
{
    private const int LongestValue = 256;

    /// <summary>
    /// The result is null where there are no values, the type has no order, or the bounds would mislead or bloat the
    /// footer.
    /// </summary>
    public static (byte[] Min, byte[] Max)? RangeOf(
        ReadOnlySpan<byte> plain, SchemaNode node) => plain.IsEmpty ? null : node.Physical switch
        {
            ParquetPhysicalType.Boolean => OfNumbers<byte>(plain),
            ParquetPhysicalType.Int32 => OfNumbers<int>(plain),
            ParquetPhysicalType.Int64 => OfNumbers<long>(plain),
            ParquetPhysicalType.Float => OfNumbers<float>(plain),
            ParquetPhysicalType.Double => OfNumbers<double>(plain),
            ParquetPhysicalType.Int96 => null,
            _ => OfBytes(plain, node.Width, isSigned: node.Annotation.Kind == ParquetLogicalKind.Decimal),
        };

    [MethodImpl(Compile.AtOnce)]
    private static (byte[] Min, byte[] Max)? OfNumbers<T>(ReadOnlySpan<byte> plain) where T : unmanaged, INumber<T>
    {
        ReadOnlySpan<T> values = MemoryMarshal.Cast<byte, T>(plain);
        T min = values[0], max = min;
        foreach (T value in values)
        {
            // Few values get past the test. A NaN does, and stays.
            if (!(value >= min && value <= max))
            {
                (min, max) = (T.Min(min, value), T.Max(max, value));
            }
        }

        // The format wants a zero bound to cover both zeros.
        ReadOnlySpan<T> bounds = [T.IsZero(min) ? -T.Zero : min, T.IsZero(max) ? T.Zero : max];
        return T.IsNaN(min)
            ? null
            : (MemoryMarshal.AsBytes(bounds[..1]).ToArray(), MemoryMarshal.AsBytes(bounds[1..]).ToArray());
    }

    [MethodImpl(Compile.AtOnce)]
    private static (byte[] Min, byte[] Max)? OfBytes(ReadOnlySpan<byte> plain, int width, bool isSigned)
    {
        ReadOnlySpan<byte> min = Take(ref plain, width), max = min;
        while (!plain.IsEmpty)
        {
            ReadOnlySpan<byte> value = Take(ref plain, width);
            if (Compare(value, min, isSigned) < 0)
            {
                min = value;
            }
            else if (Compare(value, max, isSigned) > 0)
            {
                max = value;
            }
        }

        return min.Length > LongestValue || max.Length > LongestValue ? null : (min.ToArray(), max.ToArray());
    }

    [MethodImpl(Compile.Inline)]
    private static ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> plain, int width)
    {
        (int start, int length) = width > 0 ? (0, width) : (sizeof(int), MemoryMarshal.Read<int>(plain));
        ReadOnlySpan<byte> value = plain.Slice(start, length);
        plain = plain[(start + length)..];
        return value;
    }

    [MethodImpl(Compile.Inline)]
    private static int Compare(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right, bool isSigned) =>
        left.IsEmpty || right.IsEmpty || left[0] == right[0] ? left.SequenceCompareTo(right)
            : isSigned ? (sbyte)left[0] - (sbyte)right[0]
            : left[0] - right[0];
}

using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Keys;

/// <summary>Makes keys whose bytes sort as PowerShell sorts their values. No key is the start of another.</summary>
public static class SortKeys
{
    // PowerShell puts null after the negative numbers and before zero. For other types it comes first.
    private const byte BeforeNull = 0;
    private const byte Null = 1;
    private const byte AfterNull = 2;

    /// <summary>Ascending keys for values of a fixed width.</summary>
    public static Column Of(Column column) => column.Type.Kind switch
    {
        LakeKind.Bool => OfWholeNumbers(column, column.Values<sbyte>()),
        LakeKind.Int or LakeKind.Date => OfWholeNumbers(column, column.Values<int>()),
        LakeKind.Decimal => OfWholeNumbers(column, column.Values<Int128>()),
        LakeKind.Double => OfWholeNumbers(column, OrderedBits(column.Values<double>()[..column.Length])),
        LakeKind.Guid => OfWholeNumbers(column, OrderedBits(column.Values<Guid>()[..column.Length])),
        _ => OfWholeNumbers(column, column.Values<long>()),
    };

    /// <summary>The same keys for the opposite order.</summary>
    [MethodImpl(Compile.AtOnce)]
    public static Column Reverse(Column keys)
    {
        byte[] data = keys.Data.ToArray();
        Span<ulong> words = MemoryMarshal.Cast<byte, ulong>(data.AsSpan());
        foreach (ref ulong word in words)
        {
            word = ~word;
        }

        foreach (ref byte part in data.AsSpan(words.Length * sizeof(ulong)))
        {
            part = (byte)~part;
        }

        return KeyColumns.Of(keys.Length, keys.OffsetBytes, data);
    }

    [MethodImpl(Compile.AtOnce)]
    private static Column OfWholeNumbers<T>(Column column, ReadOnlySpan<T> values)
        where T : unmanaged, IBinaryInteger<T>
    {
        int width = 1 + Unsafe.SizeOf<T>();
        T sign = T.One << ((8 * Unsafe.SizeOf<T>()) - 1);
        byte ofNegatives = column.Type.IsNumber ? BeforeNull : AfterNull;
        byte[] data = GC.AllocateUninitializedArray<byte>(checked(column.Length * width));
        for (int row = 0; row < column.Length; row++)
        {
            T value = values[row];
            data[row * width] = column.IsNull(row) ? Null : T.IsNegative(value) ? ofNegatives : AfterNull;
            (value ^ sign).TryWriteBigEndian(data.AsSpan((row * width) + 1), out _);
        }

        return KeyColumns.OfWidth(column.Length, width, data);
    }

    /// <summary>Whole numbers in the order of the doubles, where NaN is the least and the two zeros are one.</summary>
    [MethodImpl(Compile.AtOnce)]
    private static ReadOnlySpan<long> OrderedBits(ReadOnlySpan<double> values)
    {
        long[] ordered = GC.AllocateUninitializedArray<long>(values.Length);
        for (int row = 0; row < ordered.Length; row++)
        {
            long size = BitConverter.DoubleToInt64Bits(values[row]) & long.MaxValue;
            ordered[row] = double.IsNaN(values[row]) ? long.MinValue : values[row] < 0 ? -size : size;
        }

        return ordered;
    }

    private static ReadOnlySpan<Int128> OrderedBits(ReadOnlySpan<Guid> values)
    {
        var ordered = new Int128[values.Length];
        Span<byte> bytes = stackalloc byte[Unsafe.SizeOf<Guid>()];
        for (int row = 0; row < ordered.Length; row++)
        {
            values[row].TryWriteBytes(bytes, bigEndian: true, out _);
            ordered[row] = BinaryPrimitives.ReadInt128BigEndian(bytes) ^ Int128.MinValue;
        }

        return ordered;
    }
}

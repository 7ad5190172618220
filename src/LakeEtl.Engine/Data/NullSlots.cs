using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Data;

/// <summary>
/// Moves the values of a column that is not nested between its two forms: with a slot for each null, and without.
/// </summary>
internal static class NullSlots
{
    private const int WordBits = 64;

    public static Column Add(Column values, int length, ReadOnlyMemory<byte> validity)
    {
        int width = values.Type.Width;
        byte[] slots = new byte[width == 0 ? (length + 1) * sizeof(int) : length * width];
        if (width == 0)
        {
            SpreadEnds(values.Offsets, validity.Span, MemoryMarshal.Cast<byte, int>(slots.AsSpan())[1..], shift: 0);
            return new Column(values.Type, length, length - values.Length, validity, slots, values.Data);
        }

        Spread(values, validity.Span, slots);
        return new Column(values.Type, length, length - values.Length, validity, default, slots);
    }

    public static Column Remove(Column column)
    {
        int count = column.Length - column.NullCount, width = column.Type.Width;
        ReadOnlySpan<byte> validity = column.Validity.Span;
        byte[] kept = GC.AllocateUninitializedArray<byte>(width == 0 ? (count + 1) * sizeof(int) : count * width);
        if (width == 0)
        {
            kept.AsSpan(0, sizeof(int)).Clear();
            Move(
                column.OffsetBytes.Span[sizeof(int)..],
                validity,
                kept.AsSpan(sizeof(int)),
                sizeof(int),
                spreads: false);
            return new Column(column.Type, count, 0, default, kept, column.Data);
        }

        Move(column.Data.Span[..(column.Length * width)], validity, kept, width, spreads: false);
        return new Column(column.Type, count, 0, default, default, kept);
    }

    /// <summary>For each row the index of its value, or -1.</summary>
    public static int[] ValueOfEachRow(int length, ReadOnlySpan<byte> validity)
    {
        int[] indexes = new int[length];
        for (int row = 0, next = 0; row < length; row++)
        {
            indexes[row] = (validity[row >> 3] & (1 << (row & 7))) != 0 ? next++ : -1;
        }

        return indexes;
    }

    /// <summary>Puts values of a fixed width into zeroed slots, one for each row.</summary>
    public static void Spread(Column values, ReadOnlySpan<byte> validity, Span<byte> slots) =>
        Move(values.Data.Span, validity, slots, values.Type.Width, spreads: true);

    /// <summary>
    /// Writes where each row ends, plus <paramref name="shift"/>, given the offsets of the values alone.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    public static void SpreadEnds(ReadOnlySpan<int> offsets, ReadOnlySpan<byte> validity, Span<int> ends, int shift)
    {
        int next = 0;
        for (int start = 0; start < ends.Length; start += WordBits)
        {
            ulong word = Bitmaps.WordAt(validity, start, ends.Length);
            Span<int> part = ends.Slice(start, Math.Min(WordBits, ends.Length - start));
            for (int i = 0; i < part.Length; i++, word >>= 1)
            {
                next += (int)(word & 1);
                part[i] = offsets[next] + shift;
            }
        }
    }

    private static void Move(
        ReadOnlySpan<byte> source, ReadOnlySpan<byte> validity, Span<byte> target, int width, bool spreads)
    {
        switch (width)
        {
            case sizeof(byte):
                Move<byte>(source, validity, target, spreads);
                break;
            case sizeof(int):
                Move<int>(source, validity, target, spreads);
                break;
            case sizeof(long):
                Move<long>(source, validity, target, spreads);
                break;
            default:
                Move<Guid>(source, validity, target, spreads);
                break;
        }
    }

    [MethodImpl(Compile.AtOnce)]
    private static void Move<T>(ReadOnlySpan<byte> source, ReadOnlySpan<byte> validity, Span<byte> target, bool spreads)
        where T : unmanaged
    {
        ReadOnlySpan<T> from = MemoryMarshal.Cast<byte, T>(source);
        Span<T> to = MemoryMarshal.Cast<byte, T>(target);
        int rows = spreads ? to.Length : from.Length, value = 0;
        for (int start = 0; start < rows; start += WordBits)
        {
            for (ulong word = Bitmaps.WordAt(validity, start, rows); word != 0; word &= word - 1, value++)
            {
                int row = start + BitOperations.TrailingZeroCount(word);
                to[spreads ? row : value] = from[spreads ? value : row];
            }
        }
    }
}

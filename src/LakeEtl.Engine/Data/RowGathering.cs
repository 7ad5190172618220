using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Data;

/// <summary>Copies chosen rows of a column that is not nested, in a tight loop. An index of -1 gives a null.</summary>
internal static class RowGathering
{
    public static Column Take(Column source, ReadOnlySpan<int> rows, Scratchpad? pad)
    {
        Memory<byte> offsets = source.Type.Width == 0 ? OffsetsOf(source, rows, pad) : default;
        Memory<byte> data = source.Type.Width switch
        {
            0 => GatherBytes(source, rows, MemoryMarshal.Cast<byte, int>(offsets.Span), pad),
            sizeof(byte) => Gather<byte>(source, rows, pad),
            sizeof(int) => Gather<int>(source, rows, pad),
            sizeof(long) => Gather<long>(source, rows, pad),
            _ => Gather<Guid>(source, rows, pad),
        };
        (byte[] validity, int nulls) = source.NullCount > 0 || rows.Contains(-1) ? ValidityOf(source, rows) : ([], 0);
        return new Column(source.Type, rows.Length, nulls, validity, offsets, data);
    }

    [MethodImpl(Compile.AtOnce)]
    private static Memory<byte> Gather<T>(Column source, ReadOnlySpan<int> rows, Scratchpad? pad) where T : unmanaged
    {
        ReadOnlySpan<T> values = source.Values<T>();
        Memory<byte> data = Scratchpad.Take(pad, checked(rows.Length * source.Type.Width));
        Span<T> target = MemoryMarshal.Cast<byte, T>(data.Span);
        for (int i = 0; i < rows.Length; i++)
        {
            target[i] = rows[i] < 0 ? default : values[rows[i]];
        }

        return data;
    }

    [MethodImpl(Compile.AtOnce)]
    private static Memory<byte> OffsetsOf(Column source, ReadOnlySpan<int> rows, Scratchpad? pad)
    {
        ReadOnlySpan<int> from = source.Offsets;
        Memory<byte> bytes = Scratchpad.Take(pad, (rows.Length + 1) * sizeof(int));
        Span<int> offsets = MemoryMarshal.Cast<byte, int>(bytes.Span);
        int end = offsets[0] = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            end = checked(end + (rows[i] < 0 ? 0 : from[rows[i] + 1] - from[rows[i]]));
            offsets[i + 1] = end;
        }

        return bytes;
    }

    [MethodImpl(Compile.AtOnce)]
    private static Memory<byte> GatherBytes(
        Column source, ReadOnlySpan<int> rows, ReadOnlySpan<int> offsets, Scratchpad? pad)
    {
        ReadOnlySpan<int> from = source.Offsets;
        ReadOnlySpan<byte> values = source.Data.Span;
        Memory<byte> data = Scratchpad.Take(pad, offsets[^1]);
        Span<byte> target = data.Span;
        for (int i = 0; i < rows.Length; i++)
        {
            ShortCopy.Copy(values[from[Math.Max(rows[i], 0)]..], offsets[i + 1] - offsets[i], target[offsets[i]..]);
        }

        return data;
    }

    [MethodImpl(Compile.AtOnce)]
    private static (byte[] Validity, int Nulls) ValidityOf(Column source, ReadOnlySpan<int> rows)
    {
        ReadOnlySpan<byte> from = source.Validity.Span;
        byte[] validity = new byte[(rows.Length + 7) >> 3];
        int values = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            int row = rows[i];
            bool hasValue = row >= 0 && (from.IsEmpty || (from[row >> 3] & (1 << (row & 7))) != 0);
            int bit = hasValue ? 1 : 0;
            validity[i >> 3] |= (byte)(bit << (i & 7));
            values += bit;
        }

        return (validity, rows.Length - values);
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Data;

/// <summary>Copies chosen rows of a column that is not nested, in a tight loop. An index of -1 gives a null.</summary>
internal static class RowGathering
{
    public static Column Take(Column source, ReadOnlySpan<int> rows)
    {
        byte[] offsets = source.Type.Width == 0 ? OffsetsOf(source, rows) : [];
        byte[] data = source.Type.Width switch
        {
            0 => GatherBytes(source, rows, MemoryMarshal.Cast<byte, int>(offsets.AsSpan())),
            sizeof(byte) => Gather<byte>(source, rows),
            sizeof(int) => Gather<int>(source, rows),
            sizeof(long) => Gather<long>(source, rows),
            _ => Gather<Guid>(source, rows),
        };
        (byte[] validity, int nulls) = source.NullCount > 0 || rows.Contains(-1) ? ValidityOf(source, rows) : ([], 0);
        return new Column(source.Type, rows.Length, nulls, validity, offsets, data);
    }

    /// <summary>Copies the offsets of a run of rows whose bytes have moved.</summary>
    [MethodImpl(Compile.AtOnce)]
    public static void Shift(ReadOnlySpan<int> offsets, int shift, Span<int> target)
    {
        int done = 0;
        for (; done + Vector<int>.Count <= offsets.Length; done += Vector<int>.Count)
        {
            (new Vector<int>(offsets[done..]) + new Vector<int>(shift)).CopyTo(target[done..]);
        }

        for (; done < offsets.Length; done++)
        {
            target[done] = offsets[done] + shift;
        }
    }

    [MethodImpl(Compile.AtOnce)]
    private static byte[] Gather<T>(Column source, ReadOnlySpan<int> rows) where T : unmanaged
    {
        ReadOnlySpan<T> values = source.Values<T>();
        byte[] data = GC.AllocateUninitializedArray<byte>(checked(rows.Length * source.Type.Width));
        Span<T> target = MemoryMarshal.Cast<byte, T>(data.AsSpan());
        for (int i = 0; i < rows.Length; i++)
        {
            target[i] = rows[i] < 0 ? default : values[rows[i]];
        }

        return data;
    }

    [MethodImpl(Compile.AtOnce)]
    private static byte[] OffsetsOf(Column source, ReadOnlySpan<int> rows)
    {
        ReadOnlySpan<int> from = source.Offsets;
        byte[] bytes = new byte[(rows.Length + 1) * sizeof(int)];
        Span<int> offsets = MemoryMarshal.Cast<byte, int>(bytes.AsSpan());
        for (int i = 0; i < rows.Length; i++)
        {
            offsets[i + 1] = checked(offsets[i] + (rows[i] < 0 ? 0 : from[rows[i] + 1] - from[rows[i]]));
        }

        return bytes;
    }

    [MethodImpl(Compile.AtOnce)]
    private static byte[] GatherBytes(Column source, ReadOnlySpan<int> rows, ReadOnlySpan<int> offsets)
    {
        ReadOnlySpan<int> from = source.Offsets;
        ReadOnlySpan<byte> values = source.Data.Span;
        byte[] data = GC.AllocateUninitializedArray<byte>(offsets[^1]);
        for (int i = 0; i < rows.Length; i++)
        {
            ShortCopy.Copy(values[from[Math.Max(rows[i], 0)]..], offsets[i + 1] - offsets[i], data.AsSpan(offsets[i]));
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

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LakeEtl.Engine.Data.Spilling;

namespace LakeEtl.Engine.Keys;

/// <summary>Builds columns of keys, which are binary and are compared by their bytes alone.</summary>
internal static class KeyColumns
{
    /// <summary>Writes the key of one value that is not null.</summary>
    public delegate void KeyWriter(ReadOnlySpan<byte> value, ByteBuffer key);

    public static Column Of(int rowCount, ReadOnlyMemory<byte> offsets, ReadOnlyMemory<byte> data) =>
        new(LakeType.Binary, rowCount, 0, default, offsets, data);

    [MethodImpl(Compile.AtOnce)]
    public static Column OfWidth(int rowCount, int width, ReadOnlyMemory<byte> data)
    {
        byte[] offsetBytes = NewOffsets(rowCount, out Span<int> offsets);
        for (int row = 0; row < offsets.Length; row++)
        {
            offsets[row] = row * width;
        }

        return Of(rowCount, offsetBytes, data);
    }

    public static byte[] NewOffsets(int rowCount, out Span<int> offsets)
    {
        byte[] bytes = GC.AllocateUninitializedArray<byte>((rowCount + 1) * sizeof(int));
        offsets = MemoryMarshal.Cast<byte, int>(bytes.AsSpan());
        offsets[0] = 0;
        return bytes;
    }

    /// <summary>Makes a costly key once for each distinct text. A null stays null.</summary>
    public static Column OfEachDistinct(Column text, KeyWriter write)
    {
        Column values = text.WithoutNulls();
        var distinct = new ByteDictionary();
        int[] numbers = distinct.NumberAll(values);
        var keys = new ColumnBuilder(LakeType.Binary, distinct.Count);
        for (int number = 0; number < distinct.Count; number++)
        {
            write(distinct[number], keys.Data);
            keys.EndValue();
        }

        return Column.Spread(keys.Build().Take(numbers), text.Length, text.Validity);
    }

    /// <summary>The keys, with these bytes in the place of each null.</summary>
    [MethodImpl(Compile.AtOnce)]
    public static Column FillNulls(Column keys, ReadOnlySpan<byte> nullKey)
    {
        if (keys.NullCount == 0)
        {
            return keys;
        }

        var filled = new ColumnBuilder(LakeType.Binary, keys.Length);
        for (int row = 0; row < keys.Length; row++)
        {
            filled.AppendBytes(keys.IsNull(row) ? nullKey : keys.GetBytes(row));
        }

        return filled.Build();
    }

    /// <summary>Puts the parts of each row's key end to end.</summary>
    /// <param name="marksEnds">Whether to write each part's length, since its bytes don't show where it ends.</param>
    [MethodImpl(Compile.AtOnce)]
    public static Column Concatenate(Column[] parts, bool marksEnds)
    {
        if (parts.Length == 1)
        {
            return parts[0];
        }

        int rowCount = parts[0].Length;
        byte[] offsetBytes = NewOffsets(rowCount, out Span<int> offsets);
        offsets.Clear();
        foreach (Column part in parts)
        {
            ReadOnlySpan<int> from = part.Offsets;
            for (int row = 0; row < rowCount; row++)
            {
                int length = from[row + 1] - from[row];
                offsets[row + 1] += length + (marksEnds ? VarLength.SizeOf(length) : 0);
            }
        }

        // Each row's slot holds where its next part goes, and in the end where the row ends.
        int total = 0;
        foreach (ref int slot in offsets[1..])
        {
            (slot, total) = (total, checked(total + slot));
        }

        byte[] data = GC.AllocateUninitializedArray<byte>(total);
        foreach (Column part in parts)
        {
            CopyPart(part, marksEnds, offsets[1..], data);
        }

        return Of(rowCount, offsetBytes, data);
    }

    [MethodImpl(Compile.AtOnce)]
    private static void CopyPart(Column part, bool marksEnd, Span<int> places, Span<byte> target)
    {
        ReadOnlySpan<int> from = part.Offsets;
        ReadOnlySpan<byte> data = part.Data.Span;
        for (int row = 0; row < places.Length; row++)
        {
            ReadOnlySpan<byte> value = data[from[row]..from[row + 1]];
            int place = places[row];
            place += marksEnd ? VarLength.Write(value.Length, target[place..]) : 0;
            value.CopyTo(target[place..]);
            places[row] = place + value.Length;
        }
    }
}

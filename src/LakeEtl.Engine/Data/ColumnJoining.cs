using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Data;

/// <summary>Puts columns of one type end to end.</summary>
internal static class ColumnJoining
{
    // Bitmaps.CopyTo writes whole words.
    private const int SpareValidityBytes = 16;

    public static Column Concatenate(IReadOnlyList<Column> parts, Scratchpad? pad = null)
    {
        if (parts.Count == 1)
        {
            return parts[0];
        }

        int rows = parts.Sum(part => part.Length);
        if (!parts[0].Type.IsNested)
        {
            return ConcatenateFlat(parts, rows, pad);
        }

        var builder = new ColumnBuilder(parts[0].Type, rows);
        foreach (Column part in parts)
        {
            builder.AppendRange(part, 0, part.Length);
        }

        return builder.Build();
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

    private static Column ConcatenateFlat(IReadOnlyList<Column> parts, int rows, Scratchpad? pad)
    {
        LakeType type = parts[0].Type;
        int nullCount = parts.Sum(part => part.NullCount);
        byte[] validity = nullCount == 0 ? [] : new byte[Bitmaps.BytesFor(rows) + SpareValidityBytes];
        Memory<byte> offsets = type.Width > 0 ? default : Scratchpad.Take(pad, (rows + 1) * sizeof(int));
        Memory<byte> data = Scratchpad.Take(pad, parts.Sum(BytesOf));
        int row = 0;
        int position = 0;
        foreach (Column part in parts)
        {
            if (nullCount > 0)
            {
                Bitmaps.CopyTo(part.Validity.Span, part.Length, validity, row);
            }

            if (type.Width == 0)
            {
                Shift(part.Offsets[..(part.Length + 1)], position, MemoryMarshal.Cast<byte, int>(offsets.Span)[row..]);
            }

            part.Data.Span[..BytesOf(part)].CopyTo(data.Span[position..]);
            row += part.Length;
            position += BytesOf(part);
        }

        return new Column(
            type, rows, nullCount, validity.AsMemory(0, nullCount == 0 ? 0 : Bitmaps.BytesFor(rows)), offsets, data);
    }

    private static int BytesOf(Column column) =>
        column.Type.Width > 0 ? column.Length * column.Type.Width : column.Offsets[column.Length];
}

using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Data;

/// <summary>Runs of bits, lowest first, as a column's validity is. The bits past a run's end may be anything.</summary>
internal static class Bitmaps
{
    private const int WordBits = 64;

    public static int BytesFor(int bits) => (bits + 7) >> 3;

    /// <summary>
    /// The 64 bits from <paramref name="start"/>, a multiple of 8, with zeros from <paramref name="length"/> on.
    /// </summary>
    [MethodImpl(Compile.Inline)]
    public static ulong WordAt(ReadOnlySpan<byte> bits, int start, int length)
    {
        if (length - start >= WordBits)
        {
            return BinaryPrimitives.ReadUInt64LittleEndian(bits[(start >> 3)..]);
        }

        ulong word = 0;
        for (int bit = start; bit < length; bit += 8)
        {
            word |= (ulong)bits[bit >> 3] << (bit - start);
        }

        return word & ((1UL << (length - start)) - 1);
    }

    /// <summary>
    /// Copies bits into a zeroed target that has 16 bytes to spare. An empty source stands for set bits.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    public static void CopyTo(ReadOnlySpan<byte> source, int count, Span<byte> target, int targetStart)
    {
        int shift = targetStart & 7;
        for (int done = 0; done < count; done += WordBits)
        {
            ulong word = source.IsEmpty
                ? ulong.MaxValue >> Math.Max(WordBits - (count - done), 0)
                : WordAt(source, done, count);
            Span<byte> place = target[((targetStart + done) >> 3)..];
            BinaryPrimitives.WriteUInt64LittleEndian(place, place[0] | (word << shift));
            place[sizeof(ulong)] = (byte)(word >> 1 >> (WordBits - 1 - shift));
        }
    }

    /// <summary>Sets a range of bits.</summary>
    public static void Fill(Span<byte> bits, int start, int count)
    {
        int end = start + count;
        for (; start < end && (start & 7) != 0; start++)
        {
            bits[start >> 3] |= (byte)(1 << (start & 7));
        }

        bits.Slice(start >> 3, (end - start) >> 3).Fill(byte.MaxValue);
        if (start < end && (end & 7) != 0)
        {
            bits[end >> 3] |= (byte)((1 << (end & 7)) - 1);
        }
    }
}

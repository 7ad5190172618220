using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>
/// Splits text that keeps to RFC 4180, 64 bytes at a time. There, a byte is inside quotes exactly if an odd number of
/// quotes come before it, so a bit for each byte tells where fields end.
/// </summary>
/// <param name="hasQuoting">False where a quote is just text.</param>
internal sealed class StrictCsv(byte delimiter, bool hasQuoting)
{
    private const int Block = 64;

    /// <summary>
    /// The length of the whole records that whole lines start with. Null if a quote stands inside a field.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    public int? LengthOfRecords(ReadOnlySpan<byte> lines)
    {
        if (!hasQuoting || !lines.Contains((byte)'"'))
        {
            return lines.Length;
        }

        Span<byte> tail = stackalloc byte[Block];
        ulong wasInside = 0, afterEdge = 1, afterClosing = 0;
        int length = 0;
        for (int start = 0; start < lines.Length; start += Block)
        {
            ReadOnlySpan<byte> block = BlockAt(lines, start, tail, filler: delimiter);
            ulong quotes = Find(block, (byte)'"'), breaks = Find(block, (byte)'\n') | Find(block, (byte)'\r');
            ulong inside = Inside(quotes, ref wasInside), edges = quotes | breaks | Find(block, delimiter);
            ulong opening = quotes & inside, closing = quotes & ~inside;

            // A doubled quote closes and opens again at once, so a quote counts as an edge too.
            if (((opening & ~((edges << 1) | afterEdge)) | (((closing << 1) | afterClosing) & ~edges)) != 0)
            {
                return null;
            }

            (afterEdge, afterClosing) = (edges >> (Block - 1), closing >> (Block - 1));
            breaks &= ~inside;
            length = breaks == 0 ? length : start + Block - BitOperations.LeadingZeroCount(breaks);
        }

        return wasInside == 0 ? lines.Length : length;
    }

    /// <summary>
    /// Lists where each field of whole records ends, and for each record how many fields there are up to its end.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    public void Split(ReadOnlySpan<byte> text, List<int> fieldEnds, List<int> recordEnds)
    {
        Span<byte> tail = stackalloc byte[Block];
        Span<int> ends = default;
        ulong wasInside = 0, afterReturn = 0;
        int count = 0;
        for (int start = 0; start < text.Length; start += Block)
        {
            if (ends.Length < count + Block)
            {
                CollectionsMarshal.SetCount(fieldEnds, Math.Max(fieldEnds.Capacity, 2 * (count + Block)));
                ends = CollectionsMarshal.AsSpan(fieldEnds);
            }

            ReadOnlySpan<byte> block = BlockAt(text, start, tail, filler: 0);
            ulong outside = hasQuoting ? ~Inside(Find(block, (byte)'"'), ref wasInside) : ulong.MaxValue;
            ulong returns = Find(block, (byte)'\r');
            ulong breaks = (returns | (Find(block, (byte)'\n') & ~((returns << 1) | afterReturn))) & outside;
            ulong stops = breaks | (Find(block, delimiter) & outside);
            afterReturn = returns >> (Block - 1);
            for (; breaks != 0; breaks &= breaks - 1)
            {
                recordEnds.Add(count + BitOperations.PopCount(stops & (breaks ^ (breaks - 1))));
            }

            // This takes four at a time and too many, since the loop's end is the one branch that cannot be foreseen.
            int next = count;
            for (count += BitOperations.PopCount(stops); next < count; next += 4)
            {
                ends[next] = start + TakeLowest(ref stops);
                ends[next + 1] = start + TakeLowest(ref stops);
                ends[next + 2] = start + TakeLowest(ref stops);
                ends[next + 3] = start + TakeLowest(ref stops);
            }
        }

        CollectionsMarshal.SetCount(fieldEnds, count);
        if (!text.IsEmpty && !TextLines.IsBreak(text[^1]))
        {
            fieldEnds.Add(text.Length);
            recordEnds.Add(fieldEnds.Count);
        }
    }

    [MethodImpl(Compile.Inline)]
    private static int TakeLowest(ref ulong bits)
    {
        int position = BitOperations.TrailingZeroCount(bits);
        bits &= bits - 1;
        return position;
    }

    [MethodImpl(Compile.Inline)]
    private static ReadOnlySpan<byte> BlockAt(ReadOnlySpan<byte> text, int start, Span<byte> tail, byte filler)
    {
        if (text.Length - start >= Block)
        {
            return text.Slice(start, Block);
        }

        tail.Fill(filler);
        text[start..].CopyTo(tail);
        return tail;
    }

    [MethodImpl(Compile.Inline)]
    private static ulong Find(ReadOnlySpan<byte> block, byte sought)
    {
        ref byte first = ref MemoryMarshal.GetReference(block);
        var all = Vector128.Create(sought);
        return Vector128.Equals(Vector128.LoadUnsafe(ref first), all).ExtractMostSignificantBits()
            | ((ulong)Vector128.Equals(Vector128.LoadUnsafe(ref first, 16), all).ExtractMostSignificantBits() << 16)
            | ((ulong)Vector128.Equals(Vector128.LoadUnsafe(ref first, 32), all).ExtractMostSignificantBits() << 32)
            | ((ulong)Vector128.Equals(Vector128.LoadUnsafe(ref first, 48), all).ExtractMostSignificantBits() << 48);
    }

    /// <summary>A bit for each opening quote and for the bytes after it, up to the closing one.</summary>
    /// <param name="wasInside">All its bits are set if the block before ended inside quotes.</param>
    [MethodImpl(Compile.Inline)]
    private static ulong Inside(ulong quotes, ref ulong wasInside)
    {
        // Each step folds in the parity of twice as many bits below.
        quotes ^= quotes << 1;
        quotes ^= quotes << 2;
        quotes ^= quotes << 4;
        quotes ^= quotes << 8;
        quotes ^= quotes << 16;
        quotes ^= (quotes << 32) ^ wasInside;
        wasInside = (ulong)((long)quotes >> (Block - 1));
        return quotes;
    }
}

using System.Buffers;
using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Keys;

/// <summary>
/// A stable sort of keys by their bytes, of which none may be the start of another. It sorts by eight bytes at a time
/// with a radix sort, and then sorts the rows that tie by their next eight.
/// </summary>
internal readonly ref struct KeyOrder
{
    private const int FewRows = 48;
    private const int Digits = 256;

    private readonly ReadOnlySpan<int> _offsets;
    private readonly ReadOnlySpan<byte> _data;

    private KeyOrder(Column keys)
    {
        _offsets = keys.Offsets;
        _data = keys.Data.Span;
    }

    /// <summary>The positions of the rows, in the order of their keys.</summary>
    [MethodImpl(Compile.AtOnce)]
    public static int[] Of(Column keys)
    {
        int count = keys.Length;
        SortedWord[] room = ArrayPool<SortedWord>.Shared.Rent(2 * count);
        for (int row = 0; row < count; row++)
        {
            room[row].Row = row;
        }

        var order = new KeyOrder(keys);
        var unsorted = new Stack<Ties>([new Ties(0, count, Depth: 0)]);
        while (unsorted.TryPop(out Ties ties))
        {
            order.Sort(ties, room.AsSpan(ties.Start, ties.Count), room.AsSpan(count, ties.Count), unsorted);
        }

        int[] rows = GC.AllocateUninitializedArray<int>(count);
        for (int place = 0; place < count; place++)
        {
            rows[place] = room[place].Row;
        }

        ArrayPool<SortedWord>.Shared.Return(room);
        return rows;
    }

    [MethodImpl(Compile.AtOnce)]
    private static void InsertEach(Span<SortedWord> entries)
    {
        for (int next = 1; next < entries.Length; next++)
        {
            SortedWord entry = entries[next];
            int place = next;
            for (; place > 0 && entries[place - 1].Word > entry.Word; place--)
            {
                entries[place] = entries[place - 1];
            }

            entries[place] = entry;
        }
    }

    /// <param name="differing">The bits in which some of the words differ. Other bytes need no pass.</param>
    [MethodImpl(Compile.AtOnce)]
    private static void SortByDigits(Span<SortedWord> entries, Span<SortedWord> spare, ulong differing)
    {
        Span<int> places = stackalloc int[Digits];
        Span<SortedWord> from = entries;
        Span<SortedWord> to = spare;
        for (int shift = 0; shift < 8 * sizeof(ulong); shift += 8)
        {
            if ((byte)(differing >> shift) == 0)
            {
                continue;
            }

            places.Clear();
            foreach (ref SortedWord entry in from)
            {
                places[(byte)(entry.Word >> shift)]++;
            }

            int total = 0;
            foreach (ref int place in places)
            {
                (place, total) = (total, total + place);
            }

            foreach (ref SortedWord entry in from)
            {
                to[places[(byte)(entry.Word >> shift)]++] = entry;
            }

            Span<SortedWord> emptied = from;
            from = to;
            to = emptied;
        }

        from.CopyTo(entries);
    }

    [MethodImpl(Compile.AtOnce)]
    private void Sort(Ties ties, Span<SortedWord> entries, Span<SortedWord> spare, Stack<Ties> unsorted)
    {
        ulong differing = LoadWords(entries, ties.Depth, out bool areKeysLonger);
        int sharedBytes = BitOperations.LeadingZeroCount(differing) / 8;
        if (areKeysLonger && sharedBytes > 0)
        {
            unsorted.Push(ties with { Depth = ties.Depth + sharedBytes });
            return;
        }

        if (entries.Length <= FewRows)
        {
            InsertEach(entries);
        }
        else
        {
            SortByDigits(entries, spare, differing);
        }

        for (int start = 0, end = 1; areKeysLonger && start < entries.Length; start = end++)
        {
            while (end < entries.Length && entries[end].Word == entries[start].Word)
            {
                end++;
            }

            if (end - start > 1)
            {
                unsorted.Push(new Ties(ties.Start + start, end - start, ties.Depth + sizeof(ulong)));
            }
        }
    }

    /// <summary>Gives each entry the next eight bytes of its key, and returns the bits in which they differ.</summary>
    [MethodImpl(Compile.AtOnce)]
    private ulong LoadWords(Span<SortedWord> entries, int depth, out bool areKeysLonger)
    {
        ulong differing = 0;
        int longest = 0;
        foreach (ref SortedWord entry in entries)
        {
            int start = _offsets[entry.Row] + depth;
            int length = _offsets[entry.Row + 1] - start;
            entry.Word = length <= 0 ? 0 : WordAt(start, length);
            differing |= entry.Word ^ entries[0].Word;
            longest = Math.Max(longest, length);
        }

        areKeysLonger = longest > sizeof(ulong);
        return differing;
    }

    /// <summary>The first eight of the bytes, with zeros for those that are missing.</summary>
    [MethodImpl(Compile.Inline)]
    private ulong WordAt(int start, int length)
    {
        int missingBits = 8 * Math.Max(sizeof(ulong) - length, 0);
        if (start + sizeof(ulong) <= _data.Length)
        {
            return BinaryPrimitives.ReadUInt64BigEndian(_data[start..]) >> missingBits << missingBits;
        }

        ulong word = 0;
        foreach (byte part in _data.Slice(start, length))
        {
            word = (word << 8) | part;
        }

        return word << missingBits;
    }

    /// <summary>Neighbouring entries whose keys agree in their first <paramref name="Depth"/> bytes.</summary>
    private readonly record struct Ties(int Start, int Count, int Depth);

    private struct SortedWord
    {
        public ulong Word;
        public int Row;
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LakeEtl.Engine.Formats.Parquet.Encodings;

namespace LakeEtl.Engine.Formats.Parquet.Writing;

/// <summary>
/// Writes where a page's nulls and the ends of its lists lie. Its buffers serve one page after another.
/// </summary>
internal sealed class LevelEncoder
{
    private readonly ByteBuffer _bits = new();
    private readonly List<int> _repetitions = [];
    private readonly List<int> _definitions = [];

    // One batch's entries on the way down. A place is an index into the column at that depth, or, for an entry that
    // has ended at a null or an empty list, the complement of its definition level.
    private LevelEntry[] _entries = [];
    private LevelEntry[] _spare = [];

    /// <param name="batches">For each batch, its columns on the way down to the leaf.</param>
    /// <returns>Returns the number of entries.</returns>
    public int Write(Leaf leaf, List<Column[]> batches, int rows, int values, ByteBuffer page)
    {
        int bitWidth = HybridEncoder.BitWidth(leaf.MaxDefinition);
        if (leaf.MaxRepetition == 0 && values == rows)
        {
            WriteWithLength(page, () => HybridEncoder.WriteRun(leaf.MaxDefinition, rows, bitWidth, page));
            return rows;
        }

        if (leaf is { Steps.Count: 0, MaxDefinition: 1 })
        {
            JoinValidity(batches, rows);
            WriteWithLength(page, () => HybridEncoder.WriteBits(_bits.Span, rows, page));
            return rows;
        }

        _repetitions.Clear();
        _definitions.Clear();
        batches.ForEach(columns => AppendLevels(leaf, columns));
        if (leaf.MaxRepetition > 0)
        {
            int repetitionWidth = HybridEncoder.BitWidth(leaf.MaxRepetition);
            WriteWithLength(
                page, () => HybridEncoder.Write(CollectionsMarshal.AsSpan(_repetitions), repetitionWidth, page));
        }

        WriteWithLength(page, () => HybridEncoder.Write(CollectionsMarshal.AsSpan(_definitions), bitWidth, page));
        return _definitions.Count;
    }

    private static void WriteWithLength(ByteBuffer page, Action write)
    {
        int start = page.Length;
        page.AppendValue(0);
        write();
        MemoryMarshal.Write(page.Span[start..], page.Length - start - sizeof(int));
    }

    private static LevelEntry[] WithRoom(LevelEntry[] entries, int count) =>
        entries.Length >= count ? entries : new LevelEntry[count + (count / 2)];

    private static Span<int> Extend(List<int> levels, int count)
    {
        CollectionsMarshal.SetCount(levels, levels.Count + count);
        return CollectionsMarshal.AsSpan(levels)[^count..];
    }

    [MethodImpl(Compile.AtOnce)]
    private static void EndAtNulls(Span<LevelEntry> entries, Column column, int definition)
    {
        ReadOnlySpan<byte> validity = column.Validity.Span;
        for (int i = 0; i < entries.Length && !validity.IsEmpty; i++)
        {
            int place = entries[i].Place;
            if (place >= 0)
            {
                int keeps = -((validity[place >> 3] >> (place & 7)) & 1);
                entries[i].Place = (place & keeps) | (~definition & ~keeps);
            }
        }
    }

    /// <summary>Replaces each list with its elements, and returns how many entries there are then.</summary>
    [MethodImpl(Compile.AtOnce)]
    private static int OpenLists(
        ReadOnlySpan<LevelEntry> entries,
        ReadOnlySpan<int> offsets,
        int definitionOfEmpty,
        int repetition,
        Span<LevelEntry> opened)
    {
        int count = 0;
        foreach (LevelEntry entry in entries)
        {
            (int start, int end) = entry.Place < 0 ? (0, 0) : (offsets[entry.Place], offsets[entry.Place + 1]);
            opened[count++] =
                entry with { Place = entry.Place < 0 ? entry.Place : start == end ? ~definitionOfEmpty : start };
            for (int element = start + 1; element < end; element++)
            {
                opened[count++] = new LevelEntry(element, repetition);
            }
        }

        return count;
    }

    private void JoinValidity(List<Column[]> batches, int rows)
    {
        _bits.Clear();
        _bits.AppendZeros(Bitmaps.BytesFor(rows) + 16);
        int start = 0;
        foreach (Column[] columns in batches)
        {
            Bitmaps.CopyTo(columns[0].Validity.Span, columns[0].Length, _bits.Span, start);
            start += columns[0].Length;
        }
    }

    [MethodImpl(Compile.AtOnce)]
    private void AppendLevels(Leaf leaf, Column[] columns)
    {
        int count = columns[0].Length, definition = 0, lists = 0;
        LevelEntry[] entries = _entries = WithRoom(_entries, count);
        for (int row = 0; row < count; row++)
        {
            entries[row] = new LevelEntry(row, 0);
        }

        for (int depth = 0; depth < leaf.Steps.Count; depth++)
        {
            EndAtNulls(entries.AsSpan(0, count), columns[depth], definition++);
            if (leaf.Steps[depth] < 0)
            {
                LevelEntry[] opened = WithRoom(_spare, count + columns[depth + 1].Length);
                count = OpenLists(entries.AsSpan(0, count), columns[depth].Offsets, definition, ++lists, opened);
                (_spare, _entries, entries) = (entries, opened, opened);

                // A map's entry is the repeated group itself, and has no level of its own for being there.
                definition += leaf.Steps[depth] == Leaf.IntoMap ? 0 : 1;
            }
        }

        EndAtNulls(entries.AsSpan(0, count), columns[^1], definition);
        int ofValue = Math.Min(definition + 1, leaf.MaxDefinition);
        Span<int> repetitions = Extend(_repetitions, count), definitions = Extend(_definitions, count);
        for (int i = 0; i < count; i++)
        {
            int hasEnded = entries[i].Place >> 31;
            repetitions[i] = entries[i].Repetition;
            definitions[i] = (~entries[i].Place & hasEnded) | (ofValue & ~hasEnded);
        }
    }

    private record struct LevelEntry(int Place, int Repetition);
}

using System.Runtime.CompilerServices;
using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Verbs;

/// <summary>
/// Joins rows whose right keys fit in memory. One key may still have more right rows than do, so those are taken a part
/// at a time, and the left passes each part.
/// </summary>
internal sealed class HashJoin(JoinKeys keys, JoinLayout layout, JoinOptions options, JoinWarnings warnings)
{
    private const int FewestPairs = 2048;

    /// <summary>Returns runs that are each in the order of their rows. Read each to its end before the next.</summary>
    /// <param name="left">It is read once for each part of the right.</param>
    public IEnumerable<IEnumerable<Batch>> Run(IEnumerable<Batch> left, IEnumerable<Batch> right, WorkBudget budget)
    {
        var known = new RightKeys(keys, options, warnings);
        IEnumerable<NumberedRows> parts = right
            .SelectMany(batch => batch.SplitUpTo(budget.MemoryBytes))
            .GroupUpTo(int.MaxValue, budget.MemoryBytes / 2)
            .Select(Batch.Concatenate)
            .Select(known.Number);
        parts = known.Count(parts);
        foreach ((int index, NumberedRows? part) in (options.OnlyFilters ? [] : parts).DefaultIfEmpty().Indexed())
        {
            IEnumerable<NumberedRows> probed = index == 0
                ? known.Meet(left, budget)
                : budget.MapBatches(left, known.Find);
            yield return options.OnlyFilters
                ? budget.Map(probed, Filter)
                : Match(probed, part, known.KeyCount, keepsUnmatched: options.KeepsUnmatchedLeft && index == 0, budget);
        }

        known.CheckUnmatched(parts);
        if (options.KeepsUnmatchedRight)
        {
            yield return parts
                .Select(part => part.Rows.Keep(known.UnmatchedIn(part)))
                .SelectMany(rows => rows.SplitUpTo(budget.ChunkBytes))
                .Select(layout.WithoutLeft);
        }
    }

    /// <summary>Call it after the last row of all runs.</summary>
    public void Finish() => warnings.Finish();

    private Batch Filter(NumberedRows left) =>
        layout.Beside(left.Rows.Keep(KeyNumbers.Rows(left.Numbers, areFound: options.Kind == JoinKind.Semi)), null, []);

    private IEnumerable<Batch> Match(
        IEnumerable<NumberedRows> left, NumberedRows? part, int keyCount, bool keepsUnmatched, WorkBudget budget)
    {
        var matches = new RowsByNumber(part?.Numbers, keyCount);
        long rightRowBytes = part is null ? 0 : part.Rows.ByteCount / Math.Max(part.Rows.RowCount, 1);
        return budget.Map(
            left.SelectMany(PairsOf), pairs => layout.Beside(pairs.TakeLeft(), part?.Rows, pairs.RightRows.Span));

        // A key that repeats on both sides can make far more pairs than there are rows.
        IEnumerable<JoinedRows> PairsOf(NumberedRows rows)
        {
            long rowBytes = rightRowBytes + (rows.Rows.ByteCount / Math.Max(rows.Rows.RowCount, 1)) + 1;
            int most = (int)Math.Clamp(budget.ChunkBytes / rowBytes, 1, Math.Max(rows.Rows.RowCount, FewestPairs));
            for ((int Row, int Match) next = default; next.Row < rows.Numbers.Length;)
            {
                yield return Pair(rows, matches, keepsUnmatched, most, ref next);
            }
        }
    }

    /// <param name="next">The left row to go on with, and how many of its matches were given already.</param>
    [MethodImpl(Compile.AtOnce)]
    private static JoinedRows Pair(
        NumberedRows left, RowsByNumber matches, bool keepsUnmatched, int most, ref (int Row, int Match) next)
    {
        int[] numbers = left.Numbers;
        int[] leftRows = GC.AllocateUninitializedArray<int>(most);
        int[] rightRows = GC.AllocateUninitializedArray<int>(most);
        ReadOnlySpan<int> unmatched = keepsUnmatched ? [-1] : [];
        (int row, int match) = next;
        int count = 0;
        for (; row < numbers.Length; row++, match = 0)
        {
            ReadOnlySpan<int> found = numbers[row] < 0 ? unmatched : matches[numbers[row]];
            for (; match < found.Length && count < most; match++, count++)
            {
                leftRows[count] = row;
                rightRows[count] = found[match];
            }

            if (match < found.Length)
            {
                break;
            }
        }

        next = (row, match);
        return new JoinedRows(left.Rows, leftRows.AsMemory(0, count), rightRows.AsMemory(0, count));
    }

    private sealed record JoinedRows(Batch Left, ReadOnlyMemory<int> LeftRows, ReadOnlyMemory<int> RightRows)
    {
        /// <summary>In a lookup each left row comes once, and its values need no copy.</summary>
        [MethodImpl(Compile.AtOnce)]
        public Batch TakeLeft()
        {
            ReadOnlySpan<int> rows = LeftRows.Span;
            for (int i = 1; i < rows.Length; i++)
            {
                if (rows[i] != rows[i - 1] + 1)
                {
                    return Left.Take(rows.ToArray());
                }
            }

            return Left.View(rows.IsEmpty ? 0 : rows[0], rows.Length);
        }
    }
}

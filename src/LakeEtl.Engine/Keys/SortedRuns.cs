namespace LakeEtl.Engine.Keys;

/// <summary>
/// Holds runs of rows that are each in the order of their keys, and merges them. Rows with equal keys come in the order
/// of their runs. A batch has its key in an added last column.
/// </summary>
/// <remarks>
/// Runs are kept in small blocks. With all blocks ordered by their first keys, any stretch of them holds one range of
/// the result, so the workers can each sort a range of their own.
/// </remarks>
public sealed class SortedRuns(WorkBudget budget) : IDisposable
{
    // Each range also reads one earlier block of every run.
    private const int MostRunsMerged = 256;

    private readonly BatchSpool _spool = new(budget.MemoryBytes / 2);

    /// <summary>Sorts a chunk of rows, and stores it. Any thread may call it.</summary>
    public SortedRun SortAndWrite(IReadOnlyList<Batch> keyed)
    {
        using var pad = new Scratchpad();
        return Write([Batch.Take(keyed, OrderOf(keyed), pad)]);
    }

    /// <summary>Stores rows that are in order. Any thread may call it.</summary>
    public SortedRun Write(IEnumerable<Batch> keyed)
    {
        IEnumerable<Batch> blocks = keyed
            .SelectMany(batch => batch.SplitUpTo(budget.BlockBytes))
            .GroupUpTo(int.MaxValue, budget.BlockBytes / 2)
            .Select(Batch.Concatenate);
        return new SortedRun([.. blocks.Select(block => (_spool.Add(block), block.Columns[^1].GetBytes(0).ToArray()))]);
    }

    public IEnumerable<Batch> Read(SortedRun run) => run.Blocks.Select(block => _spool.Read(block.Rows));

    /// <summary>The rows of all the runs in order, without their keys.</summary>
    public IEnumerable<Batch> Merge(IReadOnlyList<SortedRun> runs)
    {
        while (runs.Count > MostRunsMerged)
        {
            runs = [.. runs.Chunk(MostRunsMerged).Select(some => Write(MergeAtOnce(some, keepsKeys: true)))];
        }

        return MergeAtOnce(runs, keepsKeys: false);
    }

    public void Dispose() => _spool.Dispose();

    private static int[] OrderOf(IReadOnlyList<Batch> keyed)
    {
        using var pad = new Scratchpad();
        return KeyOrder.Of(Batch.ColumnOf(keyed, keyed[0].Columns.Count - 1, pad));
    }

    /// <summary>How many of a block's rows come before the first row of the bound.</summary>
    private static int CountBefore(Batch rows, int run, RunBlock bound)
    {
        Column keys = rows.Columns[^1];
        int low = 0;
        for (int high = rows.RowCount; low < high;)
        {
            int middle = (low + high) / 2;
            int order = keys.GetBytes(middle).SequenceCompareTo(bound.FirstKey);
            (low, high) = order < 0 || (order == 0 && run <= bound.Run) ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private IEnumerable<Batch> MergeAtOnce(IReadOnlyList<SortedRun> runs, bool keepsKeys) =>
        runs is [SortedRun only] && !keepsKeys
            ? Read(only)
                .Select(block => block.WithoutLast())
                .GroupUpTo(int.MaxValue, budget.ChunkBytes)
                .Select(Batch.Concatenate)
            : budget.Map(RangesOf(runs), range => SortRange(range, keepsKeys));

    private IEnumerable<KeyRange> RangesOf(IReadOnlyList<SortedRun> runs)
    {
        RunBlock[] blocks = [.. runs
            .SelectMany((run, number) => run.Blocks.Select(block => new RunBlock(number, block.Rows, block.FirstKey)))
            .OrderBy(block => block.FirstKey, Comparer<byte[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b)))];
        var latest = new RunBlock?[runs.Count];
        for (int start = 0, end = 0; start < blocks.Length; start = end)
        {
            RunBlock[] begun = [.. latest.OfType<RunBlock>()];
            for (long bytes = 0; end < blocks.Length && bytes < budget.ChunkBytes; end++)
            {
                bytes += blocks[end].Rows.Length;
                latest[blocks[end].Run] = blocks[end];
            }

            yield return new KeyRange(begun, blocks[start..end], end < blocks.Length ? blocks[end] : null);
        }
    }

    private Batch SortRange(KeyRange range, bool keepsKeys)
    {
        using var pad = new Scratchpad();
        var parts = new List<Batch>();
        foreach ((int index, RunBlock block) in range.Begun.Concat(range.Own).Indexed().OrderBy(block => block.Item.Run))
        {
            Batch rows = _spool.ReadOnto(pad, block.Rows);
            int start = index < range.Begun.Length ? CountBefore(rows, block.Run, range.Own[0]) : 0;
            int end = range.Next is null ? rows.RowCount : CountBefore(rows, block.Run, range.Next);
            parts.Add(rows.View(start, end - start));
        }

        return Batch.Take(keepsKeys ? parts : parts.ConvertAll(part => part.WithoutLast()), OrderOf(parts));
    }

    private sealed record RunBlock(int Run, PackedBatch Rows, byte[] FirstKey);

    /// <summary>The rows from the first of its own blocks up to the next range's first.</summary>
    /// <param name="Begun">Each run's last block before the range, which may reach into it.</param>
    private sealed record KeyRange(RunBlock[] Begun, RunBlock[] Own, RunBlock? Next);
}

/// <summary>Rows in the order of their keys, as <see cref="SortedRuns"/> has stored them.</summary>
public sealed record SortedRun(IReadOnlyList<(PackedBatch Rows, byte[] FirstKey)> Blocks);

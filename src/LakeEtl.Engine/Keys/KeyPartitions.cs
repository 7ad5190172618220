using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Keys;

/// <summary>
/// Deals rows that are too many for memory into partitions, so that equal keys meet in one. Each row gets its position
/// in an added last column, by which the partitions' results are put back into order.
/// </summary>
public sealed class KeyPartitions(WorkBudget budget) : IDisposable
{
    private const int PartitionBits = 7;
    private const int Count = 1 << PartitionBits;

    private readonly ByteHash _hash = new();
    private readonly BatchSpool _dealt = new(budget.MemoryBytes / 4);
    private readonly SortedRuns _results = new(budget);
    private long _rowCount;

    /// <summary>
    /// Returns each partition's rows, in the order in which they came. They can be read more than once.
    /// </summary>
    /// <param name="keysOf">Runs on any thread.</param>
    public IEnumerable<Batch>[] Deal(IEnumerable<Batch> rows, Func<Batch, Column> keysOf, long firstPosition = 0)
    {
        IEnumerable<(IReadOnlyList<Batch> Rows, long Position)> chunks =
            budget.Chunks(rows, budget.ChunkBytes / 2).Select(WithPosition);
        PackedBatch?[][] pieces = [.. budget.Map(chunks, chunk => DealChunk(chunk.Rows, chunk.Position, keysOf))];
        return [.. Enumerable.Range(0, Count).Select(partition => pieces
            .Select(ofChunk => ofChunk[partition])
            .OfType<PackedBatch>()
            .Select(Read)
            .JoinSmall())];

        (IReadOnlyList<Batch>, long) WithPosition(IReadOnlyList<Batch> chunk)
        {
            long position = firstPosition + _rowCount;
            _rowCount += chunk.Sum(batch => batch.RowCount);
            budget.Progress("Matching keys on disk", $"{_rowCount} rows");
            return (chunk, position);
        }
    }

    /// <summary>
    /// Works on each partition now, and returns the results in the order of their positions, without those.
    /// </summary>
    /// <param name="work">
    /// Is given a partition's number and its budget. It returns runs of rows that are each in the order of their
    /// positions.
    /// </param>
    public IEnumerable<Batch> Combine(Func<int, WorkBudget, IEnumerable<IEnumerable<Batch>>> work)
    {
        if (_rowCount == 0)
        {
            return [];
        }

        budget.Verbose("The keys don't fit in memory, so they are matched on disk.");
        var runs = new List<SortedRun>();
        foreach ((int partition, SortedRun[] own) in budget.Share(Enumerable.Range(0, Count), RunsOf).Indexed())
        {
            budget.Progress("Matching keys on disk", $"Part {partition + 1} of {Count}", (double)partition / Count);
            runs.AddRange(own);
        }

        _dealt.Dispose();
        return _results.Merge(runs);

        SortedRun[] RunsOf(int partition, WorkBudget share) =>
            [.. work(partition, share).Select(run => _results.Write(run.Select(KeyByPosition)))];
    }

    public void Dispose()
    {
        _dealt.Dispose();
        _results.Dispose();
    }

    private static Batch KeyByPosition(Batch rows) => rows.WithoutLast().With(SortKeys.Of(rows.Columns[^1]));

    private Batch Read(PackedBatch piece)
    {
        budget.Context.Cancellation.ThrowIfCancellationRequested();
        return _dealt.Read(piece);
    }

    [MethodImpl(Compile.AtOnce)]
    private static Column PositionsOf(int[] rows, long firstPosition, Scratchpad pad)
    {
        Memory<byte> data = Scratchpad.Take(pad, rows.Length * sizeof(long));
        Span<long> positions = MemoryMarshal.Cast<byte, long>(data.Span);
        for (int i = 0; i < rows.Length; i++)
        {
            positions[i] = firstPosition + rows[i];
        }

        return new Column(LakeType.Long, rows.Length, 0, default, default, data);
    }

    [MethodImpl(Compile.AtOnce)]
    private void FindPartitions(Column keys, Span<int> partitions)
    {
        ReadOnlySpan<int> offsets = keys.Offsets;
        ReadOnlySpan<byte> data = keys.Data.Span;
        for (int row = 0; row < keys.Length; row++)
        {
            partitions[row] = (int)(_hash.Of(data[offsets[row]..offsets[row + 1]]) >> (32 - PartitionBits));
        }
    }

    private PackedBatch?[] DealChunk(IReadOnlyList<Batch> chunk, long firstPosition, Func<Batch, Column> keysOf)
    {
        using var pad = new Scratchpad();
        int rowCount = chunk.Sum(batch => batch.RowCount);
        Span<int> partitions = MemoryMarshal.Cast<byte, int>(Scratchpad.Take(pad, rowCount * sizeof(int)).Span);
        foreach ((Batch batch, long firstRow) in chunk.Numbered())
        {
            FindPartitions(keysOf(batch), partitions[(int)(firstRow - 1)..]);
        }

        var dealt = new RowsByNumber(partitions, Count);
        Batch ordered = Batch.Take(chunk, dealt.Rows, pad).With(PositionsOf(dealt.Rows, firstPosition, pad));
        var pieces = new PackedBatch?[Count];
        for (int partition = 0; partition < Count; partition++)
        {
            int count = dealt[partition].Length;
            pieces[partition] = count == 0 ? null : _dealt.Add(ordered.View(dealt.StartOf(partition), count));
        }

        return pieces;
    }
}

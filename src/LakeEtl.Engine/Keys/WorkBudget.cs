namespace LakeEtl.Engine.Keys;

/// <summary>The memory and the threads that one join, grouping or sort may use. What doesn't fit goes to disk.</summary>
public sealed record WorkBudget(RunContext Context, long MemoryBytes)
{
    private const long MostBytes = 128 * HostMemory.Megabyte;
    private const long LeastBytes = 64 * 1024;
    private const long LeastBlockBytes = 1024;

    // PowerShell, a reader, a writer and their garbage need the rest of a small host.
    private const int HostShare = 12;

    // A chunk in work exists about three times: as it came, joined into one batch, and reordered.
    private const int CopiesOfChunk = 3;
    private const int BlocksInChunk = 128;

    /// <summary>More workers would only make each one's share of the memory too small.</summary>
    public int Workers { get; private init; } = Math.Min(ParallelWork.Workers, 4);

    private bool IsShare { get; init; }

    /// <summary>How much a worker reorders at once.</summary>
    public long ChunkBytes => Math.Max(MemoryBytes / (CopiesOfChunk * (Workers + 1)), LeastBlockBytes);

    /// <summary>How much is read from the disk at once.</summary>
    public long BlockBytes => Math.Max(ChunkBytes / BlocksInChunk, LeastBlockBytes);

    public static WorkBudget For(RunContext context) =>
        new(context, Math.Clamp(HostMemory.Bytes() / HostShare, LeastBytes, MostBytes));

    /// <summary>Maps the items on the workers, and keeps their order.</summary>
    public IEnumerable<TResult> Map<TItem, TResult>(IEnumerable<TItem> items, Func<TItem, TResult> map) =>
        Workers > 1 ? items.SelectInOrder(map, Context, ahead: Workers + 1) : MapHere(items, map);

    /// <summary>Like <see cref="Map"/> for long tasks, each of which gets one worker and its share of the memory.</summary>
    public IEnumerable<TResult> Share<TItem, TResult>(IEnumerable<TItem> items, Func<TItem, WorkBudget, TResult> map)
    {
        WorkBudget share = this with { MemoryBytes = MemoryBytes / Workers, Workers = 1, IsShare = true };
        return Workers > 1 ? items.SelectInOrder(MapOne, Context, ahead: Workers) : MapHere(items, MapOne);

        TResult MapOne(TItem item) => map(item, share);
    }

    /// <summary>Only the whole work reports what it does.</summary>
    public void Progress(string activity, string status, double? fraction = null)
    {
        if (!IsShare)
        {
            Context.Progress(activity, status, fraction);
        }
    }

    /// <inheritdoc cref="Progress"/>
    public void Verbose(string message)
    {
        if (!IsShare)
        {
            Context.Verbose(message);
        }
    }

    /// <summary>Splits the batches that are larger than a chunk.</summary>
    public IEnumerable<Batch> Bounded(IEnumerable<Batch> batches) => batches.SelectMany(batch => batch.SplitUpTo(ChunkBytes));

    /// <summary>Groups the batches into chunks.</summary>
    public IEnumerable<IReadOnlyList<Batch>> Chunks(IEnumerable<Batch> batches) =>
        Bounded(batches).GroupUpTo(int.MaxValue, ChunkBytes * 3 / 4);

    private IEnumerable<TResult> MapHere<TItem, TResult>(IEnumerable<TItem> items, Func<TItem, TResult> map)
    {
        foreach (TItem item in items)
        {
            Context.Cancellation.ThrowIfCancellationRequested();
            yield return map(item);
        }
    }
}

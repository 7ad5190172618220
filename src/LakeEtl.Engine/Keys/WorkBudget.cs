namespace LakeEtl.Engine.Keys;

/// <summary>
/// The memory and the threads that one join, grouping or sort may use. What doesn't fit goes to disk.
/// </summary>
public sealed record WorkBudget(RunContext Context, long MemoryBytes)
{
    private const long MostBytes = 128 * HostMemory.Megabyte;
    private const long LeastBytes = 64 * 1024;
    private const long LeastBlockBytes = 1024;

    // PowerShell, a reader, a writer and their garbage need the rest of a small host.
    private const int HostShare = 12;

    // A chunk in work exists about three times: as it came, joined into one batch, and reordered.
    private const int CopiesOfChunk = 3;
    private const int BlocksInChunk = 256;

    // A smaller task costs more to hand over than to do.
    private const long TaskBytes = 512 * 1024;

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

    /// <summary>
    /// Like <see cref="Map"/> for long tasks, each of which gets one worker and its share of the memory.
    /// </summary>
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

    /// <summary>
    /// Like <see cref="Map"/> for batches. A task gets several small ones, or a part of one that is too large.
    /// </summary>
    public IEnumerable<TResult> MapBatches<TResult>(IEnumerable<Batch> batches, Func<Batch, TResult> map) =>
        Map(Chunks(batches, Math.Min(ChunkBytes, TaskBytes)), chunk => chunk.Select(map).ToList())
            .SelectMany(results => results);

    /// <summary>Groups the batches into chunks of about this size.</summary>
    public IEnumerable<IReadOnlyList<Batch>> Chunks(IEnumerable<Batch> batches, long bytes) =>
        batches.SelectMany(batch => batch.SplitUpTo(ChunkBytes)).GroupUpTo(int.MaxValue, bytes);

    private IEnumerable<TResult> MapHere<TItem, TResult>(IEnumerable<TItem> items, Func<TItem, TResult> map)
    {
        foreach (TItem item in items)
        {
            Context.Cancellation.ThrowIfCancellationRequested();
            yield return map(item);
        }
    }
}

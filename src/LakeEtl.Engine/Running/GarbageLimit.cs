namespace LakeEtl.Engine.Running;

/// <summary>
/// Keeps garbage from deciding a job's memory. Batches that wait for a row group grow old, and the runtime lets old
/// garbage pile up to several times what is in use. A module cannot change the settings of its host's collector.
/// </summary>
public static class GarbageLimit
{
    private const long SmallestLimit = 160 * 1024 * 1024;
    private const long SmallestAllowance = 32 * 1024 * 1024;

    private static long _inUse;

    /// <summary>
    /// Call when a command starts. What the heap holds then is the script's, and looking through it frees nothing.
    /// </summary>
    public static void AcceptHeap()
    {
        long heap = GC.GetTotalMemory(forceFullCollection: false);
        if (heap > SmallestLimit)
        {
            Volatile.Write(ref _inUse, heap);
        }
    }

    /// <summary>
    /// Collects if the heap has grown by a quarter since the last time. Cheap enough to call for each batch.
    /// </summary>
    public static void Enforce()
    {
        long heap = GC.GetTotalMemory(forceFullCollection: false), inUse = Math.Min(heap, Volatile.Read(ref _inUse));
        long limit = Math.Max(SmallestLimit, inUse + Math.Max(SmallestAllowance, inUse / 4));

        // A large heap takes long to look through, and its young part may be all that has grown.
        if (heap > limit && inUse > SmallestLimit)
        {
            GC.Collect(1, GCCollectionMode.Forced, blocking: true);
            heap = GC.GetTotalMemory(forceFullCollection: false);
        }

        if (heap > limit)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting: false);
            inUse = GC.GetTotalMemory(forceFullCollection: false);
        }

        Volatile.Write(ref _inUse, inUse);
    }
}

namespace LakeEtl.Engine.Sql.DuckDb;

/// <summary>How much memory and how many threads DuckDB gets on this host.</summary>
internal static class DuckMemory
{
    private const long Megabyte = HostMemory.Megabyte;

    // This is enough for DuckDB to sort, join and group on a thread, spilling the rest.
    private const long PerThread = 128 * Megabyte;
    private const long SmallestLimit = 64 * Megabyte;
    private const long RoomyHost = 1024 * Megabyte;
    private const long OutsideDuckDb = 192 * Megabyte;

    // A column takes a block for the values and one for the nulls, and gets some to spare.
    private const long PerLoadedColumn = 600 * 1024;

    /// <summary>The settings for a database in memory, as names and values in turn.</summary>
    public static string[] ScratchSettings(long? limit) => LimitOnSmallHost() is { } small
        ? SettingsOnSmallHost(limit ?? small)
        : Settings(limit ?? Math.Max(ParallelWork.Workers, 4) * PerThread, ParallelWork.Workers);

    /// <summary>DuckDB's own default is most of the machine's memory, whatever a sandbox allows.</summary>
    public static string[] FileSettings() => LimitOnSmallHost() is { } small ? SettingsOnSmallHost(small) : [];

    /// <summary>
    /// Returns a small host's usual limit and a raised one, which is all that the host has left, if a load has so many
    /// columns that what it cannot spill would not fit the usual one. Otherwise it returns null.
    /// </summary>
    public static (long Usual, long Raised)? LimitsForLoad(int columns) =>
        LimitOnSmallHost() is { } usual
            && columns * PerLoadedColumn > usual
            && HostMemory.Bytes() - OutsideDuckDb > usual
            ? (usual, Math.Min(HostMemory.Bytes() - OutsideDuckDb, (columns * PerLoadedColumn) + SmallestLimit))
            : null;

    private static string[] SettingsOnSmallHost(long limit) =>
        Settings(limit, Math.Clamp(limit / PerThread, 1, ParallelWork.Workers));

    private static string[] Settings(long limit, long threads) =>
        ["memory_limit", $"{limit}B", "threads", $"{threads}"];

    // PowerShell and the rows on their way need the other two thirds.
    private static long? LimitOnSmallHost() =>
        HostMemory.Bytes() is < RoomyHost and long memory ? Math.Clamp(memory / 3, SmallestLimit, 2 * PerThread) : null;
}

using LakeEtl.Engine.Storage.Containers;

namespace LakeEtl.Engine.Tables.Delta.Log;

/// <summary>This is a table's latest version at one moment.</summary>
/// <param name="Version">-1 where there was no table.</param>
/// <param name="CommitStamp">Of that version's file, which tells the table from one that was made again.</param>
internal sealed record DeltaState(LakePath Table, long Version, string? CommitStamp) : TableState
{
    public override bool TakesScan => false;

    public static DeltaState Of(DeltaLog log) => new(log.Table, log.LatestVersion, StampOf(log, log.LatestVersion));

    /// <inheritdoc cref="ITableStore.IdentityOf"/>
    public static string IdentityOf(LakePath table) =>
        AzureLocation.Of(table)?.AbfssAddress ?? new RealPaths().IdentityOf(table).Key;

    public override TableState Again(RunContext context) => Of(DeltaLog.List(Table, context.Cancellation));

    public override bool IsCurrent(RunContext context) =>
        !WasChangedIn(DeltaLog.List(Table, context.Cancellation), context.Cancellation);

    public override TableState AfterOwnChange(RunContext context)
    {
        var log = DeltaLog.List(Table, context.Cancellation);
        return ChangesIn(log, context.Cancellation).Skip(1).Any() ? this : Of(log);
    }

    /// <summary>
    /// True if the log is of another table in the same folder. A commit that was cleaned up says nothing.
    /// </summary>
    public bool WasReplacedBy(DeltaLog log) =>
        log.LatestVersion < Version
        || (CommitStamp is not null && (StampOf(log, Version) ?? CommitStamp) != CommitStamp);

    /// <summary>True if later commits changed rows or columns. Merging files does neither.</summary>
    public bool WasChangedIn(DeltaLog log, CancellationToken cancellation) =>
        WasReplacedBy(log) || ChangesIn(log, cancellation).Any();

    /// <summary>Gives the later versions that changed something, or whose commit is gone.</summary>
    private IEnumerable<long> ChangesIn(DeltaLog log, CancellationToken cancellation)
    {
        for (long next = Version + 1; next <= log.LatestVersion; next++)
        {
            if (log.FindCommit(next, cancellation) is not { } commit
                || DeltaLog.ReadCommit(commit.File, cancellation, withStats: false).Any(IsChange))
            {
                yield return next;
            }
        }
    }

    private static bool IsChange(DeltaAction action) =>
        action is MetadataAction or AddAction { DataChange: true } or RemoveAction { DataChange: true };

    private static string? StampOf(DeltaLog log, long version) =>
        log.Commits.LastOrDefault(commit => commit.Version == version)?.File.Version;
}

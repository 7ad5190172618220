namespace LakeEtl.Engine.Tables.Delta.Log;

/// <summary>
/// A table as it is at one version. Opening it fails unless we have every reader feature that it needs.
/// </summary>
public sealed class DeltaSnapshot
{
    private readonly LogReplay _replay;
    private readonly CheckpointFiles? _checkpoint;

    /// <summary>This version from other files of the log, once the checkpoint has turned out to be damaged.</summary>
    private DeltaSnapshot? _standIn;

    private DeltaSnapshot(DeltaLog log, long version, CheckpointFiles? checkpoint, LogReplay replay, bool readsRows)
    {
        Log = log;
        Version = version;
        _checkpoint = checkpoint;
        _replay = replay;
        string place = $"Version {version} of '{Table}'";
        Protocol = replay.Protocol ?? throw DeltaErrors.Damaged(place, "its log has no protocol action");
        if (readsRows)
        {
            ReaderFeatures.Require(Protocol, Table);
        }

        Metadata = replay.Metadata ?? throw DeltaErrors.Damaged(place, "its log has no metaData action");
        Layout = DeltaLayout.Of(Metadata, Table);
    }

    public DeltaLog Log { get; }

    public LakePath Table => Log.Table;

    public long Version { get; }

    /// <summary>This is the version of the checkpoint that the snapshot was read from, if any.</summary>
    public long? CheckpointVersion => _checkpoint?.Version;

    public ProtocolAction Protocol { get; }

    public MetadataAction Metadata { get; }

    public DeltaLayout Layout { get; }

    /// <summary>These are the last one logged for each application id.</summary>
    public IReadOnlyDictionary<string, TransactionAction> Transactions => _replay.Transactions;

    /// <summary>These are those that were not removed.</summary>
    public IReadOnlyDictionary<string, DomainMetadataAction> Domains => _replay.Domains;

    private bool HasRespelledRemoval => _replay.HasRespelledRemoval || _standIn?.HasRespelledRemoval == true;

    /// <summary>Gives the latest version, or null where there is no table.</summary>
    public static DeltaSnapshot? Find(LakePath table, RunContext context) => Latest(table, null, context);

    /// <summary>Works as <see cref="Find"/> does, but gives the same snapshot if nothing was committed since.</summary>
    public static DeltaSnapshot? Latest(LakePath table, DeltaSnapshot? known, RunContext context)
    {
        var log = DeltaLog.List(table, context.Cancellation);
        if (log.LatestVersion < 0)
        {
            return null;
        }

        // The commit's file tells a table that was made again from the old one.
        bool isSame = known?.Version == log.LatestVersion && known.Log.LastCommit == log.LastCommit;
        return isSame ? known : Open(log, null, context);
    }

    /// <summary>Gives the latest version of a table that must exist.</summary>
    public static DeltaSnapshot Open(LakePath table, RunContext context) =>
        Open(DeltaLog.List(table, context.Cancellation), null, context);

    /// <param name="version">It is null for the latest.</param>
    public static DeltaSnapshot Open(DeltaLog log, long? version, RunContext context, bool readsRows = true)
    {
        if (log.LatestVersion < 0)
        {
            bool exists = log.Table.Storage.Find(log.Table.Key, context.Cancellation) is not null;
            throw exists ? DeltaErrors.NoTable(log.Table) : StorageErrors.Missing(log.Table);
        }

        long wanted = version ?? log.LatestVersion;
        if (wanted < 0 || wanted > log.LatestVersion)
        {
            throw NoSuchVersion(log, wanted);
        }

        return Replay(log, wanted, log.Checkpoints.Where(each => each.Version <= wanted), null, readsRows, context);
    }

    /// <summary>This version from an older checkpoint, or from the commits alone.</summary>
    /// <param name="damage">What is wrong with its own checkpoint. It is thrown if the log has no other way.</param>
    public DeltaSnapshot WithoutCheckpoint(LakeException damage, RunContext context)
    {
        context.Verbose($"A checkpoint is passed over. {damage.Message}");
        IEnumerable<CheckpointFiles> older = Log.Checkpoints.SkipWhile(each => each != _checkpoint).Skip(1);
        return Replay(Log, Version, older, damage, readsRows: false, context);
    }

    /// <summary>Gives the table's data files, oldest first. Each enumeration reads the log again.</summary>
    public IEnumerable<AddAction> Files(RunContext context, bool withStats = true) =>
        FileActions(["add"], withStats, context).OfType<AddAction>();

    /// <summary>Gives its data files, and the tombstones that its log still has.</summary>
    public IEnumerable<FileAction> FilesAndTombstones(RunContext context, bool withStats = true) =>
        FileActions(["add", "remove"], withStats, context);

    /// <summary>
    /// Gives what the commit of this version says of itself. It is null if that is nothing, or its file is gone.
    /// </summary>
    public CommitInfoAction? ReadCommitInfo(CancellationToken cancellation)
    {
        if (CheckpointVersion != Version)
        {
            return _replay.LastCommitInfo;
        }

        return Log.FindCommit(Version, cancellation) is { } commit
            ? DeltaLog.ReadInfo(commit.File, cancellation)
            : null;
    }

    /// <summary>True if delta-rs still reads a file that it has removed. See <see cref="OwnFiles"/>.</summary>
    internal bool MisleadsDeltaRs(RunContext context)
    {
        if (!HasRespelledRemoval && Layout.PartitionFields.Count > 0 && _replay.MayHideRespelledRemoval(context))
        {
            // Only a pass over the checkpoint's files shows whether it still lists the removed one.
            _ = Files(context, withStats: false).Count();
        }

        return HasRespelledRemoval;
    }

    /// <summary>A checkpoint only saves time, so a damaged one gives way to an older one, or to the commits.</summary>
    private static DeltaSnapshot Replay(
        DeltaLog log,
        long wanted,
        IEnumerable<CheckpointFiles> checkpoints,
        LakeException? damage,
        bool readsRows,
        RunContext context)
    {
        foreach (CheckpointFiles? checkpoint in checkpoints.Append(null))
        {
            List<CommitFile> commits = CommitsAfter(checkpoint, log, wanted, context.Cancellation);
            long missing = (checkpoint?.Version ?? -1) + commits.Count + 1;
            if (missing <= wanted)
            {
                bool wasCleanedUp = log.Checkpoints.Any(later => later.Version > wanted);
                throw damage ?? (wasCleanedUp ? NoSuchVersion(log, wanted) : DeltaErrors.Gap(log.Table, missing));
            }

            LogReplay replay;
            try
            {
                replay = new LogReplay(log.Table, checkpoint, context);
            }
            catch (LakeException error) when (CheckpointReader.IsDamage(error))
            {
                context.Verbose($"A checkpoint is passed over. {error.Message}");
                damage ??= error;
                continue;
            }

            replay.ApplyCommits(commits, context);
            return new DeltaSnapshot(log, wanted, checkpoint, replay, readsRows);
        }

        throw damage!;
    }

    /// <summary>Reads up to the first that is missing.</summary>
    private static List<CommitFile> CommitsAfter(
        CheckpointFiles? checkpoint, DeltaLog log, long last, CancellationToken cancellation)
    {
        var commits = new List<CommitFile>();
        long version = (checkpoint?.Version ?? -1) + 1;
        while (version <= last && log.FindCommit(version++, cancellation) is { } commit)
        {
            commits.Add(commit);
        }

        return commits;
    }

    private static LakeException NoSuchVersion(DeltaLog log, long version) => DeltaErrors.DeltaVersionNotFound.With(
        $"The Delta table '{log.Table}' has no version {version} to read. " +
        $"Choose one from {log.EarliestVersion()} to {log.LatestVersion}; Get-LakeDeltaHistory lists them.");

    /// <summary>A checkpoint's files are read only here, so damage may show after some of them have gone out.</summary>
    private IEnumerable<FileAction> FileActions(string[] kinds, bool withStats, RunContext context)
    {
        IEnumerable<FileAction> inCheckpoint = _replay.FilesInCheckpoint(kinds, withStats, context);
        int given = 0;
        using (IEnumerator<FileAction> files = inCheckpoint.GetEnumerator())
        {
            for (; _standIn is null && MoveNextUnlessDamaged(files, context); given++)
            {
                yield return files.Current;
            }
        }

        IEnumerable<FileAction> rest = _standIn is null
            ? _replay.FilesInCommits(withStats, context)
            : _standIn.FileActions(kinds, withStats, context)
                .ExceptBy(inCheckpoint.Take(given).Select(file => file.Identity), file => file.Identity);
        foreach (FileAction file in rest)
        {
            yield return file;
        }
    }

    private bool MoveNextUnlessDamaged(IEnumerator<FileAction> files, RunContext context)
    {
        try
        {
            return files.MoveNext();
        }
        catch (LakeException error) when (CheckpointReader.IsDamage(error))
        {
            _standIn = WithoutCheckpoint(error, context);
            return false;
        }
    }
}

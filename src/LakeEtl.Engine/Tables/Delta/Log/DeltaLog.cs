using LakeEtl.Engine.Formats;

namespace LakeEtl.Engine.Tables.Delta.Log;

public sealed record CommitFile(long Version, LakeEntry File);

/// <summary>This is a checkpoint with all of its parts.</summary>
public sealed record CheckpointFiles(long Version, IReadOnlyList<LakeEntry> Parts);

/// <summary>
/// The files of a table's log, as one listing found them. <c>_last_checkpoint</c> is never read: it can be missing,
/// torn or stale, and says nothing that the listing doesn't.
/// </summary>
public sealed class DeltaLog
{
    private readonly Dictionary<long, CommitFile> _commits = [];

    private DeltaLog(LakePath table, IEnumerable<LakeEntry> files)
    {
        Table = table;
        var sets = new Dictionary<LogFileName, List<LakeEntry>>();
        foreach (LakeEntry file in files)
        {
            LogFileName? name = file.IsDirectory ? null : LogFileName.Parse(file.Path.Name);
            if (name is { IsCommit: true })
            {
                _commits[name.Version] = new CommitFile(name.Version, file);
            }
            else if (name is not null && file.Length > 0)
            {
                sets.TryAdd(name, []);
                sets[name].Add(file);
            }
        }

        var checkpoints = new List<CheckpointFiles>();
        foreach ((LogFileName name, List<LakeEntry> parts) in sets)
        {
            if (parts.Count == name.Parts)
            {
                parts.Sort((first, second) => string.CompareOrdinal(first.Path.Key, second.Path.Key));
                checkpoints.Add(new CheckpointFiles(name.Version, parts));
            }
        }

        checkpoints.Sort((first, second) => second.Version.CompareTo(first.Version));
        Checkpoints = checkpoints;
        List<CommitFile> commits = [.. _commits.Values];
        commits.Sort((first, second) => first.Version.CompareTo(second.Version));
        Commits = commits;
        LatestVersion = Math.Max(commits.LastOrDefault()?.Version ?? -1, checkpoints.FirstOrDefault()?.Version ?? -1);
    }

    public LakePath Table { get; }

    /// <summary>They come oldest first. The earliest may have been cleaned up.</summary>
    public IReadOnlyList<CommitFile> Commits { get; }

    public CommitFile? LastCommit => Commits is [.., var last] ? last : null;

    /// <summary>These are the complete ones, newest first.</summary>
    public IReadOnlyList<CheckpointFiles> Checkpoints { get; }

    /// <summary>It is -1 where there is no table.</summary>
    public long LatestVersion { get; }

    public static LakePath FolderOf(LakePath table) => table.Child(DeltaTable.LogFolder);

    public static LakePath CommitPath(LakePath table, long version) =>
        FolderOf(table).Child(LogFileName.Commit(version));

    public static DeltaLog List(LakePath table, CancellationToken cancellation)
    {
        LakePath folder = FolderOf(table);
        bool exists = table.Storage.Find(folder.Key, cancellation) is { IsDirectory: true };
        return new DeltaLog(table, exists ? table.Storage.List(folder.Key, recursive: false, cancellation) : []);
    }

    public static IEnumerable<DeltaAction> ReadCommit(
        LakeEntry file, CancellationToken cancellation, bool withStats = true) =>
        ActionReader.ReadLines(() => file.Path.Storage.OpenRead(file, cancellation), file.Path.Address, withStats);

    public static CommitInfoAction? ReadInfo(LakeEntry commit, CancellationToken cancellation) =>
        ReadCommit(commit, cancellation, withStats: false).OfType<CommitInfoAction>().FirstOrDefault();

    /// <summary>
    /// Looks again for one that wasn't listed, since a listing can miss a file that is made meanwhile.
    /// </summary>
    public CommitFile? FindCommit(long version, CancellationToken cancellation)
    {
        if (_commits.TryGetValue(version, out CommitFile? listed))
        {
            return listed;
        }

        LakeEntry? file = Table.Storage.Find(CommitPath(Table, version).Key, cancellation);
        return file is { IsDirectory: false } ? new CommitFile(version, file) : null;
    }

    /// <summary>Gives the oldest version that can still be read, going by the files' names.</summary>
    public long EarliestVersion()
    {
        long first = LatestVersion + 1;
        while (_commits.ContainsKey(first - 1))
        {
            first--;
        }

        CheckpointFiles? oldest = Checkpoints.LastOrDefault(checkpoint => checkpoint.Version >= first - 1);
        return first == 0 ? 0 : oldest?.Version ?? LatestVersion;
    }
}

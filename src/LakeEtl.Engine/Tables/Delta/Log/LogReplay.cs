namespace LakeEtl.Engine.Tables.Delta.Log;

/// <summary>
/// A checkpoint and the commits after it, in which the last action about anything wins. File actions are not kept, but
/// read again whenever they are wanted, so that memory grows only with the paths that those commits name.
/// </summary>
internal sealed class LogReplay
{
    /// <summary>The time goes on waiting for storage.</summary>
    private const int CommitsUnderWay = 8;

    /// <summary>Commits up to this size are fetched whole, several at once. Larger ones are streamed.</summary>
    private const int SmallCommitBytes = 1024 * 1024;

    /// <summary>Says how much of them is kept for the next pass.</summary>
    private const int KeptBytes = 16 * 1024 * 1024;

    private static readonly string[] TableKinds = ["protocol", "metaData", "txn", "domainMetadata", "sidecar"];

    private readonly LakePath _table;
    private readonly List<LakeEntry> _checkpointFiles = [];
    private readonly List<CommitContent> _commits = [];

    /// <summary>
    /// This holds, for each file that the commits name, the number of the last file action that names it.
    /// </summary>
    private readonly Dictionary<string, int> _lastMention = [];
    private int _mentions;

    /// <summary>
    /// The checkpoint's tombstones whose paths can be spelt in several ways, and whether each is a file of ours in
    /// another's spelling. They are read on first need.
    /// </summary>
    private Dictionary<string, bool>? _escapedTombstones;

    /// <summary>Reads only the checkpoint, so that its damage can be told from that of a commit.</summary>
    public LogReplay(LakePath table, CheckpointFiles? checkpoint, RunContext context)
    {
        _table = table;
        foreach (LakeEntry part in checkpoint?.Parts ?? [])
        {
            _checkpointFiles.Add(part);
            foreach (DeltaAction action in CheckpointReader.Read(part, TableKinds, withStats: false, context.Cancellation))
            {
                if (action is SidecarAction sidecar)
                {
                    _checkpointFiles.Add(Find(sidecar, part, context.Cancellation));
                }
                else if (action is not FileAction)
                {
                    Apply(action);
                }
            }
        }

        // A garbled schema must fail here, where the commits can still stand in.
        _ = SchemaString.Parse(Metadata?.SchemaString ?? "", table);
    }

    public ProtocolAction? Protocol { get; private set; }

    public MetadataAction? Metadata { get; private set; }

    public CommitInfoAction? LastCommitInfo { get; private set; }

    /// <summary>
    /// A file was removed in another spelling than it was added in. In the checkpoint that shows once it is read.
    /// </summary>
    public bool HasRespelledRemoval { get; private set; }

    public Dictionary<string, TransactionAction> Transactions { get; } = [];

    public Dictionary<string, DomainMetadataAction> Domains { get; } = [];

    /// <summary>Call it once, with all the commits after the checkpoint.</summary>
    public void ApplyCommits(IReadOnlyList<CommitFile> commits, RunContext context)
    {
        long kept = 0;
        foreach (CommitContent commit in Fetch(commits.Select(commit => new CommitContent(commit.File, null)), context))
        {
            kept += commit.Bytes?.Length ?? 0;
            _commits.Add(kept <= KeptBytes ? commit : commit with { Bytes = null });
            context.Progress("Reading the Delta log", _table.Address, (double)_commits.Count / commits.Count);
            LastCommitInfo = null;
            foreach (DeltaAction action in commit.Actions(withStats: false, context.Cancellation))
            {
                Apply(action);
            }
        }
    }

    /// <summary>Gives the checkpoint's actions about the files that no later commit names.</summary>
    /// <param name="kinds">Those that are wanted of <c>add</c> and <c>remove</c>. Others may come too.</param>
    public IEnumerable<FileAction> FilesInCheckpoint(string[] kinds, bool withStats, RunContext context)
    {
        foreach (LakeEntry part in _checkpointFiles)
        {
            foreach (DeltaAction action in CheckpointReader.Read(part, kinds, withStats, context.Cancellation))
            {
                if (action is FileAction file && !_lastMention.ContainsKey(file.Identity) && !IsRemoved(file, context))
                {
                    yield return file;
                }
            }
        }
    }

    /// <summary>Whether reading the checkpoint's files may set <see cref="HasRespelledRemoval"/>.</summary>
    public bool MayHideRespelledRemoval(RunContext context)
    {
        try
        {
            return EscapedTombstones(context).ContainsValue(true);
        }
        catch (LakeException error) when (CheckpointReader.IsDamage(error))
        {
            return true;
        }
    }

    /// <summary>Gives the commits' last action about each file, oldest first.</summary>
    public IEnumerable<FileAction> FilesInCommits(bool withStats, RunContext context)
    {
        int mention = 0;
        foreach (CommitContent commit in Fetch(_commits, context))
        {
            foreach (DeltaAction action in commit.Actions(withStats, context.Cancellation))
            {
                if (action is FileAction file && _lastMention[file.Identity] == mention++)
                {
                    yield return file;
                }
            }
        }
    }

    private static IEnumerable<CommitContent> Fetch(IEnumerable<CommitContent> commits, RunContext context) =>
        commits.SelectInOrder(commit => commit.Fetched(context.Cancellation), context, CommitsUnderWay);

    /// <summary>A checkpoint of delta-rs keeps a file beside its tombstone if the two are spelt differently.</summary>
    private bool IsRemoved(FileAction file, RunContext context)
    {
        if (file is not AddAction || DeltaPaths.IsPlain(file.Path))
        {
            return false;
        }

        bool isRemoved = EscapedTombstones(context).ContainsKey(file.Identity);
        HasRespelledRemoval |= isRemoved;
        return isRemoved;
    }

    private Dictionary<string, bool> EscapedTombstones(RunContext context) => _escapedTombstones ??= _checkpointFiles
        .SelectMany(part => CheckpointReader.ReadTombstones(part, context.Cancellation))
        .Where(tombstone => !DeltaPaths.IsPlain(tombstone.Path))
        .DistinctBy(tombstone => tombstone.Identity)
        .ToDictionary(tombstone => tombstone.Identity, tombstone => OwnFiles.IsRespelled(tombstone.Path));

    private LakeEntry Find(SidecarAction sidecar, LakeEntry checkpoint, CancellationToken cancellation)
    {
        // A sidecar is always in its own table's folder, wherever that was when the path was written.
        string name = sidecar.Path[(sidecar.Path.LastIndexOf('/') + 1)..];
        LakePath path = DeltaPaths.Resolve(DeltaLog.FolderOf(_table).Child("_sidecars"), name);
        return path.Storage.Find(path.Key, cancellation) is { IsDirectory: false } file
            ? file
            : throw DeltaErrors.Damaged($"The checkpoint '{checkpoint.Path}'", $"its sidecar '{path}' is missing");
    }

    private void Apply(DeltaAction action)
    {
        switch (action)
        {
            case FileAction file:
                _lastMention[file.Identity] = _mentions++;
                HasRespelledRemoval |= file is RemoveAction && OwnFiles.IsRespelled(file.Path);
                break;
            case ProtocolAction protocol:
                Protocol = protocol;
                break;
            case MetadataAction metadata:
                Metadata = metadata;
                break;
            case CommitInfoAction info:
                LastCommitInfo = info;
                break;
            case TransactionAction transaction:
                Transactions[transaction.AppId] = transaction;
                break;
            case DomainMetadataAction { Removed: true } domain:
                Domains.Remove(domain.Domain);
                break;
            case DomainMetadataAction domain:
                Domains[domain.Domain] = domain;
                break;
        }
    }

    private sealed record CommitContent(LakeEntry File, byte[]? Bytes)
    {
        public CommitContent Fetched(CancellationToken cancellation)
        {
            if (File.Length == 0)
            {
                // Whoever made it has yet to write its content, or never will. Either way the version is unknown.
                throw DeltaErrors.Damaged($"The commit '{File.Path}'", "it is empty");
            }

            if (Bytes is not null || File.Length > SmallCommitBytes)
            {
                return this;
            }

            byte[] bytes = new byte[File.Length];
            File.Path.Storage.ReadRange(File, 0, bytes, cancellation);
            return this with { Bytes = bytes };
        }

        public IEnumerable<DeltaAction> Actions(bool withStats, CancellationToken cancellation) => Bytes is null
            ? DeltaLog.ReadCommit(File, cancellation, withStats)
            : ActionReader.ReadLines(() => new MemoryStream(Bytes), File.Path.Address, withStats);
    }
}

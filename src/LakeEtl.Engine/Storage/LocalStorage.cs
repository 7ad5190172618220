using LakeEtl.Engine.Storage.Local;
using Microsoft.Win32.SafeHandles;

namespace LakeEtl.Engine.Storage;

/// <summary>The local disk. A key is a full path with forward slashes.</summary>
public sealed class LocalStorage(PathRules rules) : IStorage
{
    private static readonly LocalStorage Instance = new(PathRules.Current);

    public PathRules Rules => rules;

    internal SharingRetry Sharing { get; } = new(rules, Thread.Sleep);

    public static LakePath PathOf(string path)
    {
        // Windows would turn the listed "a." into its neighbour "a".
        string written = Instance.Rules.KeyOf(path);
        bool isOddName = Path.IsPathFullyQualified(path)
            && Instance.Rules.NeedsLiteralPrefix(written)
            && Instance.ItemAt(written) is not null;
        return new LakePath(Instance, isOddName ? written : Instance.Rules.KeyOf(Path.GetFullPath(path)));
    }

    public string AddressOf(string key) => rules.AddressOf(key);

    public LakeEntry? Find(string key, CancellationToken cancellation) =>
        ItemAt(key) is { } item ? EntryOf(new LakePath(this, key), item) : null;

    public IEnumerable<LakeEntry> List(string key, bool recursive, CancellationToken cancellation)
    {
        var folder = new LakePath(this, key);
        return recursive ? TreeWalk.Below(folder, cancellation) : Children(folder, cancellation);
    }

    public Stream OpenRead(LakeEntry file, CancellationToken cancellation) => new LocalReadStream(Open(file), file, 0);

    public void ReadRange(LakeEntry file, long position, Memory<byte> buffer, CancellationToken cancellation)
    {
        using var stream = new LocalReadStream(Open(file), file, position);
        stream.ReadExactly(buffer.Span);
    }

    public PendingFile Create(string key, bool overwrite, CancellationToken cancellation)
    {
        CheckNewNames(key);
        var target = new LakePath(this, key);
        return new LocalPendingFile(this, overwrite ? FileBehind(target) : target, overwrite);
    }

    public void CreateDirectory(string key, CancellationToken cancellation)
    {
        CheckNewNames(key);
        Directory.CreateDirectory(SystemPathOf(key));
    }

    /// <summary>
    /// A link is moved as a link. A file that replaces another does so behind any link, with its permissions.
    /// </summary>
    public void Move(string key, string newKey, bool overwrite, CancellationToken cancellation)
    {
        var source = new LakePath(this, key);
        var target = new LakePath(this, newKey);
        FileSystemInfo item = ItemAt(key) ?? throw StorageErrors.Missing(source);
        if (IsRespelling(source, target))
        {
            Sharing.Run(source.Address, () => File.Move(SystemPathOf(key), SystemPathOf(newKey)));
            return;
        }

        FileSystemInfo? old = ItemAt(newKey);
        if (old is not null && (!overwrite || old is DirectoryInfo || item is DirectoryInfo))
        {
            throw StorageErrors.Exists(target);
        }

        CheckNewNames(newKey);
        Directory.CreateDirectory(SystemPathOf(target.Parent.Key));
        if (item is DirectoryInfo)
        {
            Sharing.Run(source.Address, () => Directory.Move(SystemPathOf(key), SystemPathOf(newKey)));
            return;
        }

        if (old is not null && LinkTargetOf(key) is null)
        {
            target = FileBehind(target);
            FilePermissions.Copy(SystemPathOf(target.Key), SystemPathOf(key));
        }

        FileRename.Run(this, source, target, overwrite);
    }

    /// <summary>A link is removed as a link, at any depth.</summary>
    public void Delete(string key, bool recursive, CancellationToken cancellation)
    {
        string path = SystemPathOf(key);
        if (!recursive && Directory.Exists(path) && LinkTargetOf(key) is null
            && Directory.EnumerateFileSystemEntries(path).Any())
        {
            throw StorageErrors.NotEmpty(new LakePath(this, key));
        }

        Sharing.Run(AddressOf(key), () =>
        {
            if (Directory.Exists(path))
            {
                Directory.Delete(path, recursive);
            }
            else if (File.Exists(path))
            {
                File.Delete(path);
            }
        });
    }

    public void CheckNewNames(string key)
    {
        if (!rules.RestrictsNames)
        {
            return;
        }

        var path = new LakePath(this, key);
        foreach (LakePath step in path.Ancestors().Prepend(path))
        {
            if (rules.ProblemWith(step.Name) is { } problem && (step.IsRoot || ItemAt(step.Key) is null))
            {
                throw StorageErrors.InvalidPath.With(
                    $"'{path}' cannot be created, for the name '{step.Name}': {problem}. Choose another name.");
            }
        }
    }

    public IDisposable? TakeTurn(string key, CancellationToken cancellation)
    {
        LakePath real = new RealPaths().Of(new LakePath(this, key));
        LakePath lockFile = ItemAt(real.Key) is DirectoryInfo
            ? real.Child(LockFile.NameFor(""))
            : real.Parent.Child(LockFile.NameFor(rules.IdentityOf(real.Name)));
        return LockFile.Take(SystemPathOf(lockFile.Key), cancellation);
    }

    /// <summary>True if a move would only give a file's name another letter case.</summary>
    internal static bool IsRespelling(LakePath source, LakePath target) =>
        source != target
        && source.Parent == target.Parent
        && source.Storage.Rules.IdentityOf(source.Name) == source.Storage.Rules.IdentityOf(target.Name);

    /// <summary>The drive or mount point that holds a name. Only within one can that be renamed.</summary>
    internal string VolumeOf(LakePath path)
    {
        LakePath folder = new RealPaths().IdentityOf(path.Parent);
        if (rules.HasDrives)
        {
            return folder.Key[..rules.RootLength(folder.Key)];
        }

        return Directory.GetLogicalDrives()
            .Select(rules.IdentityOf)
            .Where(mount => folder.IsWithin(folder with { Key = mount }))
            .MaxBy(mount => mount.Length) ?? "/";
    }

    internal static string VersionOf(long length, DateTime modified) => $"{length}-{modified.Ticks}";

    internal string SystemPathOf(string key) => rules.SystemPathOf(key);

    /// <summary>What a link says, with forward slashes. Null for anything else.</summary>
    internal string? LinkTargetOf(string key)
    {
        string path = SystemPathOf(key);
        var item = new FileInfo(path);
        if (!Path.Exists(path)
            || !item.Attributes.HasFlag(FileAttributes.ReparsePoint)
            || item.LinkTarget is not { } target)
        {
            return null;
        }

        // A folder in which Windows has mounted a volume reads like a link, but is that volume's own place.
        bool isMountPoint = rules.HasDrives && target.Contains("Volume{", StringComparison.OrdinalIgnoreCase);
        return isMountPoint ? null : rules.KeyOf(target);
    }

    private FileSystemInfo? ItemAt(string key)
    {
        string path = SystemPathOf(key);
        if (File.Exists(path))
        {
            return new FileInfo(path);
        }

        return Directory.Exists(path) ? new DirectoryInfo(path) : null;
    }

    private IEnumerable<LakeEntry> Children(LakePath folder, CancellationToken cancellation)
    {
        IEnumerable<FileSystemInfo> items = new DirectoryInfo(SystemPathOf(folder.Key)).EnumerateFileSystemInfos();
        foreach (FileSystemInfo item in items.OrderBy(item => item.Name, StringComparer.Ordinal))
        {
            cancellation.ThrowIfCancellationRequested();
            if (EntryOf(folder.Child(item.Name), item) is { } entry)
            {
                yield return entry;
            }
        }
    }

    /// <summary>The result is null if the item has gone since it was named.</summary>
    private LakeEntry? EntryOf(LakePath path, FileSystemInfo item)
    {
        if (!item.Exists && ItemAt(path.Key) is null)
        {
            return null;
        }

        if (!item.Attributes.HasFlag(FileAttributes.ReparsePoint) || LinkTargetOf(path.Key) is null)
        {
            return Describe(path, item);
        }

        LakePath real = new RealPaths().Of(path);
        if (LinkTargetOf(real.Key) is null && ItemAt(real.Key) is { } content)
        {
            return Describe(path, content) with { IsLink = true };
        }

        DateTime modified = item.LastWriteTimeUtc;
        return new LakeEntry(path, IsDirectory: false, 0, modified, VersionOf(0, modified))
        {
            IsLink = true,
            IsBrokenLink = true,
        };
    }

    private LakeEntry Describe(LakePath path, FileSystemInfo content)
    {
        (long length, DateTime modified) =
            content is FileInfo file ? Measure(path, file) : (0, content.LastWriteTimeUtc);
        return new LakeEntry(path, content is DirectoryInfo, length, modified, VersionOf(length, modified));
    }

    private (long Length, DateTime Modified) Measure(LakePath path, FileInfo listed)
    {
        // Opening an offline file would fetch it.
        if (rules.HoldsOpenFiles && !listed.Attributes.HasFlag(FileAttributes.Offline))
        {
            try
            {
                using SafeFileHandle handle = OpenShared(path);
                return (RandomAccess.GetLength(handle), File.GetLastWriteTimeUtc(handle));
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // A file that can't be read can still be listed.
            }
        }

        return (listed.Length, listed.LastWriteTimeUtc);
    }

    private SafeFileHandle Open(LakeEntry file) =>
        file.IsBrokenLink
            ? throw StorageErrors.BrokenLink(file.Path)
            : Sharing.Run(file.Path.Address, () => OpenShared(file.Path));

    private SafeFileHandle OpenShared(LakePath file) =>
        File.OpenHandle(SystemPathOf(file.Key), share: FileShare.ReadWrite | FileShare.Delete);

    /// <summary>The file that a write to this name replaces or creates.</summary>
    private LakePath FileBehind(LakePath name)
    {
        LakePath file = name;
        if (LinkTargetOf(name.Key) is not null)
        {
            // A missing folder is often a disk that isn't mounted, so none is made.
            file = new RealPaths().Of(name);
            if (LinkTargetOf(file.Key) is not null || ItemAt(file.Parent.Key) is not DirectoryInfo)
            {
                throw StorageErrors.BrokenLink(name);
            }
        }

        return UnixCalls.StatusOf(SystemPathOf(file.Key)) is { IsSpecial: true }
            ? throw StorageErrors.InvalidPath.With(
                $"'{name}' is a device, a pipe or a socket, which a write would destroy. Give a file's path.")
            : file;
    }
}

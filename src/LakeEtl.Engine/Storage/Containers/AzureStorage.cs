using LakeEtl.Engine.Storage.Accounts;

namespace LakeEtl.Engine.Storage.Containers;

/// <summary>
/// One container of a storage account. Two are equal if they are the same container, however it was spelled.
/// </summary>
public sealed class AzureStorage : IStorage
{
    private readonly string _root;
    private readonly StorageAddress _spelling;
    private INamespace? _namespace;

    internal AzureStorage(StorageAccount account, string container, string root, StorageAddress spelling)
    {
        // The name becomes part of a URL unescaped. OneLake's workspaces have freer names than containers.
        if (container is "." or ".." || container.Any("?#%/\\*[".Contains))
        {
            throw StorageErrors.InvalidPath.With(
                $"'{root}' does not name a file system. Its name can have no wildcard or other special character.");
        }

        _root = root;
        _spelling = spelling;
        Container = new Container(this, account, container);
    }

    public StorageAccount Account => Container.Account;

    internal Container Container { get; }

    public string AddressOf(string key) => key.Length == 0 ? _root : $"{_root}/{_spelling.Encode(key)}";

    public LakeEntry? Find(string key, CancellationToken cancellation)
    {
        var path = new LakePath(this, key);
        if (key.Length > 0 && Container.Properties(key, cancellation) is { } blob)
        {
            return new LakeEntry(
                path,
                Container.IsFolderMarker(blob.Metadata),
                blob.ContentLength,
                blob.LastModified,
                Container.VersionOf(blob.ETag));
        }

        // The root is taken to exist: a credential for one folder may not look at it, and any use of a missing one says
        // so.
        return key.Length == 0 || Namespace(key, cancellation).HasImpliedDirectory(key, cancellation)
            ? FlatNamespace.ImpliedDirectory(path)
            : null;
    }

    public IEnumerable<LakeEntry> List(string key, bool recursive, CancellationToken cancellation) =>
        Namespace(key, cancellation).List(key, recursive, cancellation);

    public Stream OpenRead(LakeEntry file, CancellationToken cancellation) =>
        new ReadAheadStream(file.Length, new BlobRanges(Container, file).ReadAsync, cancellation);

    public void ReadRange(LakeEntry file, long position, Memory<byte> buffer, CancellationToken cancellation) =>
        Task.Run(
            () => new BlobRanges(Container, file).ReadInParallelAsync(position, buffer, cancellation),
            CancellationToken.None)
            .GetAwaiter()
            .GetResult();

    public PendingFile Create(string key, bool overwrite, CancellationToken cancellation) => key.Length > 0
        ? new UploadingFile(Namespace(key, cancellation).StartUpload(key, overwrite), cancellation)
        : throw StorageErrors.InvalidPath.With($"'{_root}' is a file system. Add a name for the file.");

    public void CreateDirectory(string key, CancellationToken cancellation)
    {
        if (key.Length > 0)
        {
            Namespace(key, cancellation).CreateDirectory(key, cancellation);
        }
    }

    public void Move(string key, string newKey, bool overwrite, CancellationToken cancellation)
    {
        LakeEntry source = Find(BelowRoot(key), cancellation) ?? throw StorageErrors.Missing(new LakePath(this, key));
        LakeEntry? old = Find(newKey, cancellation);
        if (old is not null && (old.IsDirectory || source.IsDirectory || !overwrite))
        {
            throw StorageErrors.Exists(old.Path);
        }

        if (key != newKey)
        {
            Namespace(key, cancellation).Move(source, newKey, overwrite: old is not null, cancellation);
        }
    }

    public void MoveIntoPlace(string key, string newKey, bool overwrite, CancellationToken cancellation)
    {
        if (!Account.Connection.WritesDirectly || !IsHierarchical(key, cancellation))
        {
            Move(key, newKey, overwrite, cancellation);
            return;
        }

        LakeEntry source = Find(key, cancellation) ?? throw StorageErrors.Missing(new LakePath(this, key));
        new LakePath(this, newKey).WriteCopyOf(source, overwrite, null, cancellation);
        Namespace(key, cancellation).Delete(source, recursive: false, cancellation);
    }

    // In an immutable container a rename is refused whole, but a copy stays although its source can't be deleted.
    public void CheckMovesCanFinish(string key, CancellationToken cancellation)
    {
        bool renames = !Account.Connection.WritesDirectly && IsHierarchical(key, cancellation);
        if (!renames && Retention.IsInForce(Container, key, cancellation))
        {
            throw StorageErrors.PartsCannotMove(AddressOf(key));
        }
    }

    public void Delete(string key, bool recursive, CancellationToken cancellation)
    {
        if (Find(BelowRoot(key), cancellation) is { } entry)
        {
            Namespace(key, cancellation).Delete(entry, recursive, cancellation);
        }
    }

    /// <summary>Succeeds if the file system exists, even for a caller who could not have created it.</summary>
    public void CreateFileSystem(CancellationToken cancellation)
    {
        try
        {
            Container
                .BlobCall("")
                .Run(() => Container.Blobs.CreateAsync(cancellationToken: cancellation), cancellation);
        }
        catch (StorageRefusedException error) when (error.Status is 400 or 403 or 409)
        {
            if (error.Code != "ContainerAlreadyExists"
                && !Container.TryBriefly(limit => List("", recursive: false, limit).Take(1).Count() <= 1))
            {
                throw Account.Host.IsOneLake
                    ? StorageErrors.FileSystemNotFound.With(
                        $"The workspace of '{_root}' was not found, and can be created only in Fabric.")
                    : error;
            }
        }
    }

    /// <param name="key">A path that the credential is meant for.</param>
    public bool IsHierarchical(string key, CancellationToken cancellation) =>
        Namespace(key, cancellation) is HierarchicalNamespace;

    public override bool Equals(object? obj) =>
        obj is AzureStorage other
        && Account.BlobEndpoint == other.Account.BlobEndpoint
        && Container.Name == other.Container.Name;

    public override int GetHashCode() => HashCode.Combine(Account.BlobEndpoint, Container.Name);

    private INamespace Namespace(string key, CancellationToken cancellation) => _namespace ??=
        (Account.IsHierarchical ??= NamespaceProbe.IsHierarchical(Container, key, cancellation))
            ?? _spelling.Authority.Contains(".dfs.", StringComparison.Ordinal)
            ? new HierarchicalNamespace(Container)
            : new FlatNamespace(Container);

    private string BelowRoot(string key) => key.Length > 0 ? key : throw StorageErrors.IsRoot(new LakePath(this, key));
}

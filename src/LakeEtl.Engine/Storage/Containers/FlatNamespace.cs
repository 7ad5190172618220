using Azure;
using Azure.Storage.Blobs.Models;

namespace LakeEtl.Engine.Storage.Containers;

/// <summary>
/// An account of blobs, where a directory is the start of their names, or a marker that another tool left.
/// </summary>
internal sealed class FlatNamespace(Container container) : INamespace
{
    public static LakeEntry ImpliedDirectory(LakePath path) => new(path, IsDirectory: true, 0, default, "");

    public bool HasImpliedDirectory(string key, CancellationToken cancellation) =>
        Blobs(key, pageSize: 1, cancellation).Any();

    public IEnumerable<LakeEntry> List(string key, bool recursive, CancellationToken cancellation)
    {
        var directories = new HashSet<string> { key };
        return (recursive
            ? Blobs(key, null, cancellation).SelectMany(blob => WithDirectories(EntryOf(blob), key))
            : Children(key, cancellation))
            .Where(entry => !entry.IsDirectory || directories.Add(entry.Path.Key));
    }

    public IUpload StartUpload(string key, bool overwrite) => new BlockUpload(container, key, overwrite);

    public void CreateDirectory(string key, CancellationToken cancellation)
    {
        // A marker would show as an empty file to most other tools, so a directory appears with its first file.
    }

    public void Move(LakeEntry source, string newKey, bool overwrite, CancellationToken cancellation)
    {
        BlobItem[] blobs = source.IsDirectory ? [.. Blobs(source.Path.Key, null, cancellation)] : [];
        LakeEntry[] files = source.IsDirectory
            ? [.. blobs.Select(EntryOf).Where(entry => !entry.IsDirectory)]
            : [source];

        // Nothing is deleted until everything is copied.
        ConcurrentWork.ForEach(
            files,
            (file, stop) => Copy(file, newKey + file.Path.Key[source.Path.Key.Length..], overwrite, stop),
            cancellation);
        ConcurrentWork.ForEach(
            files, (file, stop) => DeleteBlob(file.Path.Key, Container.TagOf(file), stop), cancellation);
        if (source.IsDirectory)
        {
            DeleteAll(source, blobs.Where(blob => EntryOf(blob).IsDirectory), cancellation);
        }
    }

    public void Delete(LakeEntry entry, bool recursive, CancellationToken cancellation)
    {
        IEnumerable<BlobItem> blobs = entry.IsDirectory ? Blobs(entry.Path.Key, null, cancellation) : [];
        DeleteAll(
            entry,
            recursive
                ? blobs
                : [.. blobs.Select(blob =>
                    blob.Name == entry.Path.Key + "/" ? blob : throw StorageErrors.NotEmpty(entry.Path))],
            cancellation);
    }

    private static string PrefixOf(string key) => key.Length == 0 ? "" : key + "/";

    private IEnumerable<BlobItem> Blobs(string key, int? pageSize, CancellationToken cancellation) => Container.Pages(
        container.BlobCall(key),
        container.Blobs.GetBlobsAsync(BlobTraits.Metadata, BlobStates.None, PrefixOf(key), cancellation),
        pageSize,
        cancellation);

    private IEnumerable<LakeEntry> Children(string key, CancellationToken cancellation) => Container.Pages(
        container.BlobCall(key),
        container.Blobs.GetBlobsByHierarchyAsync(
            BlobTraits.Metadata, BlobStates.None, "/", PrefixOf(key), cancellation),
        null,
        cancellation)
        .Select(item => item.IsBlob ? EntryOf(item.Blob) : ImpliedDirectory(container.PathOf(item.Prefix[..^1])));

    private LakeEntry EntryOf(BlobItem blob)
    {
        bool isSlashMarker = blob.Name.EndsWith('/') && blob.Properties.ContentLength == 0;
        return new LakeEntry(
            container.PathOf(isSlashMarker ? blob.Name[..^1] : blob.Name),
            isSlashMarker || Container.IsFolderMarker(blob.Metadata),
            blob.Properties.ContentLength ?? 0,
            blob.Properties.LastModified ?? default,
            Container.VersionOf(blob.Properties.ETag));
    }

    private IEnumerable<LakeEntry> WithDirectories(LakeEntry entry, string top)
    {
        string key = entry.Path.Key;
        for (int end = Math.Min(top.Length + 1, key.Length); (end = key.IndexOf('/', end)) >= 0; end++)
        {
            yield return ImpliedDirectory(container.PathOf(key[..end]));
        }

        yield return entry;
    }

    private void Copy(LakeEntry file, string newKey, bool overwrite, CancellationToken cancellation)
    {
        // A copy inside the service that fails leaves its target empty, so it is used only where no file is at stake.
        if (overwrite)
        {
            container.PathOf(newKey).WriteCopyOf(file, overwrite, null, cancellation);
            return;
        }

        Uri source = container.Blob(file.Path.Key).Uri;
        var options = new BlobCopyFromUriOptions
        {
            SourceConditions = new() { IfMatch = Container.TagOf(file) },
            DestinationConditions = new() { IfNoneMatch = ETag.All },
        };
        Uri signed = container.Account.Connection.SasToken is { } sas ? new Uri($"{source.AbsoluteUri}?{sas}") : source;
        try
        {
            container
                .BlobCall(newKey)
                .Run(() => container.Blob(newKey).StartCopyFromUriAsync(signed, options, cancellation), cancellation);
        }
        catch (StorageRefusedException error) when (error.Status is 404 or 409 or 412)
        {
            // When only the reply was lost, the retry finds the first attempt's copy.
            if (container.Properties(newKey, cancellation) is var target
                && target?.CopySource?.AbsolutePath != source.AbsolutePath)
            {
                throw target is null ? StorageErrors.Changed(file.Path) : error;
            }
        }

        BlobProperties? copy;
        for (int looks =
            1; (copy = container.Properties(newKey, cancellation)) is { BlobCopyStatus: CopyStatus.Pending }; looks++)
        {
            Backoff.WaitAsync(looks, cancellation).GetAwaiter().GetResult();
        }

        if (copy is null or { BlobCopyStatus: CopyStatus.Failed or CopyStatus.Aborted })
        {
            DeleteBlob(newKey, null, cancellation);
            throw StorageErrors.StorageRequestFailed.With(
                $"The service could not copy '{file.Path}' to '{container.PathOf(newKey)}'. "
                + "The file is still in its old place. Run the command again.");
        }
    }

    private void DeleteAll(LakeEntry top, IEnumerable<BlobItem> below, CancellationToken cancellation)
    {
        ConcurrentWork.ForEach(below, (blob, stop) => DeleteBlob(blob.Name, null, stop), cancellation);
        if (top.Version.Length > 0)
        {
            DeleteBlob(top.Path.Key, null, cancellation);
        }
    }

    private void DeleteBlob(string name, ETag? version, CancellationToken cancellation)
    {
        try
        {
            container.BlobCall(name).Run(
                () => container
                    .Blob(name)
                    .DeleteIfExistsAsync(
                        DeleteSnapshotsOption.IncludeSnapshots,
                        new BlobRequestConditions { IfMatch = version },
                        cancellation),
                cancellation);
        }
        catch (StorageRefusedException error) when (error.Code == "ConditionNotMet")
        {
            // The condition also fails when the first attempt deleted the blob and only its reply was lost.
            if (container.Properties(name, cancellation) is not null)
            {
                throw StorageErrors.Changed(container.PathOf(name));
            }
        }
    }
}

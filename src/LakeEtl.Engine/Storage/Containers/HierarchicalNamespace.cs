using Azure;
using Azure.Storage.Files.DataLake;
using Azure.Storage.Files.DataLake.Models;

namespace LakeEtl.Engine.Storage.Containers;

/// <summary>An account with real directories. Every change but a direct write goes through the DFS endpoint.</summary>
internal sealed class HierarchicalNamespace(Container container) : INamespace
{
    public bool HasImpliedDirectory(string key, CancellationToken cancellation) => false;

    public IEnumerable<LakeEntry> List(string key, bool recursive, CancellationToken cancellation) =>
        Container
            .Pages(
                container.DfsCall(key),
                container.FileSystem.GetPathsAsync(key.Length == 0 ? null : key, recursive, false, cancellation),
                null,
                cancellation)
            .Where(item => item.Name != key)
            .Select(
                item => new LakeEntry(
                    container.PathOf(item.Name),
                    item.IsDirectory == true,
                    item.ContentLength ?? 0,
                    item.LastModified,
                    Container.VersionOf(item.ETag)));

    public IUpload StartUpload(string key, bool overwrite) => container.Account.Connection.WritesDirectly
        ? new DirectUpload(container, key, overwrite)
        : new DfsUpload(container, this, key, overwrite);

    public void CreateDirectory(string key, CancellationToken cancellation)
    {
        // This looks first: OneLake refuses to create its own folders, and an ACL may not allow creating one that is
        // there.
        Azure.Storage.Blobs.Models.BlobProperties? existing = container.Properties(key, cancellation);
        if (existing is null)
        {
            container
                .DfsCall(key)
                .Run(
                    () => container.Directory(key).CreateIfNotExistsAsync(cancellationToken: cancellation),
                    cancellation);
        }
        else if (!Container.IsFolderMarker(existing.Metadata))
        {
            throw StorageErrors.Exists(container.PathOf(key));
        }
    }

    public void Move(LakeEntry source, string newKey, bool overwrite, CancellationToken cancellation)
    {
        try
        {
            Rename(source.Path.Key, source.Version, newKey, overwrite, cancellation);
        }
        catch (StorageRefusedException error) when (error.Code == "RenameDestinationParentPathNotFound")
        {
            CreateDirectory(container.PathOf(newKey).Parent.Key, cancellation);
            Rename(source.Path.Key, source.Version, newKey, overwrite, cancellation);
        }
    }

    public void Rename(string key, string version, string newKey, bool overwrite, CancellationToken cancellation)
    {
        DataLakeRequestConditions? onlyIfFree = overwrite ? null : new() { IfNoneMatch = ETag.All };
        try
        {
            DataLakeFileClient source = container.File(key), target = container.File(newKey);
            bool isMisread = newKey.Contains('?', StringComparison.Ordinal);
            using IDisposable? redirection = isMisread ? RenameTargetPolicy.SendTo(target.Uri) : null;

            // Without the redirection this stand-in would be refused, rather than replace another file.
            string path = isMisread ? $"{PendingFile.TemporaryName()}/nowhere" : target.Path;
            container.DfsCall(newKey).Run(
                () => source.RenameAsync(path, destinationConditions: onlyIfFree, cancellationToken: cancellation),
                cancellation);
        }
        catch (LakeException)
        {
            // When only the reply was lost, the retry finds no source, although the rename has happened. It keeps the
            // ETag.
            if (!Container.TryBriefly(limit =>
                Container.VersionOf(container.Properties(newKey, limit)?.ETag) == version))
            {
                throw;
            }
        }
    }

    public void Delete(LakeEntry entry, bool recursive, CancellationToken cancellation)
    {
        try
        {
            Delete(entry.Path.Key, entry.IsDirectory ? recursive : null, cancellation);
        }
        catch (StorageRefusedException error) when (error.Code == "DirectoryNotEmpty")
        {
            throw StorageErrors.NotEmpty(entry.Path);
        }
    }

    public void Delete(string key, bool? recursive, CancellationToken cancellation)
    {
        try
        {
            DataLakePathClient path = container.File(key);
            container
                .DfsCall(key)
                .Run(() => path.DeleteAsync(recursive, cancellationToken: cancellation), cancellation);
        }
        catch (LakeException error) when (error.Id == StorageErrors.PathNotFound)
        {
            // The path is gone, which is what was asked for.
        }
    }
}

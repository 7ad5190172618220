using Azure;
using Azure.Storage.Blobs.Models;
using Azure.Storage.Files.DataLake;
using Azure.Storage.Files.DataLake.Models;

namespace LakeEtl.Engine.Storage.Containers;

/// <summary>
/// Writes under a temporary name and renames, because creating a file through DFS empties the old one at once.
/// </summary>
internal sealed class DfsUpload(Container container, HierarchicalNamespace paths, string key, bool overwrite) : IUpload
{
    private readonly string _temporaryKey = container.PathOf(key).Parent.Child(PendingFile.TemporaryName()).Key;
    private readonly StorageCall _call = container.DfsCall(key);
    private DataLakeFileClient? _temporary;

    public void Begin(CancellationToken cancellation)
    {
        IList<PathAccessControlItem>? acl = overwrite ? ReplacedAcl.Read(container, key, cancellation) : null;
        _temporary = container.File(_temporaryKey);
        try
        {
            Create(
                new DataLakePathCreateOptions
                {
                    AccessOptions = acl is null ? null : new DataLakeAccessOptions { AccessControlList = acl },
                });
        }
        catch (StorageRefusedException error) when (acl is not null && error.Status == 403)
        {
            Create(new DataLakePathCreateOptions());
        }

        void Create(DataLakePathCreateOptions options) =>
            _call.Run(() => _temporary.CreateAsync(options, cancellation), cancellation);
    }

    public Task SendAsync(int index, long position, ArraySegment<byte> part, CancellationToken cancellation) =>
        _call.RunAsync(
            () => _temporary!.AppendAsync(UploadingFile.AsStream(part), position, cancellationToken: cancellation),
            cancellation);

    public void Commit(int parts, long length, CancellationToken cancellation)
    {
        PathInfo written = _call.Run(
            () => _temporary!.FlushAsync(length, new DataLakeFileFlushOptions { Close = true }, cancellation),
            cancellation);
        paths.Rename(_temporaryKey, Container.VersionOf(written.ETag), key, overwrite, cancellation);
        RemoveLeftovers(container.PathOf(key).Parent);
    }

    public void SendWhole(ArraySegment<byte> content, CancellationToken cancellation)
    {
        Begin(cancellation);
        if (content.Count > 0)
        {
            Task.Run(() => SendAsync(0, 0, content, cancellation), CancellationToken.None).GetAwaiter().GetResult();
        }

        Commit(1, content.Count, cancellation);
    }

    public void Abandon() => _ = _temporary is not null && Container.TryBriefly(limit =>
    {
        paths.Delete(_temporaryKey, null, limit);
        return true;
    });

    /// <summary>
    /// Removes the temporary files of killed writes. Only the Blob API can list by the start of a name. This never
    /// fails the write.
    /// </summary>
    private void RemoveLeftovers(LakePath folder) =>
        _ = SweepSchedule.TakeTurn(folder.Address, PendingFile.TemporaryPrefix)
            && Container.TryBriefly(limit =>
            {
                AsyncPageable<BlobHierarchyItem> listing = container.Blobs.GetBlobsByHierarchyAsync(
                    BlobTraits.None, BlobStates.None, "/", folder.Child(PendingFile.TemporaryPrefix).Key, limit);
                foreach (BlobItem blob in Container
                    .Pages(container.BlobCall(folder.Key), listing, null, limit)
                    .Where(item => item.IsBlob)
                    .Select(item => item.Blob)
                    .ToList())
                {
                    if (PendingFile.IsTemporaryName(container.PathOf(blob.Name).Name)
                        && DateTimeOffset.UtcNow - blob.Properties.LastModified > PendingFile.AbandonedAfter)
                    {
                        paths.Delete(blob.Name, null, limit);
                    }
                }

                return true;
            });
}

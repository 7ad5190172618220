using Azure.Storage.Files.DataLake.Models;

namespace LakeEtl.Engine.Storage.Containers;

/// <summary>
/// Writes to an account with a hierarchical namespace by one Blob commit. Blocks are refused over a file that DFS
/// created, so what replaces somebody else's file waits in a scratch file and goes in a single request.
/// </summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage(
    "Design", "CA1001", Justification = "An upload ends in Commit or Abandon.")]
internal sealed class DirectUpload(Container container, string key, bool overwrite) : IUpload
{
    private readonly BlockUpload _blob = new(container, key, overwrite);
    private FileStream? _scratch;

    public void Begin(CancellationToken cancellation)
    {
        if (container.Properties(key, cancellation) is not { } old)
        {
            return;
        }

        if (!overwrite || Container.IsFolderMarker(old.Metadata))
        {
            throw StorageErrors.Exists(container.PathOf(key));
        }

        _scratch = old.Metadata.ContainsKey(BlockUpload.WriteIdName) ? null : ScratchFile.Create();
    }

    public Task SendAsync(int index, long position, ArraySegment<byte> part, CancellationToken cancellation)
    {
        if (_scratch is null)
        {
            return _blob.SendAsync(index, position, part, cancellation);
        }

        if (position + part.Count > BlockUpload.LargestWhole)
        {
            throw StorageErrors.TooLargeToReplace(container.PathOf(key));
        }

        return RandomAccess.WriteAsync(_scratch.SafeFileHandle, part, position, cancellation).AsTask();
    }

    public void Commit(int parts, long length, CancellationToken cancellation)
    {
        using FileStream? whole = _scratch;
        Action commit = whole is null
            ? () => _blob.Commit(parts, length, cancellation)
            : () => _blob.SendWhole(whole, cancellation);
        KeepingAcl(commit, cancellation);
    }

    public void SendWhole(ArraySegment<byte> content, CancellationToken cancellation) =>
        KeepingAcl(() => _blob.SendWhole(content, cancellation), cancellation);

    public void Abandon() => _scratch?.Dispose();

    // It is not documented whether the Blob API keeps a replaced file's list.
    private void KeepingAcl(Action commit, CancellationToken cancellation)
    {
        IList<PathAccessControlItem>? acl = overwrite ? ReplacedAcl.Read(container, key, cancellation) : null;
        commit();
        if (acl is not null)
        {
            ReplacedAcl.Restore(container, key, acl);
        }
    }
}

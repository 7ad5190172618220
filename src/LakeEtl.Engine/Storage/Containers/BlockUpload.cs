using System.Text;
using Azure;
using Azure.Storage.Blobs.Models;
using Azure.Storage.Blobs.Specialized;

namespace LakeEtl.Engine.Storage.Containers;

/// <summary>Stages blocks, which no reader sees until one request commits them all.</summary>
internal sealed class BlockUpload(Container container, string key, bool overwrite) : IUpload
{
    public const string WriteIdName = "lakeetl_write";

    /// <summary>The service's limit for a blob that is sent in one request.</summary>
    public const long LargestWhole = 5000L * 1024 * 1024;

    private readonly string _writeId = Guid.NewGuid().ToString("N");
    private readonly BlockBlobClient _blob = container.Blobs.GetBlockBlobClient(container.Blob(key).Name);
    private readonly StorageCall _call = container.BlobCall(key);

    private BlobRequestConditions? Conditions => overwrite ? null : new() { IfNoneMatch = ETag.All };

    private Dictionary<string, string> Metadata => new() { [WriteIdName] = _writeId };

    public void Begin(CancellationToken cancellation)
    {
    }

    public Task SendAsync(int index, long position, ArraySegment<byte> part, CancellationToken cancellation) =>
        _call.RunAsync(
            () => _blob.StageBlockAsync(BlockId(index), UploadingFile.AsStream(part), cancellationToken: cancellation),
            cancellation);

    public void Commit(int parts, long length, CancellationToken cancellation) => Publish(
        () => _blob.CommitBlockListAsync(
            Enumerable.Range(0, parts).Select(BlockId),
            new CommitBlockListOptions { Conditions = Conditions, Metadata = Metadata },
            cancellation),
        cancellation);

    public void SendWhole(ArraySegment<byte> content, CancellationToken cancellation) =>
        SendWhole(UploadingFile.AsStream(content), cancellation);

    public void SendWhole(Stream content, CancellationToken cancellation)
    {
        var options = new BlobUploadOptions
        {
            Conditions = Conditions,
            Metadata = Metadata,
            TransferOptions = new() { InitialTransferSize = LargestWhole + 1 },
        };
        Publish(() => _blob.UploadAsync(content, options, cancellation), cancellation);
    }

    public void Abandon()
    {
        // The service has no call to drop staged blocks. It discards them after a week, or at the blob's next write.
    }

    // A blob's staged blocks must have ids of one length, so these are as long as the SDK's own.
    private string BlockId(int index) => Convert.ToBase64String(Encoding.ASCII.GetBytes($"{_writeId}{index:x16}"));

    private void Publish(Func<Task<Response<BlobContentInfo>>> request, CancellationToken cancellation)
    {
        try
        {
            _call.Run(request, cancellation);
        }
        catch (LakeException)
        {
            // When only the reply was lost, the retry finds the file that the first attempt wrote.
            if (!Container.TryBriefly(limit =>
                container.Properties(key, limit)?.Metadata.Contains(new(WriteIdName, _writeId)) == true))
            {
                throw;
            }
        }
    }
}

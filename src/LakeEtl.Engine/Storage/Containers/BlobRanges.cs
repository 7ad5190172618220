using Azure;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Models;

namespace LakeEtl.Engine.Storage.Containers;

/// <summary>Reads ranges of one version of a blob.</summary>
internal sealed class BlobRanges(Container container, LakeEntry file)
{
    private readonly BlobClient _blob = container.Blob(file.Path.Key);
    private readonly StorageCall _call = container.BlobCall(file.Path.Key);
    private readonly BlobRequestConditions _sameVersion = new() { IfMatch = Container.TagOf(file) };

    public async Task ReadInParallelAsync(long position, Memory<byte> buffer, CancellationToken cancellation)
    {
        const int Size = ReadAheadStream.RangeBytes;
        var options = new ParallelOptions
        {
            MaxDegreeOfParallelism = ReadAheadStream.RangesAhead,
            CancellationToken = cancellation,
        };
        await Parallel.ForAsync(0, (int)((buffer.Length + (long)Size - 1) / Size), options, async (index, stop) =>
            await ReadAsync(
                position + (index * Size),
                buffer.Slice(index * Size, Math.Min(Size, buffer.Length - (index * Size))),
                stop));
    }

    /// <summary>With an empty buffer, only checks the version.</summary>
    public async Task ReadAsync(long position, Memory<byte> buffer, CancellationToken cancellation)
    {
        if (position + buffer.Length > file.Length)
        {
            throw new EndOfStreamException($"'{file.Path}' ends before byte {position + buffer.Length}.");
        }

        try
        {
            ETag version = await _call.RunAsync(
                async () => buffer.IsEmpty
                    ? (await _blob.GetPropertiesAsync(_sameVersion, cancellation)).Value.ETag
                    : await FillAsync(position, buffer, cancellation),
                cancellation);
            if (Container.VersionOf(version) != file.Version)
            {
                throw StorageErrors.Changed(file.Path);
            }
        }
        catch (StorageRefusedException error) when (error.Status is 404 or 412 or 416)
        {
            throw StorageErrors.Changed(file.Path);
        }
    }

    private async Task<ETag> FillAsync(long position, Memory<byte> buffer, CancellationToken cancellation)
    {
        for (int filled = 0; ;)
        {
            int before = filled;
            var options = new BlobDownloadOptions
            {
                Range = new HttpRange(position + filled, buffer.Length - filled),
                Conditions = _sameVersion,
            };
            using BlobDownloadStreamingResult download = await _blob.DownloadStreamingAsync(options, cancellation);
            if (download.Details.ContentLength != buffer.Length - filled)
            {
                throw new IOException("The reply is not the range that was asked for.");
            }

            try
            {
                while (filled < buffer.Length)
                {
                    int count = await download.Content.ReadAsync(buffer[filled..], cancellation);
                    filled += count > 0 ? count : throw new EndOfStreamException("The reply ended early.");
                }

                return download.Details.ETag;
            }
            catch (Exception error) when (error is IOException or AggregateException && filled > before)
            {
                // The SDK resumes only a few times for each range. Go on for as long as bytes keep coming.
            }
        }
    }
}

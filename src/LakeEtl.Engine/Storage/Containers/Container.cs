using Azure;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Models;
using Azure.Storage.Files.DataLake;

namespace LakeEtl.Engine.Storage.Containers;

/// <summary>A container's clients and calls, by key.</summary>
internal sealed class Container(AzureStorage storage, StorageAccount account, string name)
{
    private const string FolderMarkerName = "hdi_isfolder";

    private static readonly TimeSpan CleanUpTime = TimeSpan.FromSeconds(10);

    private DataLakeFileSystemClient? _fileSystem;

    public StorageAccount Account => account;

    public string Name => name;

    public BlobContainerClient Blobs { get; } = account.Blobs.GetBlobContainerClient(name);

    public DataLakeFileSystemClient FileSystem => _fileSystem ??= account.Dfs.GetFileSystemClient(name);

    public static string VersionOf(ETag? tag) => tag?.ToString().Trim('"') ?? "";

    public static ETag TagOf(LakeEntry file) => new($"\"{file.Version}\"");

    public static bool IsFolderMarker(IDictionary<string, string>? metadata) =>
        metadata is not null && metadata.Any(pair =>
            pair.Key.Equals(FolderMarkerName, StringComparison.OrdinalIgnoreCase)
            && pair.Value.Equals("true", StringComparison.OrdinalIgnoreCase));

    /// <summary>
    /// Runs a step that must happen even after Ctrl+C, and whose failure must not hide the error that led to it.
    /// </summary>
    public static bool TryBriefly(Func<CancellationToken, bool> step)
    {
        using var limit = new CancellationTokenSource(CleanUpTime);
        try
        {
            return step(limit.Token);
        }
        catch (Exception error) when (error is LakeException or OperationCanceledException)
        {
            return false;
        }
    }

    public LakePath PathOf(string key) => new(storage, key);

    public BlobClient Blob(string key) => Blobs.GetBlobClient(Addressable(key));

    public DataLakeFileClient File(string key) => FileSystem.GetFileClient(Addressable(key));

    public DataLakeDirectoryClient Directory(string key) => FileSystem.GetDirectoryClient(Addressable(key));

    public StorageCall BlobCall(string key) => new(account, account.BlobEndpoint, storage.AddressOf(key), name);

    public StorageCall DfsCall(string key) => new(account, account.DfsEndpoint, storage.AddressOf(key), name);

    public StorageCall AclCall(string key) =>
        new(account, account.DfsEndpoint, storage.AddressOf(key), name) { Role = "Storage Blob Data Owner" };

    /// <summary>
    /// Returns null if nothing is there. A directory has the folder marker, whichever way the service said so.
    /// </summary>
    public BlobProperties? Properties(string key, CancellationToken cancellation)
    {
        try
        {
            Response<BlobProperties> reply =
                BlobCall(key).Run(() => Blob(key).GetPropertiesAsync(cancellationToken: cancellation), cancellation);
            if (reply.GetRawResponse().Headers.TryGetValue("x-ms-resource-type", out string? type)
                && type.Equals("directory", StringComparison.OrdinalIgnoreCase))
            {
                reply.Value.Metadata[FolderMarkerName] = "true";
            }

            return reply.Value;
        }
        catch (LakeException error) when (error.Id == StorageErrors.PathNotFound)
        {
            return null;
        }
    }

    /// <summary>Fetches a page only when the one before it is used up.</summary>
    public static IEnumerable<T> Pages<T>(
        StorageCall call, AsyncPageable<T> listing, int? pageSize, CancellationToken cancellation) where T : notnull
    {
        string? next = null;
        do
        {
            Page<T>? page = call.Run(async () =>
            {
                await using IAsyncEnumerator<Page<T>> pages =
                    listing.AsPages(next, pageSize).GetAsyncEnumerator(cancellation);
                return await pages.MoveNextAsync() ? pages.Current : null;
            }, cancellation);
            foreach (T item in page?.Values ?? [])
            {
                yield return item;
            }

            next = page?.ContinuationToken;
        }
        while (!string.IsNullOrEmpty(next));
    }

    // A flat account can list such a name, but a URL resolves it, so the request would go to another file.
    private string Addressable(string key) => key.Split('/', '\\').Any(part => part is "." or "..")
        ? throw StorageErrors.UnsafeName.With(
            $"'{storage.AddressOf(key)}' has . or .. in its name, which would lead to another place. "
            + "Rename it with the tool that wrote it.")
        : key;
}

using Azure;
using Azure.Core;
using Azure.Storage;
using Azure.Storage.Blobs;
using Azure.Storage.Files.DataLake;
using LakeEtl.Engine.Storage.Accounts;

namespace LakeEtl.Engine.Storage.Containers;

/// <summary>One account's two endpoints, signed in.</summary>
public sealed class StorageAccount
{
    private readonly AccountPolicy _policy;
    private readonly Lazy<DataLakeServiceClient> _dfs;

    /// <param name="host">The host that an address named, if it is Azure's.</param>
    internal StorageAccount(AccountConnection connection, string name, StorageHost? host)
    {
        Connection = connection;
        Name = name;
        Host = connection.EndpointHost ?? host ?? StorageHost.For(name, connection.Cloud);
        Uri endpoint = connection.Endpoint ?? new Uri($"https://{Host.Name}");
        BlobEndpoint = new UriBuilder(endpoint) { Host = StorageHost.WithService(endpoint.Host, "blob") }.Uri;
        DfsEndpoint = new UriBuilder(endpoint) { Host = StorageHost.WithService(endpoint.Host, "dfs") }.Uri;
        var parts = new BlobUriBuilder(BlobEndpoint);
        if (parts.BlobContainerName.Length > 0
            || string.IsNullOrEmpty(parts.AccountName) && endpoint.HostNameType != UriHostNameType.Dns)
        {
            throw StorageErrors.UnusableEndpoint(endpoint);
        }

        _policy = new AccountPolicy(connection.SignIn);
        Key = connection.AccountKey is { } key ? new StorageSharedKeyCredential(name, key) : null;
        AzureSasCredential? sas = connection.SasToken is { } token ? new AzureSasCredential(token) : null;

        // Versions arrive region by region, so both clients name one that is everywhere, and not their package's
        // newest.
        var options =
            new BlobClientOptions(BlobClientOptions.ServiceVersion.V2025_05_05) { TrimBlobNameSlashes = false };
        Configure(options);
        Blobs = Key is not null ? new(BlobEndpoint, Key, options)
            : sas is not null ? new(BlobEndpoint, sas, options)
            : new(BlobEndpoint, options);
        _dfs = new(() => OpenDfs(sas));
    }

    public AccountConnection Connection { get; }

    public string Name { get; }

    /// <summary>The account's host in Azure, even when its endpoint is elsewhere.</summary>
    public StorageHost Host { get; }

    public Uri BlobEndpoint { get; }

    public Uri DfsEndpoint { get; }

    internal BlobServiceClient Blobs { get; }

    internal DataLakeServiceClient Dfs => _dfs.Value;

    internal StorageSharedKeyCredential? Key { get; }

    /// <summary>It is null until the service has said so.</summary>
    internal bool? IsHierarchical { get; set; }

    public IEnumerable<string> FileSystems(CancellationToken cancellation) =>
        Container
            .Pages(
                new StorageCall(this, BlobEndpoint, BlobEndpoint.AbsoluteUri, ""),
                Blobs.GetBlobContainersAsync(cancellationToken: cancellation),
                null,
                cancellation)
            .Select(container => container.Name);

    private DataLakeServiceClient OpenDfs(AzureSasCredential? sas)
    {
        var options = new DataLakeClientOptions(DataLakeClientOptions.ServiceVersion.V2025_05_05);
        options.AddPolicy(new RenameTargetPolicy(), HttpPipelinePosition.PerCall);
        Configure(options);
        return Key is not null ? new(DfsEndpoint, Key, options)
            : sas is not null ? new(DfsEndpoint, sas, options)
            : new(DfsEndpoint, options);
    }

    // This is not generic, since a constraint would load Azure.Core along with this type, even for local work.
    private void Configure(ClientOptions options)
    {
        options.Retry.MaxRetries = Connection.Retries;
        options.Retry.Delay = Backoff.First;
        options.Retry.MaxDelay = Backoff.Longest;
        options.Diagnostics.ApplicationId = "LakeEtl";

        // A listener that another module has attached to the SDK's event source would otherwise see every address.
        options.Diagnostics.IsLoggingEnabled = false;
        options.Diagnostics.IsDistributedTracingEnabled = false;
        options.AddPolicy(_policy, HttpPipelinePosition.PerRetry);
    }
}

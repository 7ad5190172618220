using Azure.Storage.Files.DataLake.Models;
using Azure.Storage.Sas;
using LakeEtl.Engine.SignIn;
using LakeEtl.Engine.Storage.Accounts;

namespace LakeEtl.Engine.Storage.Containers;

/// <summary>
/// A lake path as a warehouse or cluster must be told of it: under the host that Azure gives its account.
/// </summary>
public sealed class AzureLocation
{
    private static readonly TimeSpan ClockSkew = TimeSpan.FromMinutes(15);

    private readonly AzureStorage _storage;

    private AzureLocation(AzureStorage storage, string key)
    {
        _storage = storage;
        Key = key;
    }

    public string AccountName => Account.Name;

    public string Container => _storage.Container.Name;

    public string Key { get; }

    public bool IsOneLake => Account.Host.IsOneLake;

    public string BlobAddress => HttpsAddress("blob");

    public string DfsAddress => HttpsAddress("dfs");

    public string AbfssAddress => $"abfss://{Container}@{Host("dfs")}/{Key}".TrimEnd('/');

    public string? AccountKey => Account.Connection.AccountKey;

    /// <summary>The SAS that the user connected with.</summary>
    public string? SasToken => Account.Connection.SasToken;

    public EntraSignIn? SignIn => Account.Connection.SignIn;

    private StorageAccount Account => _storage.Account;

    /// <summary>The result is null for a path that is not in a storage account.</summary>
    public static AzureLocation? Of(LakePath path) =>
        path.Storage is AzureStorage storage ? new AzureLocation(storage, path.Key) : null;

    public bool IsHierarchical(CancellationToken cancellation) => _storage.IsHierarchical(Key, cancellation);

    /// <summary>
    /// A token that can read and list this folder; on a flat account, which has no folder scope, its container. Null if
    /// there is no key, and no sign-in that may get a user delegation key.
    /// </summary>
    public string? CreateReadSas(TimeSpan lifetime, CancellationToken cancellation)
    {
        // OneLake allows one hour from start to expiry, and a user delegation key seven days.
        DateTimeOffset now = DateTimeOffset.UtcNow;
        DateTimeOffset start = now - (IsOneLake ? TimeSpan.FromMinutes(2) : ClockSkew);
        DateTimeOffset expiry =
            new[] { now + lifetime, start + (IsOneLake ? TimeSpan.FromHours(1) : TimeSpan.FromDays(7)) }.Min();
        UserDelegationKey? delegation = Account.Key is null ? DelegationKey(start, expiry, cancellation) : null;
        if (Account.Key is null && delegation is null)
        {
            return null;
        }

        bool isFolder = Key.Length > 0 && IsHierarchical(cancellation);
        var sas = new DataLakeSasBuilder(DataLakeSasPermissions.Read | DataLakeSasPermissions.List, expiry)
        {
            FileSystemName = Container,
            Path = isFolder ? Key : null,
            IsDirectory = isFolder ? true : null,
            StartsOn = start,
            Protocol = Account.BlobEndpoint.Scheme == Uri.UriSchemeHttps ? SasProtocol.Https : SasProtocol.HttpsAndHttp,
        };
        return (delegation is null
            ? sas.ToSasQueryParameters(Account.Key)
            : sas.ToSasQueryParameters(delegation, AccountName)).ToString();
    }

    public override string ToString() => AbfssAddress;

    private UserDelegationKey? DelegationKey(
        DateTimeOffset start, DateTimeOffset expiry, CancellationToken cancellation)
    {
        try
        {
            return SignIn is null
                ? null
                : _storage.Container
                    .BlobCall(Key)
                    .Run(() => Account.Dfs.GetUserDelegationKeyAsync(start, expiry, cancellation), cancellation).Value;
        }
        catch (LakeException error) when (error.Id == StorageErrors.AccessDenied)
        {
            return null;
        }
    }

    private string Host(string service) => StorageHost.WithService(Account.Host.Name, service);

    private string HttpsAddress(string service) =>
        $"https://{Host(service)}/{string.Join('/', $"{Container}/{Key}".TrimEnd('/').Split('/').Select(Uri.EscapeDataString))}";
}

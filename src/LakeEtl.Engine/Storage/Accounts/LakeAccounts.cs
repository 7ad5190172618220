using System.Collections.Concurrent;
using LakeEtl.Engine.SignIn;
using LakeEtl.Engine.Storage.Containers;
using LakeEtl.Engine.Storage.Web;

namespace LakeEtl.Engine.Storage.Accounts;

/// <summary>
/// The connected accounts, and the rule for which of them an address means. Nothing here uses the network.
/// </summary>
public sealed class LakeAccounts
{
    private const string DefaultName = "";

    private readonly ConcurrentDictionary<string, AccountConnection> _connections = new();
    private readonly ConcurrentDictionary<(AccountConnection?, string Host), StorageAccount> _accounts = new();

    /// <summary>The default connection comes first, and the others follow by name.</summary>
    public IEnumerable<AccountConnection> Connections =>
        _connections.OrderBy(pair => pair.Key, StringComparer.Ordinal).Select(pair => pair.Value);

    /// <summary>Replaces any earlier connection of that account.</summary>
    public void Add(AccountConnection connection)
    {
        // This refuses an endpoint that cannot work before it replaces one that does.
        _ = connection.Endpoint is null ? null : AccountOf(connection);
        _connections[connection.AccountName ?? DefaultName] = connection;
        _accounts.Clear();
    }

    public void Remove(AccountConnection connection)
    {
        _connections.TryRemove(connection.AccountName ?? DefaultName, out _);
        _accounts.Clear();
    }

    /// <summary>The account of a connection that has a name.</summary>
    public StorageAccount AccountOf(AccountConnection connection) => Open(connection, null, connection.AccountName!);

    public LakePath Resolve(string text)
    {
        var address = StorageAddress.Parse(text);
        var host = StorageHost.Parse(address.Authority);
        AccountConnection? connection = host is null ? ByEndpoint(address) : ByHost(host);
        if (host is null && connection is null)
        {
            return address.IsHttp ? WebStorage.PathOf(text) : throw StorageErrors.UnknownHost(address.Authority);
        }

        List<string> names = address.Names();
        int accountNames = address.IsHttp && host is null && connection!.Endpoint!.AbsolutePath != "/" ? 1 : 0;
        int rootNames = address.IsHttp ? accountNames + 1 : 0;
        if (names.Count < rootNames)
        {
            throw StorageErrors.InvalidPath.With(
                $"'{address}' names no file system. "
                + $"Add the container's name, as in {address.ToString().TrimEnd('/')}/raw.");
        }

        string accountName = host?.AccountName ?? connection!.AccountName!;
        StorageAccount account = address.HasSas ? OpenWithSas(connection, host, accountName, address.Query)
            : address.Query.Length == 0 ? Open(connection, host, accountName)
            : throw StorageErrors.InvalidPath.With(
                $"'{address}' has a query that is not a whole SAS token. "
                + "Put the address in single quotes, or write a ? in a name as %3F.");
        string root =
            string.Concat(names[..rootNames].Select(name => "/" + address.Encode(name)).Prepend(address.Origin));
        var storage =
            new AzureStorage(account, address.IsHttp ? names[accountNames] : address.Container, root, address);
        return new LakePath(storage, string.Join('/', names[rootNames..]));
    }

    /// <summary>
    /// The connection whose secret would go to this host of Azure's: the account's own, or else the default.
    /// </summary>
    private AccountConnection? ByHost(StorageHost host) =>
        new[] { host.AccountName, DefaultName }.Select(name => _connections.GetValueOrDefault(name))
            .FirstOrDefault(
                connection => connection is not null
                    && (connection.Cloud == host.Cloud || connection is { Endpoint: not null, EndpointHost: null }));

    private AccountConnection? ByEndpoint(StorageAddress address) => Connections.FirstOrDefault(connection =>
    {
        if (connection.Endpoint is not { } endpoint)
        {
            return false;
        }

        var given = new Uri($"{(address.IsHttp ? address.Scheme : endpoint.Scheme)}://{address.Authority}");
        bool isSameHost = given.Scheme == endpoint.Scheme && given.Port == endpoint.Port
            && (StorageHost.WithService(given.Host, "blob") == StorageHost.WithService(endpoint.Host, "blob")
                || (given.Host == "localhost" && endpoint.IsLoopback));
        return address.IsHttp
            ? isSameHost
                && (address.RawPath + "/").StartsWith(
                    endpoint.AbsolutePath.TrimEnd('/') + "/", StringComparison.Ordinal)
            : (isSameHost && endpoint.AbsolutePath == "/") || address.Authority == connection.AccountName;
    });

    private StorageAccount Open(
        AccountConnection? connection, StorageHost? host, string accountName) => _accounts.GetOrAdd(
            (
                connection,
                connection?.Endpoint is null && host is not null ? StorageHost.WithService(host.Name, "blob") : ""),
            _ => new StorageAccount(
                connection ?? new AccountConnection(accountName, null, host!.Cloud), accountName, host));

    private static StorageAccount OpenWithSas(
        AccountConnection? connection, StorageHost? host, string accountName, string sas)
    {
        AzureCloud cloud = host?.Cloud ?? connection!.Cloud;
        var own = new AccountConnection(accountName, connection?.Endpoint?.AbsoluteUri, cloud)
        {
            Retries = connection?.Retries ?? AccountConnection.DefaultRetries,
            WritesDirectly = connection?.WritesDirectly ?? false,
        };
        return new StorageAccount(own.UseSas(sas), accountName, host);
    }
}

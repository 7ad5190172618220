using System.Net;
using System.Web;
using LakeEtl.Engine.SignIn;

namespace LakeEtl.Engine.Storage.Accounts;

/// <summary>How to reach an account, or every account. It is no record, whose text would show the secrets.</summary>
public sealed class AccountConnection
{
    public const string StorageScope = "https://storage.azure.com/.default";
    public const int DefaultRetries = 7;

    // This is the storage emulators' fixed account, which Microsoft publishes.
    private const string DevelopmentStorage = "AccountName=devstoreaccount1;BlobEndpoint=http://127.0.0.1:10000/devstoreaccount1;"
        + "AccountKey=Eby8vdM02xNOcqFlqUwJPLlmEtlCDXJ1OUzFT50uSRZ6IFsuFq2UVErCz4I6tq/K1SZFPTOtr/KBHBeksoGMGw==";

    /// <param name="accountName">It is null for the default connection, or to take it from the endpoint.</param>
    public AccountConnection(string? accountName, string? endpoint, AzureCloud cloud)
    {
        Endpoint = endpoint is null ? null : ParseEndpoint(endpoint);
        EndpointHost = Endpoint is null ? null : StorageHost.Parse(Endpoint.Host);
        Cloud = EndpointHost?.Cloud ?? cloud;
        AccountName = accountName?.ToLowerInvariant() ?? EndpointHost?.AccountName
            ?? (Endpoint is { AbsolutePath: "/" } ? Endpoint.Host.Split('.')[0] : Endpoint?.AbsolutePath.Trim('/'));

        // The value is not quoted: it may be a secret in the wrong place.
        if (AccountName is not null
            && (AccountName.Length == 0
                || !AccountName.All(character => char.IsAsciiLetterOrDigit(character) || character == '-')))
        {
            throw Invalid(
                "An account's name has only letters and digits, such as contoso. Give an address in -Endpoint, "
                + "without a container, and a connection string in -ConnectionString.");
        }
    }

    public string? AccountName { get; }

    /// <summary>Where every address that names the account leads. Null when each leads to its own host.</summary>
    public Uri? Endpoint { get; }

    /// <summary>The endpoint's host, if it is Azure's.</summary>
    public StorageHost? EndpointHost { get; }

    public AzureCloud Cloud { get; }

    public string? AccountKey { get; private set; }

    public string? SasToken { get; private set; }

    public EntraSignIn? SignIn { get; private set; }

    public int Retries { get; set; } = DefaultRetries;

    /// <summary>
    /// True if files go straight to their names through the Blob API, even where a rename is possible.
    /// </summary>
    public bool WritesDirectly { get; set; }

    public bool IsAnonymous => AccountKey is null && SasToken is null && SignIn is null;

    public string Description =>
        SignIn?.Description ?? (AccountKey is not null ? "account key" : SasToken is not null ? "SAS" : "anonymous");

    public DateTimeOffset? SasExpiry =>
        DateTimeOffset.TryParse(
            HttpUtility.ParseQueryString(SasToken ?? "")["se"],
            System.Globalization.CultureInfo.InvariantCulture,
            System.Globalization.DateTimeStyles.AssumeUniversal,
            out DateTimeOffset expiry)
            ? expiry.ToUniversalTime() : null;

    public static AccountConnection FromConnectionString(string text)
    {
        var parts = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (string part in text.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries))
        {
            string[] pair = part.Split('=', 2, StringSplitOptions.TrimEntries);
            parts[pair[0]] = pair.Length == 2
                ? pair[1]
                : throw Invalid(
                    "The connection string has a part that is not name=value. "
                    + "Copy it whole from the account's Access keys page.");
        }

        if (string.Equals(parts.GetValueOrDefault("UseDevelopmentStorage"), "true", StringComparison.OrdinalIgnoreCase))
        {
            return FromConnectionString(DevelopmentStorage);
        }

        string? name = parts.GetValueOrDefault("AccountName");
        string suffix = parts.GetValueOrDefault("EndpointSuffix", AzureCloud.Public.StorageSuffix);
        string endpoint = parts.GetValueOrDefault("BlobEndpoint") ?? parts.GetValueOrDefault("DfsEndpoint")
            ?? $"https://{name ?? throw Invalid("The connection string needs AccountName or BlobEndpoint.")}.blob.{suffix}";
        var connection = new AccountConnection(name, endpoint, AzureCloud.Public);
        return parts.TryGetValue("AccountKey", out string? key) ? connection.UseKey(key)
            : parts.TryGetValue("SharedAccessSignature", out string? sas) ? connection.UseSas(sas)
            : throw Invalid(
                "The connection string needs AccountKey or SharedAccessSignature. "
                + "For an Entra sign-in, use -Endpoint.");
    }

    public AccountConnection UseKey(string key)
    {
        RequireAccount("An account key");
        AccountKey = !string.IsNullOrWhiteSpace(key) && Convert.TryFromBase64String(key, new byte[key.Length], out _)
            ? key.Trim()
            : throw Invalid(
                "The account key is not Base64 text. Copy key1 or key2 whole from the account's Access keys page.");
        return this;
    }

    /// <summary>Takes the token with or without its question mark, or a whole SAS address.</summary>
    public AccountConnection UseSas(string sas)
    {
        RequireAccount("A SAS");
        string token = sas[(sas.IndexOf('?', StringComparison.Ordinal) + 1)..].Trim();
        SasToken = HttpUtility.ParseQueryString(token)["sig"] is [_, ..]
            ? token
            : throw Invalid(
                "The SAS token has no sig= part. "
                + "Copy it whole, and put it in single quotes, since it holds & characters.");
        return this;
    }

    /// <param name="signIn">It is called only once the endpoint is known to be fit for a token.</param>
    public AccountConnection UseSignIn(Func<EntraSignIn> signIn)
    {
        SignIn = Endpoint is null || Authority.IsPrivateRoute(Endpoint)
            ? signIn()
            : throw Invalid(
                $"An Entra token is never sent over plain http to another machine. Use https://{Endpoint.Authority}.");
        return this;
    }

    private static Uri ParseEndpoint(string text)
    {
        if (!Uri.TryCreate(text, UriKind.Absolute, out Uri? address)
            || address.Scheme is not ("http" or "https")
            || address.UserInfo.Length > 0
            || address.Query.Length > 0)
        {
            throw Invalid(
                "The endpoint must be an http(s) address without a query, such as https://contoso.dfs.core.windows.net "
                + "or http://127.0.0.1:10000/devstoreaccount1. Give a SAS in -SasToken.");
        }

        // The SDK takes the first name in the path for the account only after an IP address, or on an emulator's usual
        // port.
        return StorageHost.Parse(address.Host) is { } host ? new Uri($"https://{host.Name}")
            : new UriBuilder(address)
            {
                Host = address is { Host: "localhost", Scheme: "http" } ? IPAddress.Loopback.ToString() : address.Host,
                Path = address.AbsolutePath.TrimEnd('/'),
            }.Uri;
    }

    private void RequireAccount(string what)
    {
        if (AccountName is null)
        {
            throw Invalid($"{what} belongs to one account. Give the account's name or -Endpoint too.");
        }
    }

    private static LakeException Invalid(string message) => StorageErrors.InvalidAccount.With(message);
}

using System.Text.RegularExpressions;
using LakeEtl.Engine.SignIn;

namespace LakeEtl.Engine.Storage.Accounts;

/// <summary>A host name that belongs to Azure Storage or OneLake. A default sign-in goes to no other.</summary>
public sealed partial record StorageHost(string Name, string AccountName, AzureCloud Cloud)
{
    public const string OneLake = "onelake";
    private const string OneLakeSuffix = "fabric.microsoft.com";

    public bool IsOneLake => Name.EndsWith(OneLakeSuffix, StringComparison.Ordinal);

    public static StorageHost For(string accountName, AzureCloud cloud) =>
        new($"{accountName}.dfs.{(accountName == OneLake ? OneLakeSuffix : cloud.StorageSuffix)}", accountName, cloud);

    /// <summary>The result is null for any other host.</summary>
    public static StorageHost? Parse(string host)
    {
        // OneLake's general hosts name no service, but the clients and COPY INTO need one.
        string name = GeneralOneLakeHost()
            .Replace(host.ToLowerInvariant(), $"${{region}}{OneLake}.dfs.{OneLakeSuffix}");
        Match match = HostPattern().Match(name);
        string suffix = match.Groups["suffix"].Value;
        AzureCloud? cloud = suffix is OneLakeSuffix or "storage.azure.net"
            ? AzureCloud.Public
            : AzureCloud.All.FirstOrDefault(known => known.StorageSuffix == suffix);
        return cloud is null
            ? null
            : new StorageHost(name, suffix == OneLakeSuffix ? OneLake : match.Groups["account"].Value, cloud);
    }

    /// <summary>The host of the same account's other endpoint: <c>blob</c> or <c>dfs</c>.</summary>
    public static string WithService(string host, string service) => ServiceLabel().Replace(host, $".{service}.", 1);

    [GeneratedRegex(@"^(?<account>[a-z0-9-]+)(\.(z[a-z0-9]{1,2}|privatelink))?\.(dfs|blob)\.(?<suffix>[a-z.]+)\z")]
    private static partial Regex HostPattern();

    [GeneratedRegex(@"^(?<region>[a-z0-9-]+-)?api\.onelake\.fabric\.microsoft\.com\z")]
    private static partial Regex GeneralOneLakeHost();

    [GeneratedRegex(@"\.(dfs|blob)\.")]
    private static partial Regex ServiceLabel();
}

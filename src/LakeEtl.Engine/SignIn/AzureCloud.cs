namespace LakeEtl.Engine.SignIn;

/// <summary>One of Azure's clouds, under the name that the Az module gives it.</summary>
public sealed record AzureCloud(string Name, string AuthorityHost, string StorageSuffix, string SqlScope)
{
    public static readonly AzureCloud Public =
        new(
            "AzureCloud",
            "https://login.microsoftonline.com/",
            "core.windows.net",
            "https://database.windows.net/.default");

    public static readonly IReadOnlyList<AzureCloud> All =
    [
        Public,
        new(
            "AzureUSGovernment",
            "https://login.microsoftonline.us/",
            "core.usgovcloudapi.net",
            "https://database.usgovcloudapi.net/.default")
        {
            ExchangeAudience = "api://AzureADTokenExchangeUSGov",
        },
        new(
            "AzureChinaCloud",
            "https://login.chinacloudapi.cn/",
            "core.chinacloudapi.cn",
            "https://database.chinacloudapi.cn/.default")
        {
            ExchangeAudience = "api://AzureADTokenExchangeChina",
        },
    ];

    /// <summary>Whom a federated token must be made out to.</summary>
    public string ExchangeAudience { get; private init; } = "api://AzureADTokenExchange";
}

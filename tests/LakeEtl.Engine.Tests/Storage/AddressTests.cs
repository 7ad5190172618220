using LakeEtl.Engine.SignIn;
using LakeEtl.Engine.Storage.Accounts;
using LakeEtl.Engine.Storage.Containers;
using LakeEtl.Engine.Storage.Web;

namespace LakeEtl.Engine.Tests.Storage;

/// <summary>Which account, credential and key an address means. Resolving sends no request.</summary>
public sealed class AddressTests
{
    private const string Key = "c2VjcmV0";

    private readonly LakeAccounts accounts = new();

    [Theory]
    [InlineData("abfss://raw@contoso.dfs.core.windows.net/a b/100%25#1.json", "contoso.blob.core.windows.net", "raw", "a b/100%25#1.json")]
    [InlineData("ABFS://raw@Contoso.dfs.core.windows.net//a/./b/../c/", "contoso.blob.core.windows.net", "raw", "a/c")]
    [InlineData(@"wasbs://raw@contoso.blob.core.windows.net\a\b", "contoso.blob.core.windows.net", "raw", "a/b")]
    [InlineData("http://contoso.blob.core.windows.net/raw/a%20b/100%25+%231", "contoso.blob.core.windows.net", "raw", "a b/100%+#1")]
    [InlineData("https://contoso.z24.dfs.storage.azure.net/raw", "contoso.z24.blob.storage.azure.net", "raw", "")]
    [InlineData("abfss://sales@onelake.dfs.fabric.microsoft.com/lh.Lakehouse/Files/a", "onelake.blob.fabric.microsoft.com", "sales", "lh.Lakehouse/Files/a")]
    [InlineData("https://westus-onelake.dfs.fabric.microsoft.com/My%20Space/lh.Lakehouse", "westus-onelake.blob.fabric.microsoft.com", "My Space", "lh.Lakehouse")]
    [InlineData("abfss://sales@api.onelake.fabric.microsoft.com/lh.Lakehouse", "onelake.blob.fabric.microsoft.com", "sales", "lh.Lakehouse")]
    [InlineData("https://WestUS3-api.onelake.fabric.microsoft.com/sales/a", "westus3-onelake.blob.fabric.microsoft.com", "sales", "a")]
    public void The_default_sign_in_goes_to_the_host_given_and_always_over_https(string address, string blobHost, string container, string key)
    {
        AccountConnection fallback = ConnectDefault(AzureCloud.Public);

        LakePath path = accounts.Resolve(address);

        Assert.Equal((container, key), (AzureLocation.Of(path).Container, path.Key));
        Assert.Equal($"https://{blobHost}/", AccountOf(address).BlobEndpoint.AbsoluteUri);
        Assert.Equal($"https://{blobHost.Replace(".blob.", ".dfs.")}/", AccountOf(address).DfsEndpoint.AbsoluteUri);
        Assert.Same(fallback, AccountOf(address).Connection);
    }

    [Theory]
    [InlineData("contoso.dfs.core.windows.net.example.com")]
    [InlineData("contoso.dfs.evilcore.windows.net")]
    [InlineData("contoso.web.core.windows.net")]
    [InlineData("example.com.contoso.dfs.core.windows.net")]
    [InlineData("contoso.dfs.core.windows.net:8443")]
    [InlineData("contoso.example.com")]
    [InlineData("127.0.0.1:1")]
    public void No_credential_goes_to_another_host(string host)
    {
        ConnectDefault(AzureCloud.Public);
        accounts.Add(new AccountConnection("contoso", null, AzureCloud.Public).UseKey(Key));

        Assert.IsType<WebStorage>(accounts.Resolve($"https://{host}/raw/a").Storage);
        TestRun.AssertFails(StorageErrors.AccountNotConnected, () => accounts.Resolve($"abfss://raw@{host}/a"));
    }

    [Fact]
    public void An_account_of_its_own_wins_and_a_cloud_keeps_its_credentials()
    {
        AccountConnection fallback = ConnectDefault(AzureCloud.All[1]);
        AccountConnection own = AccountConnection.FromConnectionString($"AccountName=contoso;AccountKey={Key};EndpointSuffix=core.usgovcloudapi.net");
        accounts.Add(own);

        Assert.Same(own, AccountOf("abfss://raw@contoso.dfs.core.usgovcloudapi.net").Connection);
        Assert.Same(fallback, AccountOf("abfss://raw@other.dfs.core.usgovcloudapi.net").Connection);
        Assert.True(AccountOf("abfss://raw@contoso.dfs.core.windows.net").Connection.IsAnonymous);
        accounts.Remove(own);
        Assert.Same(fallback, AccountOf("abfss://raw@contoso.dfs.core.usgovcloudapi.net").Connection);
    }

    [Theory]
    [InlineData("abfss://raw@devstoreaccount1.dfs.core.windows.net/a b/c")]
    [InlineData("wasbs://raw@devstoreaccount1.blob.core.windows.net/a b/c")]
    [InlineData("https://devstoreaccount1.blob.core.windows.net/raw/a%20b/c")]
    [InlineData("http://127.0.0.1:10000/devstoreaccount1/raw/a%20b/c")]
    [InlineData("http://localhost:10000/devstoreaccount1/raw/a%20b/c")]
    public void Every_spelling_reaches_a_connected_endpoint_and_is_told_to_others_under_Azures_host(string address)
    {
        accounts.Add(AccountConnection.FromConnectionString("UseDevelopmentStorage=true"));

        LakePath path = accounts.Resolve(address);

        Assert.Equal(address, path.Address);
        Assert.Equal(accounts.Resolve("abfss://raw@devstoreaccount1/a b/c"), path);
        Assert.Equal("http://127.0.0.1:10000/devstoreaccount1", AccountOf(address).DfsEndpoint.AbsoluteUri);
        Assert.Equal("https://devstoreaccount1.blob.core.windows.net/raw/a%20b/c", AzureLocation.Of(path).BlobAddress);
        Assert.Equal("abfss://raw@devstoreaccount1.dfs.core.windows.net/a b/c", AzureLocation.Of(path).AbfssAddress);
        Assert.IsType<WebStorage>(accounts.Resolve("http://127.0.0.1:10000/devstoreaccount12/raw/a").Storage);
    }

    [Theory]
    [InlineData("https://contoso.blob.core.windows.net/raw/a?sv=2024&sig=SECRET")]
    [InlineData("abfss://raw@contoso.dfs.core.windows.net/a?sv=2024&sig=SECRET")]
    public void A_SAS_in_an_address_is_used_and_not_shown(string address)
    {
        ConnectDefault(AzureCloud.Public);

        Assert.Equal(address.Split('?')[0], accounts.Resolve(address).Address);
        Assert.Equal(("sv=2024&sig=SECRET", null), (AccountOf(address).Connection.SasToken, AccountOf(address).Connection.SignIn));
    }

    [Theory]
    [InlineData("abfss://contoso.dfs.core.windows.net/raw?sig=SECRET")]
    [InlineData("abfss://raw@/a")]
    [InlineData("abfss://raw@contoso.dfs.core.windows.net/../other/a")]
    [InlineData("abfss://..@contoso.dfs.core.windows.net/a")]
    [InlineData("https://contoso.dfs.core.windows.net/?sig=SECRET")]
    [InlineData("https://contoso.dfs.core.windows.net/raw/a?sp=SECRET")]
    [InlineData("https://user:SECRET@example.com/a")]
    [InlineData("ftp://user:SECRET@example.com/a")]
    [InlineData("s3://bucket/a")]
    public void A_bad_address_is_refused_without_its_secret(string address) =>
        Assert.DoesNotContain("SECRET", TestRun.AssertFails(StorageErrors.InvalidPath, () => accounts.Resolve(address)).Message);

    [Theory]
    [InlineData("SECRET")]
    [InlineData("AccountKey=SECRETAA")]
    [InlineData("AccountName=contoso")]
    [InlineData("AccountName=contoso;AccountKey=SECRET!")]
    [InlineData("AccountName=contoso;SharedAccessSignature=sp=SECRET")]
    [InlineData("BlobEndpoint=https://contoso.blob.core.windows.net/?sig=SECRET;AccountKey=AAAA")]
    [InlineData("AccountName=contoso;BlobEndpoint=http://127.0.0.1:1;AccountKey=SECRETAA")]
    [InlineData("AccountName=contoso;BlobEndpoint=http://emulator:1/contoso;AccountKey=SECRETAA")]
    public void A_bad_connection_string_is_refused_without_its_secret(string text) =>
        Assert.DoesNotContain("SECRET", TestRun.AssertFails(StorageErrors.InvalidAccount, () => accounts.Add(AccountConnection.FromConnectionString(text))).Message);

    [Fact]
    public void A_token_or_secret_never_crosses_a_network_in_the_clear()
    {
        TestRun.AssertFails(StorageErrors.InvalidAccount, () => new AccountConnection("a", "http://10.1.2.3/a", AzureCloud.Public).UseSignIn(() => null));
        TestRun.AssertFails(SignInErrors.InvalidSignIn, () => _ = new Authority(AzureCloud.Public, "http://login.example.com"));
    }

    [Theory]
    [InlineData("abfss://raw@contoso.dfs.core.windows.net")]
    [InlineData("https://contoso.dfs.core.windows.net/raw")]
    public void The_address_of_any_key_resolves_to_that_key(string root)
    {
        var random = new Random(7);
        string[] pieces = ["a", "B", " ", "%", "%20", "#", "+", "?", "=", "&", "[", "*", "@", ":", "é", "🙂", "x/y", "'"];
        for (int i = 0; i < 500; i++)
        {
            LakePath path = accounts.Resolve(root).Child(string.Concat(random.GetItems(pieces, random.Next(1, 8))));
            Assert.Equal(path, accounts.Resolve(path.Address));
        }
    }

    private AccountConnection ConnectDefault(AzureCloud cloud)
    {
        AccountConnection connection = new AccountConnection(null, null, cloud).UseSignIn(() => EntraSignIn.WithToken(cloud, "token"));
        accounts.Add(connection);
        return connection;
    }

    private StorageAccount AccountOf(string address) => ((AzureStorage)accounts.Resolve(address).Storage).Account;
}

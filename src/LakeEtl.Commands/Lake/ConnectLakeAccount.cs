using LakeEtl.Commands.SignIn;
using LakeEtl.Engine.Storage.Accounts;

namespace LakeEtl.Commands.Lake;

[Cmdlet(VerbsCommunications.Connect, "LakeAccount")]
[OutputType(typeof(LakeAccount))]
public sealed class ConnectLakeAccount : EntraSignInCmdlet
{
    [Parameter(Position = 0)]
    [ValidateNotNullOrEmpty]
    public string? AccountName { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Endpoint { get; set; }

    [Parameter]
    [ValidateNotNull]
    [Secret]
    public object? AccountKey { get; set; }

    [Parameter]
    [ValidateNotNull]
    [Secret]
    [Alias("S")]
    public object? SasToken { get; set; }

    [Parameter]
    [ValidateNotNull]
    [Secret]
    public object? ConnectionString { get; set; }

    [Parameter]
    [ValidateRange(0, 100)]
    public int MaximumRetryCount { get; set; } = AccountConnection.DefaultRetries;

    [Parameter]
    public SwitchParameter DirectWrite { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected override Engine.SignIn.AzureCloud Cloud =>
        new AccountConnection(AccountName, Endpoint, base.Cloud).Cloud;

    protected override void End()
    {
        string[] secrets = Array.FindAll([nameof(AccountKey), nameof(SasToken), nameof(ConnectionString)], IsBound);
        if (secrets.Length > 0 && secrets.Concat(EntraParameters).ToArray() is [string first, string second, ..])
        {
            throw Engine.SignIn.SignInErrors.InvalidSignIn.With(
                $"-{first} and -{second} are two ways to sign in. Give one of them.");
        }

        var connection = new AccountConnection(AccountName, Endpoint, Cloud);
        connection = ConnectionString is not null ? FromConnectionString(
            Arguments.ToSecret(ConnectionString, nameof(ConnectionString)))
            : AccountKey is not null ? connection.UseKey(Arguments.ToSecret(AccountKey, nameof(AccountKey)))
            : SasToken is not null ? connection.UseSas(Arguments.ToSecret(SasToken, nameof(SasToken)))
            : connection.UseSignIn(() => SignInFor(AccountConnection.StorageScope));
        connection.Retries = MaximumRetryCount;
        connection.WritesDirectly = DirectWrite;
        PerRunspace.Get<LakeAccounts>().Add(connection);
        LakeAccount account = LakeObjects.Account(connection);
        WriteVerbose($"Connected {account.AccountName}: {account.SignIn}.");
        if (PassThru)
        {
            WriteObject(account);
        }
    }

    private AccountConnection FromConnectionString(string text)
    {
        var connection = AccountConnection.FromConnectionString(text);
        return Endpoint is null
            && (AccountName is null || AccountName.Equals(connection.AccountName, StringComparison.OrdinalIgnoreCase))
            ? connection
            : throw StorageErrors.InvalidAccount.With(
                $"The connection string names its own account, '{connection.AccountName}', and its endpoint. "
                + "Leave out the account name and -Endpoint.");
    }
}

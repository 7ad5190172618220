using LakeEtl.Engine.Storage.Accounts;

namespace LakeEtl.Commands.Lake;

/// <summary>A cmdlet that works on the connected accounts that a name picks.</summary>
public abstract class AccountCmdlet : LakeCmdlet
{
    [Parameter(Position = 0, ValueFromPipeline = true, ValueFromPipelineByPropertyName = true)]
    [ValidateNotNullOrEmpty]
    [SupportsWildcards]
    public string[] AccountName { get; set; } = ["*"];

    private protected static LakeAccounts Accounts => PerRunspace.Get<LakeAccounts>();

    private protected IEnumerable<AccountConnection> Connections() =>
        Accounts.Connections.Where(
            connection => AccountName.Any(name =>
                Arguments.ToPattern(name).Matches(connection.AccountName ?? LakeAccount.DefaultName)));
}

using LakeEtl.Engine.Storage.Accounts;

namespace LakeEtl.Commands.Lake;

[Cmdlet(VerbsCommunications.Disconnect, "LakeAccount", SupportsShouldProcess = true)]
[OutputType(typeof(void))]
public sealed class DisconnectLakeAccount : AccountCmdlet
{
    protected override void Process()
    {
        foreach (AccountConnection connection in Connections()
            .Where(connection => ShouldProcess(connection.AccountName ?? LakeAccount.DefaultName, "Disconnect")))
        {
            Accounts.Remove(connection);
        }
    }
}

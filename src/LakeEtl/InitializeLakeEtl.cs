using System.Management.Automation;

namespace LakeEtl;

/// <summary>For LakeEtl.psm1 alone: loads the cmdlets' assembly in private, and returns it to be imported.</summary>
[Cmdlet(VerbsData.Initialize, "LakeEtl")]
public sealed class InitializeLakeEtl : PSCmdlet
{
    protected override void EndProcessing()
    {
        // Left in the session, the emptied inner module would be reused by the next import, which would then export
        // nothing.
        SessionState.Module.OnRemove = ScriptBlock.Create(
            "Get-Module -All | Where-Object Name -Like '*_LakeEtl.Commands,*' | Remove-Module -Force");
        WriteObject(ModuleLoadContext.LoadCommands());
    }
}

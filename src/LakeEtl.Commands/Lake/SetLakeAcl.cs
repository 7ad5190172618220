using LakeEtl.Engine.Storage.Access;

namespace LakeEtl.Commands.Lake;

[Cmdlet(VerbsCommon.Set, "LakeAcl", SupportsShouldProcess = true, DefaultParameterSetName = nameof(Path))]
[OutputType(typeof(void))]
public sealed class SetLakeAcl : ItemCmdlet
{
    [Parameter(Mandatory = true, Position = 1)]
    public string Identity { get; set; } = "";

    [Parameter(Position = 2)]
    [ValidateNotNullOrEmpty]
    public string? Permission { get; set; }

    [Parameter]
    public SwitchParameter Default { get; set; }

    [Parameter]
    public SwitchParameter Remove { get; set; }

    [Parameter]
    public SwitchParameter GrantTraverse { get; set; }

    protected override void Process()
    {
        if (Remove ? Permission is not null || GrantTraverse : Permission is null && !GrantTraverse)
        {
            throw StorageErrors.InvalidAcl.With(
                "Give -Permission, -GrantTraverse or both; or give -Remove without them.");
        }

        AclChange change = AclChange.Parse(Identity, Remove ? null : Permission ?? "--x", Default);
        foreach (LakeEntry match in Patterns().SelectMany(Matches))
        {
            var access = new AccessControl(match.Path, Run);
            string entry =
                $"the {(Default ? "default " : "")}ACL entry of {Identity}{(Recurse ? ", at every depth" : "")}";
            if ((Remove || Permission is not null)
                && ShouldProcess(match.Path.Address, Remove ? $"Remove {entry}" : $"Set {Permission} as {entry}"))
            {
                access.Apply(change, match, Recurse);
            }

            if (GrantTraverse && ShouldProcess(match.Path.Address, $"Add --x for {Identity} on every folder above"))
            {
                access.GrantTraverse(change, match.Path);
            }
        }
    }
}

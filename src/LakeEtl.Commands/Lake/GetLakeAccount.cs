namespace LakeEtl.Commands.Lake;

[Cmdlet(VerbsCommon.Get, "LakeAccount")]
[OutputType(typeof(LakeAccount))]
public sealed class GetLakeAccount : AccountCmdlet
{
    protected override void Process() =>
        WriteObject(Connections().Select(LakeObjects.Account), enumerateCollection: true);
}

using LakeEtl.Engine.Storage.Containers;

namespace LakeEtl.Commands.Lake;

[Cmdlet(VerbsCommon.New, "LakeFileSystem", SupportsShouldProcess = true)]
[OutputType(typeof(void))]
public sealed class NewLakeFileSystem : LakeCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    public object[] Path { get; set; } = [];

    protected override void Process()
    {
        foreach (LakePath path in Path.Select(new PathResolver(SessionState).Literal)
            .Where(path => ShouldProcess(path.Address, "Create")))
        {
            (path.Storage as AzureStorage)?.CreateFileSystem(Cancellation);
            path.Storage.CreateDirectory(path.Key, Cancellation);
        }
    }
}

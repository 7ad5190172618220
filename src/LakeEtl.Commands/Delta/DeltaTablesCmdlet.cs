using LakeEtl.Commands.Lake;

namespace LakeEtl.Commands.Delta;

/// <summary>This is a cmdlet that does the same to each of some Delta tables.</summary>
public abstract class DeltaTablesCmdlet : LakeCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = nameof(Path))]
    [AllowNull]
    [AllowEmptyCollection]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    public object?[]? Path { get; set; }

    [Parameter(Mandatory = true, ParameterSetName = nameof(LiteralPath))]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    public object[]? LiteralPath { get; set; }

    private protected abstract void Process(LakePath table);

    protected sealed override void Process()
    {
        foreach (LakePath table in DeltaFolders.Of(this, Path, LiteralPath, Cancellation))
        {
            Process(table);
        }
    }
}

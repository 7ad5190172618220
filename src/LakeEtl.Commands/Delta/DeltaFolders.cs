using LakeEtl.Commands.Lake;

namespace LakeEtl.Commands.Delta;

internal static class DeltaFolders
{
    /// <summary>Gives the folders that -Path or -LiteralPath names. A wildcard matches no file.</summary>
    public static IEnumerable<LakePath> Of(
        PSCmdlet cmdlet, object?[]? paths, object[]? literalPaths, CancellationToken cancellation)
    {
        var resolver = new PathResolver(cmdlet.SessionState);
        foreach (PathPattern pattern in resolver.Patterns(paths, literalPaths, cmdlet.MyInvocation.ExpectingInput))
        {
            LakePath[] folders = pattern.Names.Count == 0
                ? [pattern.Listed?.Path ?? pattern.Root]
                : [.. pattern.Expand(cancellation).Where(entry => entry.IsDirectory).Select(entry => entry.Path)];
            foreach (LakePath folder in folders.Length > 0 ? folders : throw pattern.NotFound())
            {
                yield return folder;
            }
        }
    }
}

using LakeEtl.Engine.Formats.Export;

namespace LakeEtl.Engine.Formats;

/// <summary>
/// A Delta table is a folder of Parquet files, but only its log says which of them, and which of their rows, count.
/// </summary>
public static class DeltaTable
{
    public const string LogFolder = "_delta_log";

    /// <summary>
    /// The folder of a Delta table that one of the files belongs to, or null. A lone file that was named outright is
    /// let be.
    /// </summary>
    public static LakePath? Holding(IReadOnlyList<SourceFile> files, RunContext context) =>
        files is [var only] && only.Root == only.Entry.Path
            ? null
            : files
                .SelectMany(PossibleTables)
                .Distinct()
                .SelectInOrder(folder => HasLog(folder, context) ? folder : null, context)
                .FirstOrDefault(folder => folder is not null);

    // This gives every folder up to the one that was named, and goes on past key=value folders, which are no tables.
    private static IEnumerable<LakePath> PossibleTables(SourceFile file)
    {
        for (LakePath folder = file.Entry.Path.Parent; ; folder = folder.Parent)
        {
            if (!FolderContents.IsPartition(folder.Name))
            {
                yield return folder;
                if (folder.Key.Length <= file.Root.Key.Length)
                {
                    yield break;
                }
            }
        }
    }

    private static bool HasLog(LakePath folder, RunContext context)
    {
        try
        {
            return folder.Storage.Find(folder.Child(LogFolder).Key, context.Cancellation) is { IsDirectory: true };
        }
        catch (LakeException error) when (error.Id.Kind is ErrorKind.PermissionDenied or ErrorKind.AuthenticationError)
        {
            // The sign-in may reach the files and nothing beside them.
            return false;
        }
    }
}

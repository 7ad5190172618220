using LakeEtl.Engine.Formats.Export;

namespace LakeEtl.Engine.Tables.Files;

/// <summary>
/// These are the folders on a path that don't exist yet. Those that a failed export made go away again.
/// </summary>
internal sealed class NewFolders(LakePath folder, RunContext context) : IDisposable
{
    private readonly List<LakePath> _missing =
    [
        .. folder.Ancestors()
            .Prepend(folder)
            .TakeWhile(path => !path.IsRoot && path.Storage.Find(path.Key, context.Cancellation) is null),
    ];

    /// <summary>Removes each folder that is empty by its turn, and leaves the others.</summary>
    public static void RemoveEmpty(IEnumerable<LakePath> deepestFirst)
    {
        foreach (LakePath folder in deepestFirst)
        {
            WorkFolder.Try(() => folder.Storage.Delete(folder.Key, recursive: false, CancellationToken.None));
        }
    }

    public void Keep() => _missing.Clear();

    public void Dispose() => RemoveEmpty(_missing);
}

namespace LakeEtl.Engine.Storage.Transfers;

public static class Removal
{
    /// <summary>Checks every entry, then removes the files, and the directories from the deepest up.</summary>
    public static void Remove(IReadOnlyList<LakeEntry> entries, bool recurse, RunContext context)
    {
        HashSet<LakePath> chosen = [.. entries.Select(entry => entry.Path)];

        // A link goes by itself, whatever it leads to.
        IEnumerable<LakeEntry> folders = entries.Where(entry => entry is { IsDirectory: true, IsLink: false });
        foreach (LakePath folder in folders.Select(entry => entry.Path))
        {
            if (folder.IsRoot)
            {
                throw StorageErrors.IsRoot(folder);
            }

            if (!recurse
                && folder.Storage
                    .List(folder.Key, recursive: false, context.Cancellation)
                    .Any(child => !chosen.Contains(child.Path)))
            {
                throw StorageErrors.NotEmpty(folder);
            }
        }

        LakeEntry[] needed = [.. entries
            .DistinctBy(entry => entry.Path)
            .Where(entry => !recurse || !entry.Path.Ancestors().Any(chosen.Contains))];
        int done = 0;
        foreach (IGrouping<int, LakeEntry> level in needed
            .GroupBy(entry => entry.IsDirectory ? entry.Path.Key.Count('/'.Equals) : int.MaxValue)
            .OrderByDescending(level => level.Key))
        {
            ConcurrentWork.ForEach(level, (entry, stop) =>
            {
                entry.Path.Storage.Delete(entry.Path.Key, recurse && entry.IsDirectory, stop);
                context.Progress(
                    "Removing",
                    $"{Interlocked.Increment(ref done)} of {needed.Length} items",
                    (double)done / needed.Length);
            }, context);
        }
    }
}

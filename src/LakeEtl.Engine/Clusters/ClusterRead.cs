using LakeEtl.Engine.Formats;

namespace LakeEtl.Engine.Clusters;

/// <summary>An import's files as they were listed here. Spark reads them later, and takes no versions.</summary>
internal sealed class ClusterRead(FileSource source, RunContext listing)
{
    private readonly ReadReceipt _receipt = ReadReceipt.Begin(source, listing);

    public IReadOnlyList<SourceFile> Files => _receipt.Files;

    /// <summary>True if Spark may be given the one path as it is, and so list a folder for itself.</summary>
    public bool IsWholePath => source.Paths is [{ Names: [], Listed: null }] && !_receipt.LeavesFilesOut;

    /// <summary>Call this after a statement's last row. It fails if Spark may have read other versions.</summary>
    public void Finish(RunContext context)
    {
        Dictionary<string, string> now = FindVersions(context);
        if (Files.FirstOrDefault(file => now.GetValueOrDefault(file.Address) != file.Entry.Version) is { } changed)
        {
            throw StorageErrors.Changed(changed.Entry.Path);
        }

        // Spark lists a folder for itself, so it may have read a new file that no receipt has.
        bool hasNewFile = now.Count > Files.Count && IsWholePath;
        if (source.First is null && !hasNewFile)
        {
            _ = _receipt.CompleteAfter([], ReadRequest.Everything).Count();
        }
    }

    private Dictionary<string, string> FindVersions(RunContext context)
    {
        // A piped item stands for itself as it was, so it is looked up again.
        IEnumerable<PathPattern> searched = source.Paths.Where(path => path.Listed is not { IsDirectory: false });
        IEnumerable<LakeEntry> listed = SourceFile.Resolve(searched, context.Cancellation).Select(file => file.Entry);
        IEnumerable<LakeEntry?> piped = source.Paths
            .Select(path => path.Listed)
            .OfType<LakeEntry>()
            .Where(item => !item.IsDirectory)
            .SelectInOrder(item => item.Path.Storage.Find(item.Path.Key, context.Cancellation), context);
        return listed.Concat(piped.OfType<LakeEntry>())
            .DistinctBy(file => file.Path.Address)
            .ToDictionary(file => file.Path.Address, file => file.Version);
    }
}

namespace LakeEtl.Engine.Tables.Delta.Log;

/// <summary>
/// The paths of the data files that LakeEtl writes. delta-rs spells the path of a file that it removes in its own way,
/// and then compares paths as text. So it goes on reading a removed file, unless that path needs no escaping.
/// </summary>
internal static class OwnFiles
{
    private const string Prefix = "lakeetl-";
    private const string Suffix = ".snappy.parquet";

    /// <summary>Gives a path below the table, in as many of the partition's folders as have plain names.</summary>
    public static string NewPath(string partitionFolder)
    {
        IEnumerable<string> folders =
            partitionFolder.Split('/', StringSplitOptions.RemoveEmptyEntries).TakeWhile(DeltaPaths.IsPlain);
        return string.Join('/', folders.Append($"{Prefix}{Guid.NewGuid()}{Suffix}"));
    }

    public static bool HasAllFolders(string partitionFolder) =>
        partitionFolder.Split('/', StringSplitOptions.RemoveEmptyEntries).All(DeltaPaths.IsPlain);

    public static bool IsOurs(string path) =>
        path.AsSpan(path.LastIndexOf('/') + 1).StartsWith(Prefix, StringComparison.Ordinal)
        && path.EndsWith(Suffix, StringComparison.Ordinal);

    /// <summary>The first releases put every file into its partition's folder, whatever name that had.</summary>
    public static bool NeedsEscaping(string logged) => IsOurs(logged) && !DeltaPaths.IsPlain(logged);

    /// <summary>True if this is such a file, and not in the spelling that it was added in.</summary>
    public static bool IsRespelled(string logged) =>
        NeedsEscaping(logged) && logged != DeltaPaths.Encode(DeltaPaths.Canonical(logged));
}

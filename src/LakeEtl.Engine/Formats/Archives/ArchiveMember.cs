namespace LakeEtl.Engine.Formats.Archives;

/// <summary>A file in an archive. It can be opened until the next one is asked for.</summary>
/// <param name="Open">It is null for a link, or anything else without content of its own.</param>
internal sealed record ArchiveMember(string Path, long Length, Func<Stream>? Open)
{
    public string Name => Path[(Path.LastIndexOf('/') + 1)..];

    public string Folder => Path[..^Name.Length];

    /// <summary>
    /// A stored name as a plain relative path. It is only ever shown and matched, and never written to.
    /// </summary>
    public static string PathOf(string stored) =>
        string.Join('/', stored.Split('/', '\\').Where(name => name is not ("" or "." or "..")));
}

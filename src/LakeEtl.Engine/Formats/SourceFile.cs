using LakeEtl.Engine.Formats.Folders;

namespace LakeEtl.Engine.Formats;

/// <summary>A file to read, and the directory below which its <c>key=value</c> folders count as columns.</summary>
public sealed record SourceFile(LakeEntry Entry, LakePath Root)
{
    public string Address => Member is null ? Entry.Path.Address : $"{Entry.Path.Address}/{Member}";

    /// <summary>For a file in an archive: its path in there. <see cref="Entry"/> is then the archive.</summary>
    public string? Member { get; init; }

    /// <summary>Tells apart the stretches of a log whose columns change midway.</summary>
    public int Section { get; init; }

    /// <summary>Which of the paths named it first.</summary>
    public int PathIndex { get; internal init; }

    /// <summary>The names of the folders between the root and the file, those in an archive included.</summary>
    public IEnumerable<string> Folders =>
        [.. Entry.Path.RelativeTo(Root).Split('/')[..^1], .. Member?.Split('/')[..^1] ?? []];

    /// <inheritdoc cref="FileSearch.Find"/>
    public static IReadOnlyList<SourceFile> Resolve(IEnumerable<PathPattern> paths, CancellationToken cancellation) =>
        new FileSearch(cancellation).Find(paths);

    /// <summary>
    /// True if a file or folder on this relative path is one that Spark and Hadoop keep beside data, such as
    /// <c>_SUCCESS</c>.
    /// </summary>
    public static bool IsHidden(string relativeKey) =>
        relativeKey is ['_' or '.', ..]
        || relativeKey.Contains("/_", StringComparison.Ordinal)
        || relativeKey.Contains("/.", StringComparison.Ordinal);
}

namespace LakeEtl.Engine.Storage;

/// <summary>A path as the user gave it: a fixed start, then any names from the first one with a wildcard on.</summary>
public sealed record PathPattern(LakePath Root, IReadOnlyList<NamePattern> Names)
{
    /// <summary>The version of a piped item that was listed, which is then the only one that may be read.</summary>
    public LakeEntry? Listed { get; init; }

    /// <summary>
    /// True if a piped item was chosen by its name, so it is read even if that is one such as <c>a.bak</c>.
    /// </summary>
    public bool IsAskedFor { get; init; }

    /// <summary>The folder in which the listing began, if the path was taken from a listed item.</summary>
    public LakePath? FoundBelow { get; init; }

    /// <summary>The files and directories that match, in path order.</summary>
    public IReadOnlyList<LakeEntry> Expand(CancellationToken cancellation)
    {
        IEnumerable<LakeEntry> matches = (Listed ?? Root.Storage.Find(Root.Key, cancellation)) is { } root
            ? [root]
            : [];
        foreach (NamePattern name in Names)
        {
            matches = matches
                .Where(entry => entry.IsDirectory)
                .SelectMany(directory => Children(directory.Path, name, cancellation));
        }

        return [.. matches.OrderBy(entry => entry.Path.Key, StringComparer.Ordinal)];
    }

    /// <summary>Works like <see cref="Expand"/>, but no match is an error.</summary>
    /// <param name="mayBeEmpty">
    /// Lets a * or ? match nothing in a directory that exists. Brackets alone are more often meant as part of a name.
    /// </param>
    public IReadOnlyList<LakeEntry> Match(bool mayBeEmpty, CancellationToken cancellation)
    {
        IReadOnlyList<LakeEntry> matches = Expand(cancellation);
        return matches.Count > 0
            || (mayBeEmpty
                && Names.Any(name => name.Text.AsSpan().ContainsAny('*', '?'))
                && Root.Storage.Find(Root.Key, cancellation) is not null)
            ? matches
            : throw NotFound();
    }

    public LakeException NotFound() => StorageErrors.PathNotFound.With(
        Names.Count == 0 ? $"'{this}' does not exist. Check the path and its letter case."
        : $"Nothing matches '{this}'. Check the path. If its *, ? or [ are part of the name, use -LiteralPath, "
            + "or where there is none, pass the item from Get-LakeItem -LiteralPath.");

    public override string ToString() =>
        Listed?.Path.Address ?? (Names.Count == 0 ? Root : Root.Child(string.Join('/', Names))).Address;

    private static IEnumerable<LakeEntry> Children(
        LakePath directory, NamePattern name, CancellationToken cancellation) =>
            name.Wildcard is not null ? directory.Storage
                .List(directory.Key, recursive: false, cancellation)
                .Where(child => name.Matches(child.Path.Name))
            : directory.Storage.Find(directory.Child(name.Text).Key, cancellation) is { } child ? [child] : [];
}

using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Formats.Export;

/// <summary>A <see cref="WorkFolder"/> as a listing shows it. Its export is running, or was killed.</summary>
/// <param name="IsHalfMoved">
/// Some of its files are in place, or some that they replace are gone, and others still wait.
/// </param>
/// <param name="IsAbandoned">Nothing in it was written for so long that its export can't be running.</param>
internal sealed partial record FoundWorkFolder(LakePath Root, string Id, bool IsHalfMoved, bool IsAbandoned)
{
    /// <param name="listing">All that <paramref name="top"/> holds, at every depth.</param>
    public static IEnumerable<FoundWorkFolder> In(LakePath top, IReadOnlyList<LakeEntry> listing) =>
        from entry in listing
        where entry.Path.Key.Contains(WorkFolder.Prefix, StringComparison.Ordinal)
        let match = PathInWorkFolder().Match(entry.Path.RelativeTo(top))
        where match.Success
        group entry by (Root: top.Child(match.Groups["root"].Value), Id: match.Groups["id"].Value) into own
        select new FoundWorkFolder(
            own.Key.Root,
            own.Key.Id,
            HasData(own, own.Key.Root.Child(WorkFolder.PartsName))
                && (HasData(own, own.Key.Root.Child(WorkFolder.ReplacedName))
                    || listing.Any(other => !other.IsDirectory && other.Path.Name.Contains(own.Key.Id, StringComparison.Ordinal))),
            own.All(entry => DateTimeOffset.UtcNow - entry.LastModified > PendingFile.AbandonedAfter));

    /// <summary>How to give the target its old rows back.</summary>
    public static string UndoAdvice(LakePath root, string id) =>
        $"remove the files with '{id}' in their names and move back any in '{root.Child(WorkFolder.ReplacedName)}'";

    public LakeException Incomplete() => ExportErrors.FolderIncomplete.With(
        $"'{Root.Parent}' has only a part of its files: an export is moving new ones into place, or was killed while "
        + "it did. If none is running, repeat that export if it had -Mode Overwrite or OverwritePartitions; or, to "
        + $"restore the folder, {UndoAdvice(Root, Id)}.");

    /// <summary>The data files that its export moved or was about to move, by their paths within the target.</summary>
    public IEnumerable<string> FilesIn(IEnumerable<LakeEntry> listing)
    {
        LakePath[] homes = [Root.Child(WorkFolder.PartsName), Root.Child(WorkFolder.ReplacedName)];
        return from entry in listing
               where !entry.IsDirectory
               let home = Array.Find(homes, entry.Path.IsWithin)
               where home is not null || entry.Path.Name.Contains(Id, StringComparison.Ordinal)
               let path = entry.Path.RelativeTo(home ?? Root.Parent)
               where !SourceFile.IsHidden(path)
               select path;
    }

    private static bool HasData(IEnumerable<LakeEntry> entries, LakePath folder) =>
        entries.Any(entry =>
            !entry.IsDirectory && entry.Path.IsWithin(folder) && !SourceFile.IsHidden(entry.Path.RelativeTo(folder)));

    [GeneratedRegex("^(?<root>([^/_.][^/]*/)*" + WorkFolder.Prefix + "(?<id>[0-9a-f]{32}))(/|$)")]
    private static partial Regex PathInWorkFolder();
}

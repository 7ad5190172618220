using LakeEtl.Engine.Formats.Export;

namespace LakeEtl.Engine.Formats.Folders;

/// <summary>
/// The one place that says which files a path means, so that an import, <c>Select-LakeNewFile</c> and a load's
/// <c>-SourceFile</c> agree. It remembers what it learns of each folder.
/// </summary>
public sealed class FileSearch(CancellationToken cancellation)
{
    private readonly ForeignTables _tables = new(cancellation);
    private readonly Dictionary<LakePath, CommitMarkers> _markers = [];

    public LeftOutFiles LeftOut { get; } = new();

    /// <summary>The data files that the paths mean, each once: in the order of the paths, then in path order.</summary>
    public IReadOnlyList<SourceFile> Find(IEnumerable<PathPattern> paths)
    {
        var files = new List<SourceFile>();
        var seen = new HashSet<string>();
        foreach ((PathPattern path, int index) in paths.Select((path, index) => (path, index)))
        {
            SourceFile[] found =
                [.. EntriesOf(path).Select(entry => new SourceFile(entry, path.Root) { PathIndex = index })];
            if (found.Length == 0 && path.Listed is null)
            {
                throw path.Expand(cancellation).Count == 0 ? path.NotFound() : NoDataIn(path.ToString(), LeftOut);
            }

            files.AddRange(found.Where(file => seen.Add(file.Address)));
        }

        return files;
    }

    /// <summary>True if a file that another command listed is data. If not, it is noted as left out.</summary>
    public bool Admits(LakeEntry file) => Admits(file, file.Path.Name, asksForStrays: false);

    internal static LakeException NoDataIn(string place, LeftOutFiles leftOut) => StorageErrors.PathNotFound.With(
        $"'{place}' holds no data file. Names that start with _ or . are skipped, unless you name the file itself."
        + (leftOut.IsEmpty ? "" : $" {leftOut}"));

    private IEnumerable<LakeEntry> EntriesOf(PathPattern path)
    {
        // "_*.json" asks for such names outright.
        bool asksForHidden = path.Names.Any(name => SourceFile.IsHidden(name.Text));
        bool asksForStrays = path.IsAskedFor || (path.Names is [.., var last] && StrayFiles.AreAskedForBy(last));
        foreach (LakeEntry match in path.Expand(cancellation))
        {
            string relative = match.Path.RelativeTo(path.Root);
            if (!asksForHidden && SourceFile.IsHidden(relative))
            {
                continue;
            }

            foreach (LakeEntry entry in match.IsDirectory ? VisibleFilesIn(match.Path) : [match])
            {
                bool isNamed = entry.Path == path.Root;
                if (isNamed || Admits(entry, entry.Path.RelativeTo(path.Root), asksForStrays && !match.IsDirectory))
                {
                    yield return entry.IsBrokenLink ? throw StorageErrors.BrokenLink(entry.Path) : entry;
                }
            }
        }
    }

    private bool Admits(LakeEntry file, string relativeKey, bool asksForStrays)
    {
        if (!asksForStrays && StrayFiles.Contains(relativeKey))
        {
            LeftOut.AddStray(file.Path.Address);
            return false;
        }

        if (MarkersBeside(file.Path)?.Excludes(file.Path.Name) == true)
        {
            LeftOut.AddUncommitted(file.Path.Address);
            return false;
        }

        _tables.RefuseAbove(file.Path);
        return true;
    }

    private IEnumerable<LakeEntry> VisibleFilesIn(LakePath folder)
    {
        LakeEntry[] listing = [.. folder.Storage.List(folder.Key, recursive: true, cancellation)];
        if (FoundWorkFolder.In(folder, listing).FirstOrDefault(work => work.IsHalfMoved) is { } halfMoved)
        {
            throw halfMoved.Incomplete();
        }

        ForeignTables.RefuseWithin(folder, listing);
        foreach (IGrouping<LakePath, LakeEntry> markers
            in listing.Where(IsMarker).GroupBy(marker => marker.Path.Parent))
        {
            if (!SourceFile.IsHidden(markers.Key.RelativeTo(folder)))
            {
                _markers[markers.Key] = Read(markers);
            }
        }

        return listing
            .Where(entry => !entry.IsDirectory && !SourceFile.IsHidden(entry.Path.RelativeTo(folder)))
            .OrderBy(entry => entry.Path.Key, StringComparer.Ordinal);
    }

    private CommitMarkers? MarkersBeside(LakePath file)
    {
        LakePath folder = file.Parent;
        if (!_markers.TryGetValue(folder, out CommitMarkers? markers) && CommitMarkers.JobOf(file.Name) is not null)
        {
            markers = Read(folder.Storage.List(folder.Key, recursive: false, cancellation).Where(IsMarker));
            _markers[folder] = markers;
        }

        return markers;
    }

    private static bool IsMarker(LakeEntry entry) => !entry.IsDirectory && CommitMarkers.IsMarker(entry.Path.Name);

    private CommitMarkers Read(IEnumerable<LakeEntry> files)
    {
        var markers = new CommitMarkers();
        foreach (LakeEntry file in files)
        {
            markers.Add(
                file.Path.Name, file.Length, () => file.Path.Storage.OpenRead(file, cancellation), file.Path.Address);
        }

        return markers;
    }
}

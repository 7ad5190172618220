using System.Collections.Concurrent;
using LakeEtl.Engine.Storage.Web;

namespace LakeEtl.Engine.Storage.Transfers;

/// <summary>A file or directory, and the path that it is to have.</summary>
public sealed record TransferItem(LakeEntry Source, LakePath Target)
{
    /// <summary>What is at the target now.</summary>
    public LakeEntry? Existing { get; init; }
}

/// <summary>Works out what a copy or move has to do, so that a mistake shows before anything is written.</summary>
public static class TransferPlan
{
    /// <summary>From this many targets in a folder, one listing is cheaper than asking for each.</summary>
    private const int TargetsWorthListing = 32;

    /// <summary>
    /// Pairs each match with its target, as <c>cp</c> does. Matches keep their path below the folder that was searched.
    /// </summary>
    /// <param name="intoFolder">True if the destination is a folder even if it does not exist yet.</param>
    /// <param name="boundary">A move has one, and takes a link as a link. A copy reads what is behind it.</param>
    public static IReadOnlyList<TransferItem> Pair(
        IReadOnlyList<PathPattern> sources,
        LakePath destination,
        bool intoFolder,
        bool recurse,
        CancellationToken cancellation,
        LinkBoundary? boundary = null)
    {
        if (destination.Storage is WebStorage web)
        {
            throw web.OnlyReadable(destination.Key);
        }

        destination.Storage.CheckNewNames(destination.Key);
        (LakeEntry Entry, PathPattern Pattern)[] matches =
        [
            .. sources
                .SelectMany(source => source.Match(mayBeEmpty: false, cancellation).Select(entry => (entry, source)))
                .Where(match => boundary?.Admits(match.entry, match.source) ?? true)
                .DistinctBy(match => match.entry.Path),
        ];
        LakeEntry? existing = Look(destination, inside: false, cancellation).FirstOrDefault();
        intoFolder |=
            sources.Count > 1 || sources.Any(source => source.Names.Count > 0) || existing is { IsDirectory: true };
        if (intoFolder && existing is { IsDirectory: false })
        {
            throw StorageErrors.PathExists.With(
                $"'{destination}' is a file, and a folder is needed. Choose another destination.");
        }

        HashSet<LakePath> parents = [.. matches.Select(match => match.Entry.Path.Parent)];
        HashSet<LakePath> trees =
            [.. matches.Where(match => recurse && match.Entry.IsDirectory).Select(match => match.Entry.Path)];
        var items = new List<TransferItem>();
        foreach ((LakeEntry entry, PathPattern pattern) in matches.Where(match =>
            !match.Entry.Path.Ancestors().Any(trees.Contains)))
        {
            bool isMovedLink = entry.IsLink && boundary is not null;
            if (entry.IsDirectory && !recurse && !isMovedLink && NeedsRecurse(entry, pattern))
            {
                throw StorageErrors.RecurseRequired.With(
                    $"'{entry.Path}' is a folder. Use -Recurse to take it with all that it holds.");
            }

            string name = entry.Path == pattern.Root ? entry.Path.Name : entry.Path.RelativeTo(pattern.Root);
            LakePath target = !intoFolder || (name.Length == 0 && entry.IsDirectory)
                ? destination
                : Below(destination, name, entry);
            items.Add(target.IsWithin(entry.Path)
                ? throw OntoItself(entry.Path, target == entry.Path)
                : new TransferItem(entry, target));
        }

        return items;

        // A recursive listing pipes each folder along with what it holds, and then the folder needs no -Recurse.
        bool NeedsRecurse(LakeEntry folder, PathPattern pattern) =>
            pattern.Listed is null
            || (!parents.Contains(folder.Path)
                && folder.Path.Storage.List(folder.Path.Key, recursive: false, cancellation).Any());
    }

    /// <summary>The item, and for a directory everything in it.</summary>
    public static IEnumerable<TransferItem> WithContent(TransferItem item, CancellationToken cancellation) =>
        (item.Source.IsDirectory
            ? item.Source.Path.Storage.List(item.Source.Path.Key, recursive: true, cancellation)
            : [])
            .Select(entry =>
                new TransferItem(entry, Below(item.Target, entry.Path.RelativeTo(item.Source.Path), entry)))
            .Prepend(item);

    /// <summary>
    /// Notes what is at each target, and refuses two items with one target, or a file and a folder with one name.
    /// </summary>
    public static IReadOnlyList<TransferItem> Survey(IReadOnlyList<TransferItem> items, RunContext context)
    {
        RefuseOverlaps(items);
        ConcurrentDictionary<LakePath, LakeEntry> found = FindTargets(items, context);
        return [.. items.Select(item =>
            found.TryGetValue(item.Target, out LakeEntry? existing) && existing.IsDirectory != item.Source.IsDirectory
            ? throw StorageErrors.PathExists.With(
                $"'{item.Target}' is a {(existing.IsDirectory ? "folder" : "file")}, " +
                $"and '{item.Source.Path}' is not. Choose another destination.")
            : item with { Existing = existing })];
    }

    /// <summary>
    /// Compares where the paths really lead, so that neither a link nor letter case can hide an overlap.
    /// </summary>
    private static void RefuseOverlaps(IReadOnlyList<TransferItem> items)
    {
        var real = new RealPaths();
        LakePath[] places = [.. items.Select(item => real.IdentityOf(item.Source.Path))];
        HashSet<LakePath> sources = [.. places];
        var claims = new Dictionary<LakePath, LakeEntry>();
        foreach ((TransferItem item, LakePath place) in items.Zip(places))
        {
            (LakeEntry source, LakePath target) = (item.Source, real.IdentityOf(item.Target));

            // A link up to a folder that holds the destination is not followed, and so takes in nothing.
            if (target == place || (target.IsWithin(place) && !LeadsUp(source, place)))
            {
                throw OntoItself(source.Path, target == place);
            }

            if (!claims.TryAdd(target, source) && !(claims[target].IsDirectory && source.IsDirectory))
            {
                throw StorageErrors.PathExists.With(
                    $"'{claims[target].Path}' and '{source.Path}' would both become '{item.Target}'. " +
                    "Give them different destinations.");
            }

            if (!source.IsDirectory && sources.Contains(target))
            {
                throw StorageErrors.InvalidPath.With(
                    $"'{item.Target}' is both a source and a target. Choose a destination outside the sources.");
            }
        }

        bool LeadsUp(LakeEntry entry, LakePath place) =>
            entry.IsLink && entry.Path.Ancestors().Any(folder => real.IdentityOf(folder).IsWithin(place));
    }

    private static LakeException OntoItself(LakePath source, bool isSame) =>
        StorageErrors.InvalidPath.With(
            $"'{source}' cannot go {(isSame ? "onto" : "into")} itself. Choose another destination.");

    // A listing would give a local name in the disk's letter case, and asking costs little there.
    private static bool IsWorthListing(IGrouping<LakePath, LakePath> folder) =>
        folder.Key.Storage is not LocalStorage && folder.Count() >= TargetsWorthListing;

    private static ConcurrentDictionary<LakePath, LakeEntry> FindTargets(
        IReadOnlyList<TransferItem> items, RunContext context)
    {
        var found = new ConcurrentDictionary<LakePath, LakeEntry>();
        var missing = new HashSet<LakePath>();

        // This goes level by level, so that nothing is asked about what is below a folder that does not exist.
        foreach (IGrouping<int, LakePath> level in items
            .Select(item => item.Target)
            .GroupBy(target => target.Key.Count('/'.Equals))
            .OrderBy(level => level.Key))
        {
            ILookup<LakePath, LakePath> folders =
                level.Where(target => !missing.Contains(target.Parent)).ToLookup(target => target.Parent);
            (LakePath Path, bool IsFolder)[] questions =
                [.. folders.SelectMany(folder =>
                    IsWorthListing(folder) ? [(folder.Key, true)] : folder.Select(target => (target, false)))];
            ConcurrentWork.ForEach(questions, (question, stop) =>
            {
                foreach (LakeEntry answer in Look(question.Path, question.IsFolder, stop))
                {
                    found[answer.Path] = answer;
                }
            }, context);
            missing.UnionWith(level.Where(target => !found.ContainsKey(target)));
        }

        return found;
    }

    // A SAS for uploads alone may not look. Each write still refuses to replace a file unless it is told to.
    private static LakeEntry[] Look(LakePath path, bool inside, CancellationToken cancellation)
    {
        try
        {
            LakeEntry? entry = path.Storage.Find(path.Key, cancellation);
            return entry is null ? []
                : !inside ? [entry]
                : entry.IsDirectory ? [.. path.Storage.List(path.Key, recursive: false, cancellation)]
                : [];
        }
        catch (LakeException error) when (error.Id == StorageErrors.AccessDenied)
        {
            return [];
        }
    }

    /// <summary>
    /// A name from a listing is somebody else's text: it must not lead out of the destination, on any system.
    /// </summary>
    private static LakePath Below(LakePath folder, string relativeKey, LakeEntry source)
    {
        string? problem = relativeKey.Split('/')
            .Select(folder.Storage.Rules.ProblemWith)
            .FirstOrDefault(found => found is not null);
        bool leadsElsewhere = relativeKey.Split('/', '\\')
            .Any(name => name is "" or "." or ".." || name.Contains('\0', StringComparison.Ordinal));
        if (problem is null && !leadsElsewhere)
        {
            return folder.Child(relativeKey);
        }

        throw StorageErrors.NotSafeBelow(source.Path, folder, problem);
    }
}

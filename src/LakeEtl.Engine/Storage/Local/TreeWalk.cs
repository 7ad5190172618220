namespace LakeEtl.Engine.Storage.Local;

/// <summary>One recursive listing of a local folder. It follows links, but not in circles.</summary>
internal sealed class TreeWalk
{
    private readonly CancellationToken _cancellation;
    private readonly RealPaths _real = new();

    // These are the real places of the top and of each link that was followed.
    private readonly List<LakePath> _entered;
    private readonly Dictionary<LakePath, LakePath[]> _linkTargets = [];

    private TreeWalk(LakePath top, CancellationToken cancellation)
    {
        _cancellation = cancellation;
        _entered = [_real.IdentityOf(top)];
    }

    public static IEnumerable<LakeEntry> Below(LakePath top, CancellationToken cancellation)
    {
        var walk = new TreeWalk(top, cancellation);
        foreach (LakeEntry entry in walk.Walk(top, walk.MayFollow, isHidden: false))
        {
            yield return entry;
        }
    }

    private IEnumerable<LakeEntry> Walk(LakePath folder, Func<LakePath, bool> follows, bool isHidden)
    {
        foreach (LakeEntry entry in isHidden ? ChildrenIfStillThere(folder) : Children(folder))
        {
            yield return entry;
            if (entry.IsDirectory && (!entry.IsLink || follows(entry.Path)))
            {
                foreach (LakeEntry child in Walk(entry.Path, follows, isHidden || entry.Path.Name is ['_' or '.', ..]))
                {
                    yield return child;
                }
            }
        }
    }

    private IEnumerable<LakeEntry> Children(LakePath folder) =>
        folder.Storage.List(folder.Key, recursive: false, _cancellation);

    // Other writers' work folders come and go.
    private LakeEntry[] ChildrenIfStillThere(LakePath folder)
    {
        try
        {
            return [.. Children(folder)];
        }
        catch (DirectoryNotFoundException)
        {
            return [];
        }
    }

    private bool MayFollow(LakePath link)
    {
        LakePath target = _real.IdentityOf(link);
        if (link.Ancestors().Any(folder => _real.IdentityOf(folder).IsWithin(target)))
        {
            return false;
        }

        // Folders that link to each other are each listed once. A link that is only a second name is followed.
        if (_entered.Exists(target.IsWithin) && LeadsBack(link))
        {
            return false;
        }

        _entered.Add(target);
        return true;
    }

    private bool LeadsBack(LakePath link)
    {
        LakePath home = _real.IdentityOf(link.Parent);
        var waiting = new Queue<LakePath>([_real.Of(link)]);
        var seen = new HashSet<LakePath>(waiting);
        while (waiting.TryDequeue(out LakePath? tree))
        {
            if (home.IsWithin(_real.IdentityOf(tree)))
            {
                return true;
            }

            foreach (LakePath next in LinkTargetsIn(tree).Where(seen.Add))
            {
                waiting.Enqueue(next);
            }
        }

        return false;
    }

    /// <summary>Where a tree's links lead, but for those that lead up, which are never followed.</summary>
    private LakePath[] LinkTargetsIn(LakePath tree)
    {
        if (!_linkTargets.TryGetValue(tree, out LakePath[]? targets))
        {
            targets =
            [
                .. Walk(tree, follows: _ => false, isHidden: false)
                    .Where(entry => entry is { IsLink: true, IsDirectory: true })
                    .Where(link => !_real.IdentityOf(link.Path.Parent).IsWithin(_real.IdentityOf(link.Path)))
                    .Select(link => _real.Of(link.Path)),
            ];
            _linkTargets[tree] = targets;
        }

        return targets;
    }
}

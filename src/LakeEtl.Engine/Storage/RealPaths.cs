namespace LakeEtl.Engine.Storage;

/// <summary>
/// Tells where paths really lead, past links and other spellings. It remembers the folders that it has looked at, so
/// use an instance for one job, from one thread.
/// </summary>
public sealed class RealPaths
{
    // This is Linux's limit. More links are taken for a circle.
    private const int MostLinks = 40;

    private readonly Dictionary<LakePath, string?> _folderLinks = [];

    /// <summary>The path without any link in it. Its end need not exist. Links in a circle give one of them.</summary>
    public LakePath Of(LakePath path)
    {
        if (path.Storage is not LocalStorage disk)
        {
            return path;
        }

        var names = new Stack<string>();
        LakePath real = Enter(path.Key, start: path, names);
        int links = 0;
        while (names.TryPop(out string? name))
        {
            LakePath next = name switch
            {
                "." => real,
                ".." => real.Parent,
                _ => real.Child(name),
            };
            string? target = names.Count == 0 ? disk.LinkTargetOf(next.Key) : FolderLinkTarget(next);
            real = target is null || ++links > MostLinks ? next : Enter(target, start: real, names);
        }

        return real;
    }

    /// <summary>A value that is equal for all paths to one file. It serves only for comparing.</summary>
    public LakePath IdentityOf(LakePath path) => path with { Key = path.Storage.Rules.IdentityOf(Of(path).Key) };

    /// <summary>
    /// The first link that a search of <paramref name="top"/> followed on its way to the path, or null.
    /// </summary>
    public LakePath? LinkBetween(LakePath top, LakePath path) => path.Storage is not LocalStorage
        ? null
        : path.Ancestors()
            .TakeWhile(folder => folder != top && folder.IsWithin(top))
            .LastOrDefault(folder => FolderLinkTarget(folder) is not null);

    /// <summary>Puts a path's names first in line, and returns the folder that they start from.</summary>
    private static LakePath Enter(string key, LakePath start, Stack<string> names)
    {
        PathRules rules = start.Storage.Rules;
        string[] own = rules.NamesIn(key);
        for (int index = own.Length - 1; index >= 0; index--)
        {
            names.Push(own[index]);
        }

        return key[..rules.RootLength(key)] switch
        {
            "" => start,

            // On Windows a single slash means the root of the same drive.
            "/" => start with { Key = start.Key[..rules.RootLength(start.Key)] },
            string root => start with { Key = root },
        };
    }

    private string? FolderLinkTarget(LakePath folder)
    {
        if (!_folderLinks.TryGetValue(folder, out string? target))
        {
            target = ((LocalStorage)folder.Storage).LinkTargetOf(folder.Key);
            _folderLinks[folder] = target;
        }

        return target;
    }
}

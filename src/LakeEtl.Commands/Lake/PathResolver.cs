using LakeEtl.Engine.Formats.Folders;
using LakeEtl.Engine.Storage.Accounts;
using LakeEtl.Engine.Storage.Web;

namespace LakeEtl.Commands.Lake;

/// <summary>
/// Turns a path argument (text, or an item from Get-LakeItem or Get-ChildItem) into a place in a storage.
/// </summary>
internal sealed class PathResolver(SessionState session)
{
    /// <summary>
    /// The paths of -Path or -LiteralPath. A piped null is an empty list, as when nothing is new; a null argument is a
    /// mistake.
    /// </summary>
    public IEnumerable<PathPattern> Patterns(object?[]? paths, object[]? literalPaths, bool arePiped) =>
        !arePiped && literalPaths is null && (paths is null || paths.Contains(null))
            ? throw CommandErrors.InvalidArgument.With("-Path is null. Check the variable that holds it.")
            : (literalPaths ?? paths ?? [])
                .OfType<object>()
                .Select(path => Pattern(path, allowWildcards: literalPaths is null));

    /// <summary>The file of a -RejectPath, which replaces whatever is there.</summary>
    public LakePath RejectFile(object path, RunContext context)
    {
        LakePath file = Literal(path);
        TableFolder.RequireNoneAbove(file, context);
        return file;
    }

    /// <summary>A path to read or list.</summary>
    public PathPattern Pattern(object path, bool allowWildcards)
    {
        switch (Arguments.Unwrap(path))
        {
            case LakeItem item:
                return (PathPattern)item.Listing;
            case FileSystemInfo item:
                return new PathPattern(LocalStorage.PathOf(item.FullName), []);
            case LakeAclEntry entry:
                return Pattern(entry.Path, allowWildcards: false);
            case PSObject item when (item.Properties["FullName"] ?? item.Properties["Path"])?.Value is string itemPath:
                return Pattern(itemPath, allowWildcards: false);
        }

        string text = Arguments.ToText(path);
        if (text.Length == 0)
        {
            throw StorageErrors.InvalidPath.With("The path is empty. Check the variable that holds it.");
        }

        if (StorageAddress.IsAddress(text) && !IsFileAddress(text))
        {
            return AddressPattern(text, allowWildcards);
        }

        LakePath? foundBelow = ListedPaths.RootOf(text);
        text = IsFileAddress(text) ? LocalPathOf(text) : text;
        (string start, string rest) = allowWildcards ? WildcardText.Split(text, PathRules.Current) : (text, "");
        return new PathPattern(ResolveLocal(start.Length == 0 ? "." : start), Names(rest)) { FoundBelow = foundBelow };
    }

    /// <summary>True if the argument ends in a slash, which marks a folder that need not exist yet.</summary>
    public static bool EndsInSlash(object path)
    {
        string text = Arguments.ToText(path);
        int end = StorageAddress.IsAddress(text) ? StorageAddress.QueryStart(text) : text.Length;
        return text[..end] is [.., '/' or '\\'];
    }

    /// <summary>A path to write, which need not exist and has no wildcards.</summary>
    public LakePath Literal(object path)
    {
        PathPattern pattern = Pattern(path, allowWildcards: false);
        return pattern.Listed?.Path ?? pattern.Root;
    }

    private static bool IsFileAddress(string text) => text.StartsWith("file://", StringComparison.OrdinalIgnoreCase);

    private static string LocalPathOf(string address) =>
        Uri.TryCreate(
            address.Replace("#", "%23", StringComparison.Ordinal).Replace("?", "%3F", StringComparison.Ordinal),
            UriKind.Absolute,
            out Uri? uri)
            ? uri.LocalPath
            : throw StorageErrors.InvalidPath.With($"'{address}' is not a file address. Write file:///<full path>.");

    private static NamePattern[] Names(string path) => [.. path
        .Split(['/', '\\'], StringSplitOptions.RemoveEmptyEntries)
        .Select(name => WildcardText.HasWildcard(name)
            ? Arguments.ToPattern(name)
            : new NamePattern(WildcardText.Unescape(name)))];

    private static PathPattern AddressPattern(string text, bool allowWildcards)
    {
        LakeAccounts accounts = PerRunspace.Get<LakeAccounts>();
        LakePath whole = accounts.Resolve(text);
        var address = StorageAddress.Parse(text);
        (string start, string rest) = WildcardText.Split(address.RawPath, PathRules.Plain);
        return !allowWildcards || start == address.RawPath || whole.Storage is WebStorage
            ? new PathPattern(whole, [])
            : new PathPattern(
                accounts.Resolve(address.Origin + start + text[StorageAddress.QueryStart(text)..]),
                Names(address.Decode(rest)));
    }

    private LakePath ResolveLocal(string text)
    {
        if (PathRules.Current.IsDevicePath(text))
        {
            return LocalStorage.PathOf(text);
        }

        string local = session.Path.GetUnresolvedProviderPathFromPSPath(text, out ProviderInfo provider, out _);
        return provider.Name == "FileSystem"
            ? LocalStorage.PathOf(local)
            : throw StorageErrors.InvalidPath.With(
                $"'{text}' is in the {provider.Name} provider. Give a file system path or a storage address.");
    }
}

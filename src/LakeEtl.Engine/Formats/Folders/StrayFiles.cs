namespace LakeEtl.Engine.Formats.Folders;

/// <summary>The names of what Windows, Office, browsers and editors drop beside data, and of a README.</summary>
public static class StrayFiles
{
    private const StringComparison AnyCase = StringComparison.OrdinalIgnoreCase;

    private static readonly string[] Names = ["desktop.ini", "Thumbs.db", "ehthumbs.db", "Icon\r"];
    private static readonly string[] Folders = ["$RECYCLE.BIN", "System Volume Information"];

    private static readonly string[] Endings =
    [
        ".lnk", ".url", "Zone.Identifier",
        ".tmp", ".wbk", ".xlk", ".laccdb",
        ".crdownload", ".opdownload", ".download", ".part", ".partial", ".filepart",
        ".bak", ".orig", ".swp", ".swo", "~",
    ];

    private static readonly string[] DocumentEndings =
        [".md", ".markdown", ".txt", ".rst", ".htm", ".html", ".rtf", ".pdf", ".docx"];

    /// <param name="relativeKey">The path below the folder that was named.</param>
    public static bool Contains(string relativeKey)
    {
        string[] names = relativeKey.Split('/');
        return IsStrayName(names[^1])
            || names[..^1].Any(name => Folders.Contains(name, StringComparer.OrdinalIgnoreCase));
    }

    /// <summary>True if a wildcard such as <c>*.bak</c> asks for such files outright.</summary>
    public static bool AreAskedForBy(NamePattern pattern) =>
        IsStrayName(pattern.Text[(pattern.Text.LastIndexOf('/') + 1)..].Replace("*", "", StringComparison.Ordinal));

    private static bool IsStrayName(string name) =>
        name is ['~', '$', ..] or ['#', _, .., '#']
        || Array.Exists(Names, stray => name.Equals(stray, AnyCase))
        || Array.Exists(Endings, ending => name.EndsWith(ending, AnyCase))
        || IsReadme(name);

    private static bool IsReadme(string name) =>
        name.Equals("README", AnyCase)
        || (name.StartsWith("README", AnyCase) && DocumentEndings.Any(ending => name.EndsWith(ending, AnyCase)));
}

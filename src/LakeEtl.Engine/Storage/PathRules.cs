using System.Buffers;
using System.Text;
using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Storage;

/// <summary>How one kind of system spells and compares paths. Nothing here looks at a disk.</summary>
public sealed partial record PathRules
{
    private const string LongPrefix = "//?/";
    private const string LongSharePrefix = "//?/UNC/";

    private static readonly SearchValues<char> ForbiddenOnWindows = SearchValues.Create("<>:\"\\|?*");

    /// <summary>The rules of Linux and storage accounts, where a name is just its characters.</summary>
    public static PathRules Plain { get; } = new();

    public static PathRules MacOS { get; } = new() { IgnoresCase = true, IgnoresComposition = true };

    public static PathRules Windows { get; } = new()
    {
        HasDrives = true,
        IgnoresCase = true,
        RestrictsNames = true,
        HoldsOpenFiles = true,
    };

    /// <summary>The rules of this system's usual kind of disk.</summary>
    public static PathRules Current { get; } = OfThisSystem();

    /// <summary>A full path starts with a drive or a share, and both slashes separate names.</summary>
    public bool HasDrives { get; init; }

    public bool IgnoresCase { get; init; }

    /// <summary>An accented letter is the same as the letter followed by its accent.</summary>
    public bool IgnoresComposition { get; init; }

    /// <summary>Some characters and devices' names are forbidden, and a dot or space at the end is dropped.</summary>
    public bool RestrictsNames { get; init; }

    /// <summary>
    /// An open file can't be renamed, replaced or deleted, and a listing lags behind its size and time.
    /// </summary>
    public bool HoldsOpenFiles { get; init; }

    /// <summary>
    /// The key of a full path. Load logs hold its address, so neither letter case nor prefix may change.
    /// </summary>
    public string KeyOf(string fullPath)
    {
        string key = HasDrives ? fullPath.Replace('\\', '/') : fullPath;
        return key.Length > RootLength(key) && key.EndsWith('/') ? key[..^1] : key;
    }

    public string AddressOf(string key) => HasDrives ? key.Replace('/', '\\') : key;

    /// <summary>
    /// The address, with the prefix that makes Windows take it literally if it would mean another file.
    /// </summary>
    public string SystemPathOf(string key)
    {
        if (!NeedsLiteralPrefix(key))
        {
            return AddressOf(key);
        }

        bool isOnShare = key.StartsWith("//", StringComparison.Ordinal);
        return AddressOf(isOnShare ? LongSharePrefix + key[2..] : LongPrefix + key);
    }

    /// <summary>True if a full key has a name that Windows would change, and no step that it must resolve.</summary>
    public bool NeedsLiteralPrefix(string key) =>
        HasDrives
        && !IsDevicePath(key)
        && NamesIn(key) is var names
        && names.Any(name => ProblemWith(name) is not null)
        && !names.Any(name => name is "." or "..");

    /// <summary>The length of the start that has no parent: <c>/</c>, <c>D:/</c> or <c>//server/share</c>.</summary>
    public int RootLength(string key)
    {
        if (HasDrives && WindowsRoot().Match(key) is { Success: true } root)
        {
            return root.Length;
        }

        return key.StartsWith('/') ? 1 : 0;
    }

    /// <summary>A root is its own parent.</summary>
    public string ParentOf(string key) => key[..Math.Max(key.LastIndexOf('/'), RootLength(key))];

    /// <summary>The names after the root.</summary>
    public string[] NamesIn(string key) => key[RootLength(key)..].Split('/', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>How much of a typed path's start is no name: <c>\\?\</c>, or the <c>D:</c> of <c>D:file</c>.</summary>
    public int PrefixLength(string text) => HasDrives ? TypedPrefix().Match(text).Length : 0;

    /// <summary>True if the text starts with <c>\\?\</c> or <c>\\.\</c>, and so is a full path as it stands.</summary>
    public bool IsDevicePath(string text) => HasDrives && DevicePrefix().IsMatch(text);

    /// <summary>A text that is equal for all spellings of one key. It serves only for comparing.</summary>
    public string IdentityOf(string key)
    {
        if (IsDevicePath(key))
        {
            bool isOnShare = key.AsSpan(LongPrefix.Length).StartsWith("UNC/", StringComparison.OrdinalIgnoreCase);
            key = isOnShare ? $"//{key[LongSharePrefix.Length..]}" : key[LongPrefix.Length..];
        }

        if (IgnoresComposition && !Ascii.IsValid(key))
        {
            // Normalize refuses U+FFFE and lone surrogates, which a name may have.
            string valid = string.Concat(key.EnumerateRunes()).Replace('\uFFFE', '\uFFFD');
            key = valid.Normalize(NormalizationForm.FormD);
        }

        return IgnoresCase ? key.ToUpperInvariant() : key;
    }

    /// <summary>Why no new file or folder should get this name, or null.</summary>
    public string? ProblemWith(string name) => name switch
    {
        _ when !RestrictsNames => null,
        [.., '.' or ' '] => "Windows drops a dot or a space at the end of a name",
        _ when name.AsSpan().ContainsAny(ForbiddenOnWindows) || name.AsSpan().ContainsAnyInRange('\0', '\u001F') =>
            "Windows allows no control character and none of < > : \" \\ | ? * in a name",
        _ when DeviceName().IsMatch(name) => "Windows keeps that name for a device, with any extension",
        _ => null,
    };

    private static PathRules OfThisSystem()
    {
        if (OperatingSystem.IsWindows())
        {
            return Windows;
        }

        return OperatingSystem.IsMacOS() ? MacOS : Plain;
    }

    [GeneratedRegex("^(//[?.]/[Uu][Nn][Cc]/[^/]+(/[^/]+)?|//[?.]/[^/]+/?|//[^/]+(/[^/]+)?|[A-Za-z]:/)")]
    private static partial Regex WindowsRoot();

    [GeneratedRegex(@"^[/\\]{2}[?.][/\\]")]
    private static partial Regex DevicePrefix();

    [GeneratedRegex(@"^([/\\]{2}[?.][/\\]|[A-Za-z]:)")]
    private static partial Regex TypedPrefix();

    [GeneratedRegex(
        @"^(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[1-9¹²³]) *(\.|\z)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex DeviceName();
}

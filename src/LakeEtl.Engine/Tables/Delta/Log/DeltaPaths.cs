using System.Buffers;
using LakeEtl.Engine.Storage.Accounts;
using LakeEtl.Engine.Storage.Containers;

namespace LakeEtl.Engine.Tables.Delta.Log;

/// <summary>
/// These are the paths in a log, which are URIs: relative to the table, or absolute, as in a shallow clone.
/// </summary>
public static class DeltaPaths
{
    private const string FileScheme = "file:";

    private static readonly SearchValues<char> PlainLetters =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_.=/");

    /// <summary>Gives what the log says for a file below the table's folder.</summary>
    public static string Encode(string relativeKey) => Uri.EscapeDataString(relativeKey)
        .Replace("%2F", "/", StringComparison.Ordinal)
        .Replace("%3D", "=", StringComparison.Ordinal);

    /// <summary>True if every writer spells it alike, since it has nothing that any of them would escape.</summary>
    public static bool IsPlain(string path) => !path.AsSpan().ContainsAnyExcept(PlainLetters);

    /// <summary>
    /// Gives the decoded path, in which <c>file:/a</c>, <c>file:///a</c> and <c>/a</c> are all <c>/a</c>.
    /// </summary>
    public static string Canonical(string logged)
    {
        if (logged.StartsWith($"{FileScheme}/", StringComparison.OrdinalIgnoreCase))
        {
            logged = logged[FileScheme.Length..];
            logged = logged.StartsWith("///", StringComparison.Ordinal) ? logged[2..] : logged;
        }

        return Uri.UnescapeDataString(logged);
    }

    /// <summary>
    /// Where the file is. Whoever wrote the log chose the path, so it is only ever looked for on the table's own disk,
    /// share or storage account: no sign-in goes to another host, and no remote table reads this machine's files.
    /// </summary>
    /// <param name="folder">What a relative path starts from.</param>
    public static LakePath Resolve(LakePath folder, string logged) => TryResolve(folder, logged)
        ?? throw DeltaErrors.FileElsewhere(folder, logged);

    /// <summary>The result is null for a file that <see cref="Resolve"/> refuses.</summary>
    public static LakePath? TryResolve(LakePath folder, string logged)
    {
        string path = Canonical(logged);
        if (path.Contains('\0', StringComparison.Ordinal))
        {
            return null;
        }

        bool isFileUri = logged.StartsWith($"{FileScheme}/", StringComparison.OrdinalIgnoreCase);
        if (folder.Storage is LocalStorage && (isFileUri || path.StartsWith('/')))
        {
            return OnDisk(folder, path);
        }

        if (HasScheme(logged))
        {
            return folder.Storage is AzureStorage storage ? InAccount(storage, logged) : null;
        }

        return Walk(path.StartsWith('/') ? folder with { Key = "" } : folder, path);
    }

    private static bool HasScheme(string logged)
    {
        int colon = logged.IndexOf(":/", StringComparison.Ordinal);
        return colon > 0 && Uri.CheckSchemeName(logged[..colon]);
    }

    private static LakePath? OnDisk(LakePath folder, string path)
    {
        PathRules rules = folder.Storage.Rules;
        string key = rules.KeyOf(rules.HasDrives && path is ['/', _, ':', ..] ? path[1..] : path);
        string root = key[..rules.RootLength(key)];
        string ownRoot = folder.Key[..rules.RootLength(folder.Key)];

        // Windows signs in to any share that is named.
        bool isShare = key.StartsWith("//", StringComparison.Ordinal);
        if (isShare && !(rules.HasDrives && rules.IdentityOf(root) == rules.IdentityOf(ownRoot)))
        {
            return null;
        }

        return Walk(folder with { Key = root is "/" ? ownRoot : root }, key[root.Length..]);
    }

    private static LakePath? InAccount(AzureStorage storage, string logged)
    {
        try
        {
            var address = StorageAddress.Parse(logged);
            StorageHost own = storage.Account.Host;
            if (StorageHost.Parse(address.Authority) is not { } host
                || host.AccountName != own.AccountName
                || host.Cloud != own.Cloud)
            {
                return null;
            }

            string path = Uri.UnescapeDataString(address.RawPath).TrimStart('/');
            string container = Uri.UnescapeDataString(address.Container);
            if (address.IsHttp)
            {
                container = path.Split('/')[0];
                path = path[container.Length..];
            }

            // The table's own account makes the requests, whatever host the log spelt.
            string root = address.IsHttp ? $"{address.Origin}/{container}" : address.Origin;
            AzureStorage holder = container == storage.Container.Name
                ? storage
                : new AzureStorage(storage.Account, container, root, address);
            return Walk(new LakePath(holder, ""), path);
        }
        catch (LakeException error) when (error.Id == StorageErrors.InvalidPath)
        {
            return null;
        }
    }

    /// <summary>Follows a path's names. The result is null if it leads above the root.</summary>
    private static LakePath? Walk(LakePath start, string path)
    {
        // Azure and Windows both take a backslash for a slash.
        bool keepsBackslash = start.Storage is LocalStorage && !start.Storage.Rules.HasDrives;
        foreach (string name in path.Split(keepsBackslash ? ['/'] : ['/', '\\'], StringSplitOptions.RemoveEmptyEntries))
        {
            if (name == ".." && start.IsRoot)
            {
                return null;
            }

            start = name switch
            {
                "." => start,
                ".." => start.Parent,
                _ => start.Child(name),
            };
        }

        return start;
    }
}

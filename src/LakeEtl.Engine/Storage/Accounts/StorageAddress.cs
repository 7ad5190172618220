using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Storage.Accounts;

/// <summary>
/// The parts of <c>scheme://[container@]authority/path[?query]</c>. As in Hadoop, the path of an abfs or wasb address
/// is plain text. That of an http address is percent-escaped. The query may be a secret, so it is never shown.
/// </summary>
public sealed partial class StorageAddress
{
    private StorageAddress(Match match, string query)
    {
        Scheme = match.Groups["scheme"].Value.ToLowerInvariant();
        Container = match.Groups["container"].Value;
        Authority = match.Groups["authority"].Value.ToLowerInvariant();
        RawPath = match.Groups["path"].Value;
        Query = query;
    }

    public string Scheme { get; }

    public bool IsHttp => Scheme is "http" or "https";

    /// <summary>This is empty in an http address, whose path names the container.</summary>
    public string Container { get; }

    public string Authority { get; }

    public string RawPath { get; }

    /// <summary>The query, without its question mark.</summary>
    public string Query { get; }

    public bool HasSas => SasPattern().IsMatch("?" + Query);

    /// <summary>The address up to the path.</summary>
    public string Origin => IsHttp ? $"{Scheme}://{Authority}" : $"{Scheme}://{Container}@{Authority}";

    /// <summary>True if the text starts with a scheme. A single letter is a Windows drive.</summary>
    public static bool IsAddress(string text) => SchemePattern().IsMatch(text);

    /// <summary>
    /// Where the query starts, or the text's length. Any other question mark is a wildcard or part of a name.
    /// </summary>
    public static int QueryStart(string text) =>
        (text.StartsWith("http", StringComparison.OrdinalIgnoreCase)
            ? QueryPattern()
            : SasPattern()).Match(text) is { Success: true } match
            ? match.Index
            : text.Length;

    public static StorageAddress Parse(string text)
    {
        int queryStart = QueryStart(text);
        Match match = AddressPattern().Match(text[..queryStart]);
        var address = new StorageAddress(match, text[queryStart..].TrimStart('?'));
        if (address.IsHttp && address.Container.Length > 0)
        {
            throw StorageErrors.InvalidPath.With(
                "An http address cannot have a user name or password. "
                + $"For a storage account, write abfss://<container>@{address.Authority}/<path>.");
        }

        bool isValid = match.Success
            && (address.IsHttp || address.Container.Length > 0)
            && Uri.TryCreate($"https://{address.Authority}", UriKind.Absolute, out _);
        return isValid ? address : throw StorageErrors.NotAnAddress(UserInfo().Replace(text.Split('?')[0], "//"));
    }

    /// <summary>The names along the path, with <c>.</c> and <c>..</c> resolved.</summary>
    public List<string> Names()
    {
        var names = new List<string>();
        foreach (string name in Decode(RawPath)
            .Split(['/', '\\'], StringSplitOptions.RemoveEmptyEntries)
            .Where(name => name != "."))
        {
            if (name != "..")
            {
                names.Add(name);
            }
            else
            {
                names.RemoveAt(
                    names.Count > 0
                        ? names.Count - 1
                        : throw StorageErrors.InvalidPath.With($"'{this}' leads out of its file system."));
            }
        }

        return names;
    }

    public string Decode(string text) => IsHttp ? Uri.UnescapeDataString(text) : text;

    /// <summary>Escapes no more than it must for the address to be read back.</summary>
    public string Encode(string path) =>
        IsHttp ? SpecialInHttp().Replace(path, match => Uri.EscapeDataString(match.Value)) : path;

    public override string ToString() => Origin + RawPath;

    [GeneratedRegex("^[A-Za-z][A-Za-z0-9]+://")]
    private static partial Regex SchemePattern();

    [GeneratedRegex(
        @"^(?<scheme>(?i:abfss?|wasbs?|https?))://((?<container>[^/@]+)@)?(?<authority>[^/\\@?#]+)(?<path>[/\\].*)?\z",
        RegexOptions.Singleline | RegexOptions.CultureInvariant)]
    private static partial Regex AddressPattern();

    [GeneratedRegex(@"\?[^?=/]+=")]
    private static partial Regex QueryPattern();

    [GeneratedRegex(@"\?([^?=/]+=[^?]*&)?sig=")]
    private static partial Regex SasPattern();

    [GeneratedRegex("//[^/@]*:[^/@]*@")]
    private static partial Regex UserInfo();

    [GeneratedRegex(@"[%?#*\[\] ]")]
    private static partial Regex SpecialInHttp();
}

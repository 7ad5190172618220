using System.Runtime.CompilerServices;

namespace LakeEtl.Commands.Lake;

/// <summary>
/// Remembers where the listing began that found an item behind a link. A script that passes on only the item's
/// <c>Path</c>, as in <c>Remove-LakeItem $_.Path</c>, is then held back just as if it had passed the item.
/// </summary>
internal static class ListedPaths
{
    // The keys are compared by identity, because the same text, typed by the user, is meant as it stands.
    private static readonly ConditionalWeakTable<string, LakePath> Roots = [];

    /// <summary>The path's address, as a string of its own that <see cref="RootOf"/> will know.</summary>
    public static string Remember(LakePath path, LakePath root)
    {
        string address = new(path.Address.AsSpan());
        Roots.Add(address, root);
        return address;
    }

    public static LakePath? RootOf(string address) => Roots.TryGetValue(address, out LakePath? root) ? root : null;
}

using System.Collections.Concurrent;
using System.Globalization;
using System.Text;

namespace LakeEtl.Engine.Keys;

/// <summary>
/// Finds the plain text that another text equals in the invariant culture. A soft hyphen is nothing there, a ligature
/// may be its letters, and the digits of other scripts are ours. Which characters do so depends on the system, so it is
/// asked.
/// </summary>
internal static class PlainTwins
{
    private const int LongestTwin = 8;

    private static readonly CompareInfo Invariant = CultureInfo.InvariantCulture.CompareInfo;
    private static readonly string PastPlainText = new('z', LongestTwin + 1);
    private static readonly ConcurrentDictionary<(Rune, bool), string?> Known = [];

    private static readonly string[] LastToFirst = [.. Enumerable.Range(' ', '~' - ' ' + 1)
        .Select(code => ((char)code).ToString())
        .OrderDescending(StringComparer.InvariantCulture)];

    /// <summary>Returns null if no plain text is equal to this one.</summary>
    public static string? Find(ReadOnlySpan<char> text, bool ignoresCase)
    {
        StringBuilder? twin = null;
        ReadOnlySpan<char> rest = text;
        while (rest.IndexOfAnyExceptInRange(' ', '~') is >= 0 and int index)
        {
            Rune.DecodeFromUtf16(rest[index..], out Rune character, out int length);
            if (Known.GetOrAdd((character, ignoresCase), Search) is not { } part)
            {
                return null;
            }

            twin = (twin ?? new StringBuilder()).Append(rest[..index]).Append(part);
            rest = rest[(index + length)..];
        }

        string whole = $"{twin}{rest}";
        return AreEqual(text, whole, ignoresCase) ? whole : null;
    }

    /// <summary>Whether the character is nothing to <c>-eq</c>.</summary>
    public static bool IsPassedOver(Rune character) => Known.GetOrAdd((character, true), Search) is "";

    /// <summary>Builds the last plain text that doesn't sort after the character, a letter at a time.</summary>
    private static string? Search((Rune Character, bool IgnoresCase) wanted)
    {
        string text = wanted.Character.ToString();
        if (SortsBefore(PastPlainText, text))
        {
            return null;
        }

        for (string twin = ""; twin.Length <= LongestTwin;)
        {
            string[] spellings = [twin.ToLowerInvariant(), twin.ToUpperInvariant()];
            if (Array.Find(spellings, spelling => AreEqual(text, spelling, wanted.IgnoresCase)) is { } equal)
            {
                return equal;
            }

            if (Array.Find(LastToFirst, next => !SortsBefore(text, twin + next)) is not { } letter)
            {
                break;
            }

            twin += letter;
        }

        return null;
    }

    private static bool SortsBefore(string left, string right) =>
        Invariant.Compare(left, right, CompareOptions.IgnoreCase) < 0;

    private static bool AreEqual(ReadOnlySpan<char> left, ReadOnlySpan<char> right, bool ignoresCase) =>
        Invariant.Compare(left, right, ignoresCase ? CompareOptions.IgnoreCase : CompareOptions.None) == 0;
}

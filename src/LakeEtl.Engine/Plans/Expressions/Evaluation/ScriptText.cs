using System.Globalization;
using System.Text;

namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>
/// How PowerShell compares text: by the invariant culture, to which a control character or a soft hyphen is nothing,
/// and an accent the same whether it is composed or not. Only "plain" text, printable ASCII, can go by its bytes.
/// </summary>
internal static class ScriptText
{
    public const int StackCharacters = 256;

    public static bool IsPlain(ReadOnlySpan<byte> text) => !text.ContainsAnyExceptInRange((byte)' ', (byte)'~');

    public static bool IsPlain(string text) => !text.AsSpan().ContainsAnyExceptInRange(' ', '~');

    /// <summary>
    /// Whether the culture finds plain text by its bytes. Others have letters such as "ch", even in ASCII.
    /// </summary>
    public static bool SearchesByBytes(CultureInfo culture) =>
        culture.Name is "" or "en" || culture.Name.StartsWith("en-", StringComparison.Ordinal);

    /// <summary>Whether ASCII stays ASCII in the other letter case. In Turkish, the letter i does not.</summary>
    public static bool HasAsciiCasing(CultureInfo culture) => culture.TextInfo.ToUpper('i') == 'I';

    public static bool ArePlainAndEqual(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right, bool ignoresCase) =>
        left.Length == right.Length && (ignoresCase ? Ascii.EqualsIgnoreCase(left, right) : left.SequenceEqual(right));

    public static bool AreEqual(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right, bool ignoresCase) =>
        IsPlain(left) && IsPlain(right)
            ? ArePlainAndEqual(left, right, ignoresCase)
            : Compare(left, right, ignoresCase) == 0;

    public static int Compare(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right, bool ignoresCase) =>
        CultureInfo.InvariantCulture.CompareInfo.Compare(
            Decode(left, stackalloc char[Math.Min(left.Length, StackCharacters)]),
            Decode(right, stackalloc char[Math.Min(right.Length, StackCharacters)]),
            ignoresCase ? CompareOptions.IgnoreCase : CompareOptions.None);

    /// <summary>The characters, in the buffer if they fit.</summary>
    public static ReadOnlySpan<char> Decode(ReadOnlySpan<byte> text, Span<char> buffer) =>
        text.Length <= buffer.Length ? buffer[..Encoding.UTF8.GetChars(text, buffer)] : Encoding.UTF8.GetString(text);
}

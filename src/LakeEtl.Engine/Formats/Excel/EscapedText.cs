using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Formats.Excel;

/// <summary>A workbook's own escapes, such as <c>_x000D_</c>, for the characters that XML loses or forbids.</summary>
internal static partial class EscapedText
{
    private const string Unsafe = @"\x00-\x08\x0B-\x1F\uFFFE\uFFFF";
    private const string Code = "_x[0-9A-Fa-f]{4}_";
    private const string SurrogatePair = "_x[Dd][89ABab][0-9A-Fa-f]{2}__x[Dd][C-Fc-f][0-9A-Fa-f]{2}_";
    private const int CodeLength = 7;

    private static readonly SearchValues<char> Suspects =
        SearchValues.Create([.. Enumerable.Range(0, ' ').Select(code => (char)code), '_', '\uFFFE', '\uFFFF']);

    public static bool MayNeedEscapes(ReadOnlySpan<char> text) =>
        text.ContainsAny(Suspects) && NeedsEscape().IsMatch(text);

    public static string Escape(string text) =>
        NeedsEscape().Replace(text, match => FormattableString.Invariant($"_x{(int)match.Value[0]:X4}_"));

    public static string Unescape(string text) =>
        text.Contains("_x", StringComparison.Ordinal) ? Escapes().Replace(text, Decode) : text;

    /// <summary>Unescapes the end of a buffer in place.</summary>
    public static void Unescape(ByteBuffer text, int start)
    {
        ReadOnlySpan<byte> escaped = text.Span[start..];
        if (escaped.Length >= CodeLength && escaped.IndexOf("_x"u8) >= 0)
        {
            string plain = Unescape(Encoding.UTF8.GetString(escaped));
            text.Truncate(start);
            text.Append(Encoding.UTF8.GetBytes(plain));
        }
    }

    // This also matches an underscore that would start an escape, even one that the next escape completes.
    [GeneratedRegex("[" + Unsafe + "]|_(?=x[0-9A-Fa-f]{4}[_" + Unsafe + "])")]
    private static partial Regex NeedsEscape();

    [GeneratedRegex(SurrogatePair + "|" + Code)]
    private static partial Regex Escapes();

    private static string Decode(Match escape)
    {
        char first = CharacterAt(0);
        if (escape.Length > CodeLength)
        {
            return new string([first, CharacterAt(CodeLength)]);
        }

        // Half a character is none, so that was ordinary text.
        return char.IsSurrogate(first) ? escape.Value : first.ToString();

        char CharacterAt(int start) =>
            (char)int.Parse(escape.ValueSpan.Slice(start + 2, 4), NumberStyles.HexNumber, CultureInfo.InvariantCulture);
    }
}

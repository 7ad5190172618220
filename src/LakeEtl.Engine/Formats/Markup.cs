using System.Text;
using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Formats;

/// <summary>Tells XML and HTML from other text by its start, with or without a declaration.</summary>
internal static partial class Markup
{
    public static bool IsHtml(ReadOnlySpan<byte> text) => text is [(byte)'<', ..] && HtmlStart().IsMatch(HeadOf(text));

    /// <summary>False for <c>&lt;TICKER&gt;,&lt;DATE&gt;</c>, and for a row whose first field has tags.</summary>
    public static bool IsXml(ReadOnlySpan<byte> text)
    {
        // PowerShell puts this before what it writes to another process.
        if (text.StartsWith("#< CLIXML"u8))
        {
            return true;
        }

        if (text is not [(byte)'<', ..])
        {
            return false;
        }

        string head = HeadOf(text);
        return Declaration().IsMatch(head) || (Element().IsMatch(head) && !FieldAfterTags().IsMatch(head));
    }

    private static string HeadOf(ReadOnlySpan<byte> text) =>
        Encoding.UTF8.GetString(text[..Math.Min(text.Length, FileKind.HeadLength)]);

    [GeneratedRegex(
        @"^(<!--[^>]*>\s*)*<(!doctype\s+html|html|(head|body|table|meta|title|script|style)(\s|>\s*[<\w]))",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex HtmlStart();

    [GeneratedRegex(@"^<(\?xml|!--|!DOCTYPE\s|Objs\s)")]
    private static partial Regex Declaration();

    // This matches a tag with an attribute, an empty tag, a tag before another, or one that is closed.
    [GeneratedRegex("""^<([\p{L}_][\w:.-]*)(\s+[\w:.-]+\s*=\s*["']|\s*/>|\s*>(?!\t)\s*<[\p{L}_!]|>[^<]*</\1>)""")]
    private static partial Regex Element();

    [GeneratedRegex(@"^[^\r\n]*>[,;|\t][^<>\r\n]*[^<>\s][^<>\r\n]*([\r\n]|$)")]
    private static partial Regex FieldAfterTags();
}

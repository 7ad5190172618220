using System.Globalization;
using System.Text.RegularExpressions;
using LakeEtl.Engine.Formats.Excel.Package;

namespace LakeEtl.Engine.Formats.Excel.Markup;

/// <summary>What styles say about a value.</summary>
/// <param name="Format">It is null if no style gives one.</param>
/// <param name="IsText">Its format is that of text, so <c>7</c> is no number.</param>
internal readonly record struct HtmlStyle(CellFormat? Format, bool IsText, bool IsHidden, bool KeepsSpaces)
{
    /// <summary>This style, where a more specific one says nothing else.</summary>
    public HtmlStyle Under(HtmlStyle other) => (other.Format is null ? this : other) with
    {
        IsHidden = IsHidden || other.IsHidden,
        KeepsSpaces = KeepsSpaces || other.KeepsSpaces,
    };
}

/// <summary>A page's own style sheets, as far as Excel heeds them: rules for one class or one tag.</summary>
internal sealed partial class HtmlStyles
{
    private const int MostRemembered = 10_000;
    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    private readonly Dictionary<string, HtmlStyle> _rules = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<(string Tag, string? Classes, string? Own), HtmlStyle> _known = [];

    public void AddSheet(string text)
    {
        _known.Clear();
        string[] rules = Comment().Replace(text, "").Split('}');

        // What is hidden only in print is not hidden, so the rules within @media are left out.
        for (int i = 0, depth = 0; i < rules.Length; i++)
        {
            string[] parts = rules[i].Split('{');
            if (depth == 0 && parts is [string selectors, string declarations])
            {
                AddRule(selectors, Parse(declarations));
            }

            depth = Math.Max(depth + parts.Length - 2, 0);
        }
    }

    public HtmlStyle Of(HtmlTag tag)
    {
        (string Tag, string? Classes, string? Own) key = (tag.Name, tag["class"], tag["style"]);
        if (!_known.TryGetValue(key, out HtmlStyle style))
        {
            style = _rules.GetValueOrDefault(key.Tag);
            foreach (string name in key.Classes?.Split(' ', StringSplitOptions.RemoveEmptyEntries) ?? [])
            {
                style = style.Under(_rules.GetValueOrDefault($".{name}"));
                style = style.Under(_rules.GetValueOrDefault($"{key.Tag}.{name}"));
            }

            style = style.Under(Parse(key.Own ?? ""));
            if (_known.Count < MostRemembered)
            {
                _known.Add(key, style);
            }
        }

        return tag["hidden"] is null ? style : style with { IsHidden = true };
    }

    private static HtmlStyle Parse(string declarations)
    {
        Group written = NumberFormat().Match(declarations).Groups["code"];
        string? code = written.Success ? Escape().Replace(written.Value.Trim(), Unescape) : null;
        return new HtmlStyle(
            code is null ? null : MarkupFile.FormatOf(code),
            IsText: code == "@",
            Hidden().IsMatch(declarations),
            Spaces().IsMatch(declarations));
    }

    private static string Unescape(Match escape) => escape.Length == 2
        ? escape.Value[1..]
        : ((char)int.Parse(escape.ValueSpan[1..], NumberStyles.HexNumber, CultureInfo.InvariantCulture)).ToString();

    private void AddRule(string selectors, HtmlStyle style)
    {
        foreach (string selector in selectors.Split(',', StringSplitOptions.TrimEntries))
        {
            _rules[selector] = _rules.GetValueOrDefault(selector).Under(style);
        }
    }

    [GeneratedRegex(@"<!--|-->|/\*.*?(\*/|$)", RegexOptions.Singleline)]
    private static partial Regex Comment();

    [GeneratedRegex(
        """mso-number-format\s*:\s*(?:"(?<code>(?:\\.|[^"\\])*)|'(?<code>(?:\\.|[^'\\])*)|(?<code>(?:\\.|[^;\\])*))""",
        AnyCase)]
    private static partial Regex NumberFormat();

    // Excel writes a character's number with exactly four digits.
    [GeneratedRegex(@"\\([0-9A-F]{4}|.)")]
    private static partial Regex Escape();

    [GeneratedRegex(@"display\s*:\s*none", AnyCase)]
    private static partial Regex Hidden();

    [GeneratedRegex(@"white-space\s*:\s*pre(?!-line)|mso-spacerun\s*:\s*yes", AnyCase)]
    private static partial Regex Spaces();
}

using AngleSharp.Html.Parser.Tokens.Struct;

namespace LakeEtl.Engine.Formats.Excel.Markup;

/// <summary>A start tag of a web page. The same instance is filled again and again.</summary>
internal sealed class HtmlTag
{
    /// <summary>
    /// The attributes that bear on a value. Those with x: are Excel's, and those with sd LibreOffice's.
    /// </summary>
    private static readonly string[] Heeded =
    [
        "class", "style", "hidden", "colspan", "rowspan", "span", "type", "value", "checked",
        "x:num", "x:str", "x:bool", "x:err", "x:fmla", "sdval", "sdnum",
    ];

    private readonly Dictionary<string, string> _attributes = [];

    public string Name { get; private set; } = "";

    /// <summary>It is null for an attribute that the tag lacks.</summary>
    public string? this[string name] => _attributes.Count == 0 ? null : _attributes.GetValueOrDefault(name);

    public static bool IsHeeded(ReadOnlySpan<char> attribute)
    {
        foreach (string name in Heeded)
        {
            if (attribute.Equals(name, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    public HtmlTag Fill(ref StructHtmlToken token)
    {
        Name = token.Name.ToString();
        _attributes.Clear();
        for (int i = 0; i < token.Attributes.Count; i++)
        {
            _attributes.TryAdd(token.Attributes[i].Name.ToString(), token.Attributes[i].Value.ToString());
        }

        return this;
    }

    /// <summary>A span, of which browsers read the leading digits. Null without any.</summary>
    public int? Count(string name)
    {
        int? count = null;
        foreach (char digit in this[name].AsSpan().Trim())
        {
            if (!char.IsAsciiDigit(digit))
            {
                break;
            }

            count = Math.Min(((count ?? 0) * 10) + (digit - '0'), ExcelLimits.Rows);
        }

        return count;
    }
}

using System.Xml.Linq;

namespace LakeEtl.Engine.Formats.Excel.Writing;

/// <summary>
/// Adds a new workbook's cell styles to those of another, unless it has them, as it does the second time.
/// </summary>
internal static class StyleMerge
{
    private const int FirstCustomFormat = 164;

    /// <returns>For each of the new styles, its position in the target. Null if that lacks its own defaults.</returns>
    public static int[]? TryMerge(XElement added, XElement target)
    {
        XNamespace own = added.Name.Namespace, main = target.Name.Namespace;
        if (target.Element(main + "fonts") is not { HasElements: true } fonts
            || target.Element(main + "cellXfs") is not { HasElements: true } styles)
        {
            return null;
        }

        return [.. added.Elements(own + "cellXfs").Elements().Select(style => Include(styles, Translate(style)))];

        XElement Translate(XElement style) => new(
            main + "xf",
            new XAttribute("numFmtId", FormatOf((int?)style.Attribute("numFmtId") ?? 0)),
            new XAttribute("fontId", FontOf((int?)style.Attribute("fontId") ?? 0)),
            new XAttribute("fillId", 0),
            new XAttribute("borderId", 0),
            new XAttribute("applyNumberFormat", 1),
            new XAttribute("applyFont", 1));

        int FontOf(int id) => id > 0 ? Include(fonts, Bold(fonts.Elements().First())) : 0;

        int FormatOf(int id) =>
            added.Descendants(own + "numFmt").FirstOrDefault(format => IdOf(format) == id) is { } custom
                ? IncludeFormat(target, CodeOf(custom))
                : id;
    }

    private static int IdOf(XElement format) => (int?)format.Attribute("numFmtId") ?? 0;

    private static string CodeOf(XElement format) => (string?)format.Attribute("formatCode") ?? "";

    // The header's is the only font of its own that a sheet of ours has.
    private static XElement Bold(XElement font) => new(
        font.Name, new XElement(font.Name.Namespace + "b"), font.Elements().Where(part => part.Name.LocalName != "b"));

    private static int IncludeFormat(XElement target, string code)
    {
        XNamespace main = target.Name.Namespace;
        if (target.Element(main + "numFmts") is not { } formats)
        {
            target.AddFirst(formats = new XElement(main + "numFmts"));
        }

        if (formats.Elements().FirstOrDefault(format => CodeOf(format) == code) is { } same)
        {
            return IdOf(same);
        }

        int id = target.Descendants(main + "numFmt").Select(IdOf).Append(FirstCustomFormat - 1).Max() + 1;
        XAttribute[] attributes = [new("numFmtId", id), new("formatCode", code)];
        Include(formats, new XElement(main + "numFmt", attributes.AsEnumerable()));
        return id;
    }

    /// <returns>Returns the item's position in the list.</returns>
    private static int Include(XElement list, XElement item)
    {
        List<XElement> items = [.. list.Elements()];
        if (items.FindIndex(other => XNode.DeepEquals(other, item)) is >= 0 and int position)
        {
            return position;
        }

        list.Add(item);
        list.SetAttributeValue("count", items.Count + 1);
        return items.Count;
    }
}

using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;
using LakeEtl.Engine.Formats.Excel.Package;

namespace LakeEtl.Engine.Formats.Excel.Writing;

/// <summary>
/// Copies a workbook with one sheet added, replaced or continued. Parts that this doesn't concern stay as they are.
/// </summary>
/// <param name="written">A new workbook that has the rows.</param>
internal sealed class WorkbookEdit(Workbook book, WorkbookFile written)
{
    private const string TypesPart = "[Content_Types].xml";
    private const string SheetType = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml";

    // These elements of a workbook come before calcPr, from the sheets on.
    private static readonly string[] BeforeCalculation =
        ["sheets", "functionGroups", "externalReferences", "definedNames"];

    private readonly Dictionary<string, XElement> _edited = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> _dropped = new(StringComparer.OrdinalIgnoreCase);

    private XElement Description => Edit(book.Part);

    private XElement Links => Edit(WorkbookFile.LinksPartOf(book.Part));

    /// <param name="sheet">It is null for a new one.</param>
    /// <param name="added">The sheet's last row and how many follow, if the rows continue the sheet.</param>
    public void Write(string name, Sheet? sheet, (int After, int Count)? added, Stream output)
    {
        try
        {
            string sheetPart = sheet?.Part ?? AddSheet(name);
            if (sheet is not null)
            {
                AskForCalculation();
                _dropped.UnionWith(added is null ? [WorkbookFile.LinksPartOf(sheetPart)] : []);
            }

            int[] styles = MergeStyles() ?? throw ExcelErrors.NoStyles(book.Address, name);
            var copy = new SheetCopy(written, PartOf(written, "worksheet"), Description.Name.NamespaceName, styles);
            using var zip = new ZipArchive(output, ZipArchiveMode.Create, leaveOpen: true);
            foreach (string part in book.File.Parts.Except([.. _dropped, sheetPart], StringComparer.OrdinalIgnoreCase))
            {
                using Stream content = zip.CreateEntry(book.File.StoredName(part)).Open();
                CopyPart(part, content);
            }

            using Stream cells = zip.CreateEntry(sheet is null ? sheetPart : book.File.StoredName(sheetPart)).Open();
            if (added is var (after, count))
            {
                using Stream existing = book.File.OpenPart(sheetPart);
                copy.Continue(existing, after, count, cells);
            }
            else
            {
                copy.WriteWhole(cells);
            }
        }
        catch (XmlException error)
        {
            throw ExcelErrors.Damaged(book.Address, "it has a part that is not valid XML", error);
        }
    }

    private static string PartOf(WorkbookFile file, string kind)
    {
        string workbook = file.LinksOf("").First(link => link.Kind == "officeDocument").Target;
        return file.LinksOf(workbook).First(link => link.Kind == kind).Target;
    }

    private static XElement Load(WorkbookFile file, string part)
    {
        using Stream content = file.OpenSmallPart(part);
        using var reader = XmlReader.Create(content);
        return XElement.Load(reader);
    }

    private static string FirstFree(Func<int, string> name, Func<string, bool> isTaken) =>
        Enumerable.Range(1, int.MaxValue).Select(name).First(candidate => !isTaken(candidate));

    private XElement Edit(string part) =>
        _edited.TryGetValue(part, out XElement? root) ? root : _edited[part] = Load(book.File, part);

    private void CopyPart(string part, Stream output)
    {
        if (_edited.TryGetValue(part, out XElement? root))
        {
            using var writer = XmlWriter.Create(output, SheetCopy.Settings);
            root.Save(writer);
            return;
        }

        using Stream original = book.File.OpenPart(part);
        original.CopyTo(output);
    }

    private int[]? MergeStyles() => book.LinkedPart("styles") is { } part
        ? StyleMerge.TryMerge(Load(written, PartOf(written, "styles")), Edit(part))
        : null;

    /// <returns>Returns the new sheet's part.</returns>
    private string AddSheet(string name)
    {
        XNamespace main = Description.Name.Namespace;
        XElement[] sheets = [.. Description.Elements(main + "sheets").Elements(main + "sheet")];
        XName linkId = sheets.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == "id")?.Name
            ?? throw ExcelErrors.Damaged(book.Address, "it has no sheet");
        string folder = WorkbookFile.FolderOf(book.Part);
        string target = FirstFree(number => $"worksheets/sheet{number}.xml", IsTaken);
        HashSet<string> ids = [.. Links.Elements().Attributes("Id").Select(id => id.Value)];
        string id = FirstFree(number => $"rId{number}", ids.Contains);
        sheets[^1].AddAfterSelf(new XElement(
            main + "sheet",
            new XAttribute("name", EscapedText.Escape(name)),
            new XAttribute("sheetId", sheets.Max(sheet => (long?)sheet.Attribute("sheetId") ?? 0) + 1),
            new XAttribute(linkId, id)));
        Links.Add(new XElement(
            Links.Name.Namespace + "Relationship",
            new XAttribute("Id", id),
            new XAttribute("Type", $"{linkId.NamespaceName}/worksheet"),
            new XAttribute("Target", target)));
        XElement types = Edit(TypesPart);
        types.Add(new XElement(
            types.Name.Namespace + "Override",
            new XAttribute("PartName", $"/{folder}{target}"),
            new XAttribute("ContentType", SheetType)));
        return folder + target;

        bool IsTaken(string part) =>
            book.File.Has(folder + part) || book.File.Has(WorkbookFile.LinksPartOf(folder + part));
    }

    // Formulas elsewhere may depend on the sheet. Excel calls a workbook corrupt whose list of formulas is out of date.
    private void AskForCalculation()
    {
        XName name = Description.Name.Namespace + "calcPr";
        if (Description.Element(name) is null)
        {
            XElement previous = Description.Elements().Last(part => BeforeCalculation.Contains(part.Name.LocalName));
            previous.AddAfterSelf(new XElement(name));
        }

        Description.Element(name)!.SetAttributeValue("fullCalcOnLoad", 1);
        foreach (PartLink chain in book.Links.Where(link => link.Kind == "calcChain"))
        {
            _dropped.Add(chain.Target);
            Links.Elements().Where(link => (string?)link.Attribute("Id") == chain.Id).Remove();
            Edit(TypesPart).Elements()
                .Where(type => _dropped.Comparer.Equals((string?)type.Attribute("PartName"), $"/{chain.Target}"))
                .Remove();
        }
    }
}

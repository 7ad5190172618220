using LakeEtl.Engine.Formats.Excel.Reading;

namespace LakeEtl.Engine.Formats.Excel.Package;

/// <param name="HasGrid">False for a sheet that is a chart, a dialog or macros.</param>
internal sealed record Sheet(string Name, string Part, bool IsHidden, bool HasGrid)
{
    // Only an old module of macros, which is hidden, has no part.
    public static Sheet Linked(string name, PartLink? link, bool isHidden, string address) => link is null && !isHidden
        ? throw ExcelErrors.Damaged(address, $"the sheet '{name}' is missing")
        : new Sheet(name, link?.Target ?? "", isHidden, link?.Kind == "worksheet");
}

/// <summary>What Excel calls a table: a named range with its own column names, and perhaps a row of totals.</summary>
internal sealed record SheetTable(string Name, CellRange Cells, int HeaderRows, int TotalsRows, List<string> Columns)
{
    public CellRange Data => Cells with { Top = Cells.Top + HeaderRows, Bottom = Cells.Bottom - TotalsRows };
}

/// <param name="Formula">Such as <c>Data!$A$1:$C$9</c>.</param>
/// <param name="Scope">The position of the one sheet that knows the name, or null for all.</param>
internal sealed record DefinedName(string Name, string Formula, int? Scope);

/// <summary>An open .xlsx workbook: its sheets, and what their cells refer to.</summary>
internal sealed class Workbook : IWorkbook
{
    private SharedStrings? _strings;

    /// <param name="file">The workbook closes the file.</param>
    public Workbook(WorkbookFile file)
    {
        File = file;
        Part = file.MainPart;
        if (file.IsBinary)
        {
            throw ExcelErrors.OnlyForReading(Address, "a binary workbook (.xlsb)");
        }

        Links = file.Has(Part) ? file.LinksOf(Part) : throw OtherFormats.OfZip(file);
        ReadDescription();
    }

    public WorkbookFile File { get; }

    public string Address => File.Address;

    public long Allowance => File.Allowance;

    /// <summary>The part that lists the sheets.</summary>
    public string Part { get; }

    public List<PartLink> Links { get; }

    public List<Sheet> Sheets { get; } = [];

    public List<DefinedName> Names { get; } = [];

    public DateSystem Dates { get; private set; }

    public bool AwaitsCalculation { get; private set; }

    /// <summary>The number format of each cell style.</summary>
    /// <remarks>Without a part that the workbook links to, dates would pass for numbers, so that is an error.</remarks>
    public CellFormat[] Formats => field ??=
        Links.Find(link => link.Kind == "styles") is { } styles ? CellFormat.ReadAll(File, styles.Target) : [];

    public SharedStrings Strings => _strings ??= SharedStrings.Read(File, LinkedPart("sharedStrings"));

    /// <summary>Opens a workbook that is to be changed, which only an .xlsx or .xlsm file can be.</summary>
    public static Workbook Open(LakeEntry entry, RunContext context)
    {
        var file = WorkbookFile.Open(entry, context);
        try
        {
            return new Workbook(file);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>The workbook's part of this kind, or null.</summary>
    public string? LinkedPart(string kind) => Links.Find(link => link.Kind == kind && File.Has(link.Target))?.Target;

    public bool HasCells(Sheet sheet)
    {
        using var xml = new XmlScanner(File.OpenPart(sheet.Part));
        while (xml.Next() && !(xml.IsEnd && xml.Name.SequenceEqual("sheetData"u8)))
        {
            if (xml.Starts("v"u8) || xml.Starts("is"u8) || xml.Starts("f"u8))
            {
                return true;
            }
        }

        return false;
    }

    public List<SheetTable> TablesOf(Sheet sheet) =>
        [.. File.LinksOf(sheet.Part).Where(link => link.Kind == "table" && File.Has(link.Target)).Select(ReadTable)];

    public ISheetReader OpenSheet(Sheet sheet, CellRange range) => new SheetReader(this, sheet, range);

    public void Dispose()
    {
        _strings?.Dispose();
        File.Dispose();
    }

    private void ReadDescription()
    {
        using var xml = new XmlScanner(File.OpenSmallPart(Part));
        if (!xml.Next() || !xml.Starts("workbook"u8))
        {
            throw OtherFormats.OfZip(File);
        }

        ILookup<string, PartLink> links = Links.ToLookup(link => link.Id);
        while (xml.Next())
        {
            if (xml.Starts("sheet"u8))
            {
                Sheets.Add(ReadSheet(xml, links));
            }
            else if (xml.Starts("definedName"u8))
            {
                Names.Add(ReadName(xml));
            }
            else if (xml.Starts("fileVersion"u8) && xml.TextOf("appName"u8) == "Calc")
            {
                Dates = DateSystem.Calc1900;
            }
            else if (xml.Starts("workbookPr"u8) && xml.IsSet("date1904"u8))
            {
                Dates = DateSystem.Excel1904;
            }
            else if (xml.Starts("calcPr"u8))
            {
                AwaitsCalculation = xml.IsSet("fullCalcOnLoad"u8);
            }
            else if (xml.Starts("extLst"u8))
            {
                xml.SkipElement();
            }
        }
    }

    private Sheet ReadSheet(XmlScanner xml, ILookup<string, PartLink> links)
    {
        string name = EscapedText.Unescape(xml.TextOf("name"u8) ?? "");
        bool isHidden = xml.TextOf("state"u8) is "hidden" or "veryHidden";
        PartLink? link = links[xml.TextOf("id"u8) ?? ""].FirstOrDefault();
        return Sheet.Linked(name, link, isHidden, Address);
    }

    private static DefinedName ReadName(XmlScanner xml)
    {
        string name = xml.TextOf("name"u8) ?? "";
        int? scope = xml.NumberOf("localSheetId"u8);
        var formula = new ByteBuffer();
        xml.ReadText(formula);
        return new DefinedName(name, formula.ToString(), scope);
    }

    private SheetTable ReadTable(PartLink link)
    {
        using var xml = new XmlScanner(File.OpenSmallPart(link.Target));
        xml.Next();
        var table = new SheetTable(
            xml.TextOf("displayName"u8) ?? xml.TextOf("name"u8) ?? "",
            CellRange.Parse(xml.TextOf("ref"u8)) ?? throw xml.Part.Damaged("gives its table no cells"),
            xml.NumberOf("headerRowCount"u8) ?? 1,
            xml.NumberOf("totalsRowCount"u8) ?? 0,
            []);
        while (xml.Next())
        {
            if (xml.Starts("tableColumn"u8))
            {
                table.Columns.Add(EscapedText.Unescape(xml.TextOf("name"u8) ?? ""));
            }
        }

        return table;
    }
}

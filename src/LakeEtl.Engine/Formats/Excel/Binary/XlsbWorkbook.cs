using LakeEtl.Engine.Formats.Excel.Package;
using LakeEtl.Engine.Formats.Excel.Reading;

namespace LakeEtl.Engine.Formats.Excel.Binary;

/// <summary>A binary workbook. It has the parts of an .xlsx workbook, with records in place of XML.</summary>
internal sealed class XlsbWorkbook : IWorkbook
{
    private readonly WorkbookFile _file;
    private readonly List<PartLink> _links;
    private readonly BinaryNames _names = new(isXlsb: true);
    private SharedStrings? _strings;

    /// <param name="file">The workbook closes the file.</param>
    public XlsbWorkbook(WorkbookFile file)
    {
        _file = file;
        _links = file.LinksOf(file.MainPart);
        ReadDescription();
    }

    public string Address => _file.Address;

    public long Allowance => _file.Allowance;

    public List<Sheet> Sheets { get; } = [];

    public List<DefinedName> Names { get; } = [];

    public DateSystem Dates { get; private set; }

    public bool AwaitsCalculation { get; private set; }

    /// <inheritdoc cref="Workbook.Formats"/>
    public CellFormat[] Formats => field ??= PartOf("styles") is { } part ? ReadFormats(part) : [];

    public SharedStrings Strings => _strings ??= ReadStrings();

    public bool HasCells(Sheet sheet)
    {
        using ISheetReader reader = OpenSheet(sheet, CellRange.All);
        return reader.Rows().Any();
    }

    public List<SheetTable> TablesOf(Sheet sheet) =>
        [.. _file.LinksOf(sheet.Part).Where(link => link.Kind == "table" && _file.Has(link.Target)).Select(ReadTable)];

    public ISheetReader OpenSheet(Sheet sheet, CellRange range) =>
        new XlsbSheetReader(this, new XlsbRecords(_file.OpenPart(sheet.Part)), range);

    public void Dispose()
    {
        _strings?.Dispose();
        _file.Dispose();
    }

    private string? PartOf(string kind) => _links.Find(link => link.Kind == kind)?.Target;

    private void ReadDescription()
    {
        const int calculationFlagsAt = 24;
        using var records = new XlsbRecords(_file.OpenSmallPart(_file.MainPart));
        ILookup<string, PartLink> links = _links.ToLookup(link => link.Id);
        bool hasEnded = false;
        while (records.Next())
        {
            switch (records.Type)
            {
                case XlsbRecord.BookProperties when (records.ReadByte() & 1) != 0:
                    Dates = DateSystem.Excel1904;
                    break;
                case XlsbRecord.Sheet:
                    Sheets.Add(ReadSheet(records, links));
                    break;
                case XlsbRecord.Calculation when records.Remaining > calculationFlagsAt:
                    AwaitsCalculation = (records.Take(calculationFlagsAt + 1)[^1] & 1) != 0;
                    break;
                case XlsbRecord.OwnBook or XlsbRecord.OwnSheet or XlsbRecord.OtherBook or XlsbRecord.AddIn:
                    _names.AddBook(isOwn: records.Type is XlsbRecord.OwnBook or XlsbRecord.OwnSheet);
                    break;
                case XlsbRecord.SheetReferences:
                    for (int count = records.ReadInt32(); count > 0; count--)
                    {
                        _names.AddSheets(records.ReadInt32(), records.ReadInt32(), records.ReadInt32());
                    }

                    break;
                case XlsbRecord.Name:
                    Names.Add(ReadName(records));
                    break;
                case XlsbRecord.EndOfBook:
                    hasEnded = true;
                    break;
            }
        }

        if (!hasEnded)
        {
            throw records.CutOff();
        }
    }

    private Sheet ReadSheet(XlsbRecords records, ILookup<string, PartLink> links)
    {
        bool isHidden = records.Take(8)[0] != 0;
        PartLink? link = links[records.ReadText().ToString()].FirstOrDefault();
        return Sheet.Linked(records.ReadText().ToString(), link, isHidden, Address);
    }

    private DefinedName ReadName(XlsbRecords records)
    {
        bool isBuiltIn = (records.Take(5)[0] & BinaryNames.BuiltInFlag) != 0;
        int scope = records.ReadInt32();
        string name = $"{(isBuiltIn ? "_xlnm." : "")}{records.ReadText()}";
        return new DefinedName(name, _names.CellsOf(records.ReadTokens(), Sheets), scope < 0 ? null : scope);
    }

    private CellFormat[] ReadFormats(string part)
    {
        var custom = new Dictionary<int, CellFormat>();
        var styles = new List<int>();
        using var records = new XlsbRecords(_file.OpenSmallPart(part));
        for (bool isForCells = false; records.Next();)
        {
            switch (records.Type)
            {
                case XlsbRecord.Format:
                    custom[records.ReadUInt16()] = CellFormat.Of(records.ReadText().ToString());
                    break;
                case XlsbRecord.BeginOfCellStyles or XlsbRecord.EndOfCellStyles:
                    isForCells = records.Type == XlsbRecord.BeginOfCellStyles;
                    break;
                case XlsbRecord.Style when isForCells:
                    records.Take(2);
                    styles.Add(records.ReadUInt16());
                    break;
            }
        }

        return [.. styles.Select(id => custom.GetValueOrDefault(id) ?? CellFormat.BuiltIn(id))];
    }

    private SharedStrings ReadStrings()
    {
        using XlsbRecords? records = PartOf("sharedStrings") is { } part ? new(_file.OpenPart(part)) : null;
        return SharedStrings.Collect(Address, output =>
        {
            while (records?.Next() == true)
            {
                if (records.Type == XlsbRecord.SharedString)
                {
                    records.ReadByte();
                    CellWriter.Encode(records.ReadText(), output);
                    return true;
                }
            }

            return false;
        });
    }

    private SheetTable ReadTable(PartLink link)
    {
        using var records = new XlsbRecords(_file.OpenSmallPart(link.Target));
        SheetTable? table = null;
        while (records.Next())
        {
            if (records.Type == XlsbRecord.Table)
            {
                CellRange cells = records.ReadRange();
                records.Take(8);
                (int headerRows, int totalsRows) = (records.ReadInt32() & 1, records.ReadInt32() & 1);
                records.Take(32);
                table = new SheetTable(ReadShownName(records), cells, headerRows, totalsRows, []);
            }
            else if (records.Type == XlsbRecord.TableColumn)
            {
                records.Take(24);
                table?.Columns.Add(ReadShownName(records));
            }
        }

        return table is { Cells: { Top: > 0 and <= ExcelLimits.Rows, Left: > 0 and <= ExcelLimits.Columns } }
            ? table
            : throw records.Part.Damaged("gives its table no cells");
    }

    // A table and its columns each have a name for programs, and then the one that is shown.
    private static string ReadShownName(XlsbRecords records)
    {
        string inner = records.ReadText().ToString();
        return records.ReadText() is { IsEmpty: false } shown ? shown.ToString() : inner;
    }
}

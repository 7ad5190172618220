using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>One read of workbooks: each chosen sheet of each file in turn.</summary>
internal sealed class ExcelReading
{
    private readonly ExcelNotes _notes = new();
    private readonly ExcelOptions _options;
    private readonly ExcelRows _rows;
    private readonly SheetSniffer _sniffer;
    private readonly RejectLog _rejects;
    private readonly RunContext _context;
    private bool _hasTable;

    public ExcelReading(ExcelFrame frame, ReadRequest request, BatchSpool spool, RejectLog rejects, RunContext context)
    {
        _options = frame.Options;
        _rows = new ExcelRows(frame, request, spool, _notes);
        _sniffer = new SheetSniffer(_options, frame.Source.Declared.Names, _notes);
        _rejects = rejects;
        _context = context;
    }

    // Even for no rows, the first table gives the columns.
    private bool NeedsRows => !_rows.IsFull || !_hasTable;

    public void Scan(IReadOnlyList<SourceFile> files)
    {
        foreach (SourceFile file in files.TakeWhile(_ => NeedsRows))
        {
            if (file.Entry.Path.Name.StartsWith("~$", StringComparison.Ordinal))
            {
                throw ExcelErrors.LockFile(file.Address);
            }

            _context.Progress("Reading Excel", file.Entry.Path.Name);
            using IWorkbook book = Workbooks.Open(file.Entry, _options.Encoding, _context);
            foreach (SheetArea area in new SheetChoice(book, _options, _notes).Find().TakeWhile(_ => NeedsRows))
            {
                int top = area.Cells.Top + Math.Min(_options.SkipRows ?? 0, ExcelLimits.Rows);
                Scan(file, area with { Cells = area.Cells with { Top = top } });
            }
        }
    }

    public FileContent Settle()
    {
        FileContent content = _rows.Settle(_context);
        _notes.Report(_context);
        _context.Verbose($"Read {_rows.Count} rows of Excel: {content.Schema}.");
        return content;
    }

    private static IEnumerable<SheetRow> RestOf(IEnumerator<SheetRow> rows)
    {
        while (rows.MoveNext())
        {
            yield return rows.Current;
        }
    }

    private void Scan(SourceFile file, SheetArea area)
    {
        using ISheetReader reader = area.Book.OpenSheet(area.Sheet, area.Cells);
        HashSet<int> leftOut = _options.SkipsHidden ? reader.HiddenColumns : [];
        IEnumerable<SheetRow> all = reader.Rows();
        IEnumerable<SheetRow> shown = _options.SkipsHidden ? HiddenCells.Without(all, leftOut) : all;
        using IEnumerator<SheetRow> rows = shown.GetEnumerator();
        List<SheetRow> sample = SheetSniffer.TakeSample(rows);
        if (_sniffer.Find(area, sample, leftOut) is not { } layout)
        {
            _context.Verbose($"There is nothing to read in {area}.");
            return;
        }

        string header = layout.HeaderRow is { } row ? $"header in row {row}" : "no header row";
        _context.Verbose($"Reading {area}: {header}, {layout.Names.Count} columns.");
        _hasTable = true;
        _rows.BeginSheet(file, area);
        new SheetScan(file, area, layout, _rows, _rejects, _notes).Read(sample, RestOf(rows), reader, _context);
    }
}

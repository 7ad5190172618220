using System.Buffers;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Excel;
using LakeEtl.Engine.Formats.Excel.Package;
using LakeEtl.Engine.Formats.Excel.Writing;
using LakeEtl.Engine.Formats.Export;

namespace LakeEtl.Engine.Tables.Files;

/// <summary>Writes rows as one sheet: of a new workbook, or of one that exists, whose other sheets stay.</summary>
public sealed class ExcelFormat : ExportFormat
{
    private const string UsualSheet = "Sheet1";
    private const int LongestSheetName = 31;

    private static readonly SearchValues<char> NotInSheetNames = SearchValues.Create(@":\/?*[]");
    private static readonly string[] OtherExtensions = [".xlsm", ".xls", ".xlsb", ".ods"];

    private readonly ExportTarget _target;
    private readonly string? _sheet;
    private readonly CellNotes _notes = new();
    private IDisposable? _turn;
    private bool _hasAddedSheet;

    /// <param name="sheet">It is null for a workbook's only sheet.</param>
    public ExcelFormat(ExportTarget target, string? sheet)
    {
        _target = target;
        _sheet = sheet is null || IsSheetName(sheet) ? sheet : throw ExcelErrors.BadSheetName(sheet);
    }

    /// <summary>Drops what Excel can't hold of a time, in place of writing that time as text.</summary>
    public bool TruncatesTimes { get; init; }

    public override string Extension => ".xlsx";

    /// <summary>A new sheet replaces nothing, and is worth having with only its header.</summary>
    internal override bool IsResultWithoutRows => _hasAddedSheet;

    private bool HasOtherExtension =>
        OtherExtensions.Contains(Path.GetExtension(_target.Path.Name), StringComparer.OrdinalIgnoreCase);

    /// <summary>Fails as the export would over the sheets that are at the target, and changes nothing.</summary>
    public void Check(RunContext context)
    {
        LakeEntry? existing = FindTarget(context);
        string? otherCmdlet = FolderContents.FormatOf(_target.Path.Name) is null
            ? null
            : FormatNames.CmdletFor(_target.Path.Name);
        if ((otherCmdlet is not null || (existing is null && HasOtherExtension)) && !_target.IsFolder)
        {
            throw ExcelErrors.BadExtension(_target.Path, otherCmdlet);
        }

        if (_target.Effect.IfExists == IfExists.GoOn)
        {
            using Workbook? book = OpenToKeep(existing, context);
        }
    }

    public ExportOutcome Export(Frame input, RunContext context)
    {
        try
        {
            ExportOutcome outcome = FileExport.Run(input, _target, this, context);
            _notes.Report(context);
            return outcome;
        }
        finally
        {
            _turn?.Dispose();
        }
    }

    public override void Write(LakeSchema schema, IEnumerable<Batch> batches, Stream output, RunContext context)
    {
        LakePath path = _target.Path;
        LakeEntry? existing = _target.Effect.RemovesOldRows ? FindTarget(context) : null;
        using Workbook? book = OpenToKeep(existing, context);
        if (book is null)
        {
            _hasAddedSheet = existing is null && _sheet is not null && schema.Count > 0;
            NewWriter(_sheet ?? UsualSheet, DateSystem.Excel1900, context).Write(schema, batches, output);
            return;
        }

        WriteInto(book, schema, batches, output, context);

        // Held until the commit, so that a sheet which somebody else added meanwhile is not dropped.
        _turn = path.Storage.TakeTurn(path.Key, context.Cancellation);
        if (FindTarget(context)?.Version != existing!.Version)
        {
            throw StorageErrors.Changed(path);
        }
    }

    public override void Append(
        LakeEntry existing, LakeSchema schema, IEnumerable<Batch> batches, Stream output, RunContext context)
    {
        using var book = Workbook.Open(existing, context);
        WriteInto(book, schema, batches, output, context);
    }

    private static bool IsSheetName(string name) =>
        name is { Length: > 0 and <= LongestSheetName } and not (['\'', ..] or [.., '\''])
        && !name.AsSpan().ContainsAny(NotInSheetNames)
        && !name.Any(char.IsControl)
        && !string.IsNullOrWhiteSpace(name)
        && !ColumnNames.Comparer.Equals(name, "History");

    private LakeEntry? FindTarget(RunContext context) =>
        _target.Path.Storage.Find(_target.Path.Key, context.Cancellation);

    private SheetWriter NewWriter(string sheet, DateSystem dates, RunContext context) =>
        new(sheet, new CellRules(dates, TruncatesTimes, _notes), context);

    /// <summary>Gives the workbook at the target, or null if nothing of it is to stay.</summary>
    private Workbook? OpenToKeep(LakeEntry? existing, RunContext context)
    {
        if (existing is not { IsDirectory: false, Length: > 0 })
        {
            return null;
        }

        bool replacesFile = _target.Effect.RemovesOldRows && !HasOtherExtension;
        Workbook book;
        try
        {
            book = Workbook.Open(existing, context);
        }
        catch (LakeException error) when (replacesFile && _sheet is null && IsNoWorkbook(error))
        {
            return null;
        }

        bool isKept = false;
        try
        {
            string sheet = SheetIn(book);
            isKept = !replacesFile || book.Sheets.Exists(other => !ColumnNames.Comparer.Equals(other.Name, sheet));
            return isKept ? book : null;
        }
        finally
        {
            (isKept ? null : book)?.Dispose();
        }

        static bool IsNoWorkbook(LakeException error) =>
            error.Id == FormatErrors.WrongFormat || error.Id == FormatErrors.DamagedFile;
    }

    private string SheetIn(Workbook book)
    {
        if (_sheet is not null)
        {
            return _sheet;
        }

        List<Sheet> used = book.Sheets.FindAll(sheet => !sheet.HasGrid || book.HasCells(sheet));
        return used.Count > 1
            ? throw ExcelErrors.WhichSheet(book.Address, used.Select(sheet => sheet.Name))
            : used.Concat(book.Sheets).FirstOrDefault()?.Name ?? UsualSheet;
    }

    private void WriteInto(
        Workbook book, LakeSchema schema, IEnumerable<Batch> batches, Stream output, RunContext context)
    {
        string name = SheetIn(book);
        Sheet? sheet = book.Sheets.Find(sheet => ColumnNames.Comparer.Equals(sheet.Name, name));
        if (sheet is not null && (!sheet.HasGrid || book.TablesOf(sheet).Count > 0))
        {
            string reason = sheet.HasGrid ? "has an Excel table, which formulas may depend on" : "has no cells";
            throw ExcelErrors.SheetIsFixed(book.Address, sheet.Name, reason);
        }

        _hasAddedSheet = sheet is null && schema.Count > 0;
        SheetEnd? end = sheet is not null && _target.Effect.KeepsOldRows
            ? SheetEnd.Find(book, sheet, schema)
            : null;
        using var scratch = new BufferedStream(ScratchFile.Create());
        SheetWriter writer = NewWriter(name, book.Dates, context);
        int rows = writer.Write(schema, batches, scratch, end);
        end?.CheckRoomFor(rows);
        using var written = WorkbookFile.Open(book.Address, scratch, context.Cancellation);
        new WorkbookEdit(book, written).Write(name, sheet, end is null ? null : (end.LastRow, rows), output);
    }
}

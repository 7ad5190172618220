using System.Text;
using LakeEtl.Engine.Formats.Excel.Package;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>Takes the rows of one sheet's table into the result, or rejects them.</summary>
internal sealed class SheetScan(
    SourceFile file, SheetArea area, SheetLayout layout, ExcelRows result, RejectLog rejects, ExcelNotes notes)
{
    private const string SpellingAdvice =
        " For a country's way to write dates or amounts, declare a string and use Convert-LakeColumn -Culture.";

    private readonly ExcelOptions _options = result.Options;
    private readonly byte[][] _nullTexts = [.. result.Options.NullValues.Select(Encoding.UTF8.GetBytes)];

    private ExcelColumn?[] _columns = [];
    private int[] _lastRows = [];
    private int _next = layout.Top;
    private int _emptyRows;
    private string? _firstEmptyRow;
    private int _leftOut;
    private int _lastRow;
    private bool _hasFormula;

    /// <summary>Stops once the result is full.</summary>
    public void Read(List<SheetRow> sample, IEnumerable<SheetRow> rest, ISheetReader reader, RunContext context)
    {
        ILookup<int, (SheetRow Row, Cell Cell)> firstCells = CellsByColumn(sample);
        foreach ((int column, string name) in layout.Names)
        {
            Register(column, name).BeginSheet(firstCells[column]);
        }

        IEnumerable<SheetRow> rows = new TotalRows(area, layout, _options.SkipsTotals, notes)
            .Sift(sample.Concat(rest).Where(row => row.Number >= layout.Top));
        long rowsBefore = result.Count;
        foreach (SheetRow row in result.IsFull ? [] : rows)
        {
            _leftOut += row.LeftOutAbove;
            if (row.IsBlank && _options.KeepsEmptyRows != true)
            {
                continue;
            }

            PassEmptyRows(row.Number);
            if (result.IsFull)
            {
                break;
            }

            Take(row);
            if (result.IsFull)
            {
                break;
            }

            if (row.Number % 1024 == 0)
            {
                context.Progress("Reading Excel", $"{file.Entry.Path.Name}, row {row.Number}", reader.FractionRead);
            }
        }

        result.EndSheet(_columns.OfType<ExcelColumn>(), hasRows: result.Count > rowsBefore);
        NoteOddRows(sample, reader.Merges);
    }

    private ILookup<int, (SheetRow Row, Cell Cell)> CellsByColumn(List<SheetRow> sample) => sample
        .Where(row => row.Number >= layout.Top)
        .SelectMany(row => row.Filled.Where(cell => !IsNull(row, cell)).Select(cell => (row, cell)))
        .ToLookup(found => found.cell.Column);

    private ExcelColumn Register(int column, string name)
    {
        if (column >= _columns.Length)
        {
            Array.Resize(ref _columns, column * 2);
            Array.Resize(ref _lastRows, column * 2);
        }

        return _columns[column] = result.ColumnNamed(name);
    }

    private ExcelColumn? ColumnOf(in Cell cell)
    {
        ExcelColumn? known = cell.Column < _columns.Length ? _columns[cell.Column] : null;
        return known ?? (cell.Kind == CellKind.EmptyText ? null : AddColumn(cell.Column));
    }

    private ExcelColumn AddColumn(int column)
    {
        string name = layout.Add(column);
        if (layout.HeaderRow is not null || _options.Header is not null)
        {
            notes.Add(ExcelWarning.Renamed, $"'{name}' (column {CellRange.NameOf(column)} of {area})");
        }

        return Register(column, name);
    }

    private void PassEmptyRows(int upTo)
    {
        int empty = Math.Max(upTo - _next - _leftOut, 0);
        if (empty > 0 && _options.KeepsEmptyRows is null)
        {
            _firstEmptyRow ??= _leftOut == 0 ? $"row {_next}" : $"above row {upTo}";
            _emptyRows += empty;
        }

        for (; empty > 0 && _options.KeepsEmptyRows == true && !result.IsFull; empty--)
        {
            result.EndRow(0);
        }

        _next = upTo + 1;
        _leftOut = 0;
    }

    // Whatever can fail comes first, so that a rejected row affects no type.
    private void Take(SheetRow row)
    {
        foreach (ref readonly Cell cell in row.Cells)
        {
            if (ColumnOf(cell) is { } column && !IsNull(row, cell) && !Check(row, cell, column))
            {
                result.TakeBackRow();
                return;
            }
        }

        foreach (ref readonly Cell cell in row.Cells)
        {
            _hasFormula |= cell.IsFormula && cell.Kind != CellKind.NoValue;
            if (cell.Kind != CellKind.EmptyText)
            {
                _lastRows[cell.Column] = row.Number;
            }

            if (ColumnOf(cell) is { Declared: null, IsWanted: true } column && !IsNull(row, cell))
            {
                column.MoveTo(result.Pending);
                column.Append(row, cell, area);
            }
        }

        _lastRow = row.Number;
        result.EndRow(row.Text.Length);
    }

    private bool IsNull(SheetRow row, in Cell cell)
    {
        foreach (byte[] text in _nullTexts)
        {
            if (row.BytesOf(cell).SequenceEqual(text))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Appends the value of a declared column. False if the row was rejected.</summary>
    private bool Check(SheetRow row, in Cell cell, ExcelColumn column)
    {
        if (cell.Kind == CellKind.NoValue)
        {
            return Reject(ExcelErrors.FormulaWithoutValue, row, cell,
                "has a formula that was saved without its value. Open and save the workbook in Excel, or read such "
                + $"cells as null with -NullValue '{SheetReader.NoValue}'.");
        }

        if (cell.Kind == CellKind.Error && column.Declared?.Kind != LakeKind.String)
        {
            return Reject(ExcelErrors.ErrorCell, row, cell,
                $"has the error {row.TextOf(cell)}. Correct the workbook, read such cells as null with "
                + $"-NullValue '{row.TextOf(cell)}', or declare the column as a string with -Schema.");
        }

        if (column.Declared is null)
        {
            return true;
        }

        column.MoveTo(result.Pending);
        return column.TryAppend(row, cell, area) is not { } reason || Reject(DataErrors.ValueDoesNotFit, row, cell,
            $"has the value '{DataErrors.Excerpt(row.TextOf(cell))}', which {reason}. "
            + "Declare another type with -Schema."
            + (cell.Kind == CellKind.Text ? SpellingAdvice : ""));
    }

    private bool Reject(ErrorId id, SheetRow row, Cell cell, string problem)
    {
        var record = new ByteBuffer();
        record.Append("{"u8);
        foreach (Cell own in row.Filled)
        {
            record.Append(record.Length > 1 ? ","u8 : default);
            JsonText.WriteString(ColumnOf(own)!.Name, record);
            record.Append(":"u8);
            JsonText.WriteString(row.BytesOf(own), record);
        }

        record.Append("}"u8);
        result.Spend(record.Length);
        string place = $"the cell {CellRange.NameOf(row.Number, cell.Column)} of the sheet '{area.Sheet.Name}'";
        rejects.Add(id, file, row.Number, $"{place}, in the column '{ColumnOf(cell)!.Name}', {problem}", record.Span);
        return false;
    }

    private void NoteOddRows(List<SheetRow> sample, List<CellRange> merges)
    {
        if (_emptyRows > 0)
        {
            notes.Add(ExcelWarning.EmptyRows, $"{_emptyRows} in {area} (the first is {_firstEmptyRow})");
        }

        if (new SideTables(area, layout, sample).Find(_lastRows) is { Count: > 1 } tables)
        {
            notes.Add(ExcelWarning.SideTables, $"in {area}, read each with {string.Join(" or ", tables)}");
        }

        if (_hasFormula && area.Book.AwaitsCalculation)
        {
            notes.Add(ExcelWarning.Uncalculated, area.Book.Address);
        }

        var data = new CellRange(layout.Top, layout.Left, _lastRow, layout.Names.Keys.LastOrDefault());
        foreach (CellRange merge in merges.Where(merge => _lastRow > 0 && merge.Overlaps(data)).Take(1))
        {
            notes.Add(ExcelWarning.Merges, $"such as {merge} in {area}");
        }
    }
}

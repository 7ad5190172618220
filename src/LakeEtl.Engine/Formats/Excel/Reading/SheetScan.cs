using System.Text;
using LakeEtl.Engine.Formats.Excel.Package;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>Takes the rows of one sheet's table into the result, or rejects them.</summary>
internal sealed class SheetScan(
    SourceFile file, SheetArea area, SheetLayout layout, ExcelRows result, RejectLog rejects, ExcelNotes notes)
{
    private readonly ExcelOptions _options = result.Options;
    private readonly byte[][] _nullTexts = [.. result.Options.NullValues.Select(Encoding.UTF8.GetBytes)];
    private readonly SheetRow _last = new();
    private readonly List<SheetTable> _totalled =
        area.IsGiven ? [] : area.Book.TablesOf(area.Sheet).FindAll(table => table.TotalsRows > 0);

    private ExcelColumn?[] _columns = [];
    private int _next = layout.Top;
    private int _emptyRows;
    private int _firstEmptyRow;
    private bool _hasFormula;

    /// <summary>Stops once the result is full.</summary>
    public void Read(IEnumerable<SheetRow> rows, ISheetReader reader, RunContext context)
    {
        foreach ((int column, string name) in layout.Names)
        {
            Register(column, name);
        }

        long rowsBefore = result.Count;
        foreach (SheetRow row in rows.TakeWhile(_ => !result.IsFull))
        {
            if (row.Number < layout.Top || (row.IsBlank && _options.KeepsEmptyRows != true))
            {
                continue;
            }

            PassEmptyRows(row.Number);
            if (result.IsFull)
            {
                break;
            }

            Take(row);
            if (row.Number % 1024 == 0)
            {
                context.Progress("Reading Excel", $"{file.Entry.Path.Name}, row {row.Number}", reader.FractionRead);
            }
        }

        result.EndSheet(_columns.OfType<ExcelColumn>(), hasRows: result.Count > rowsBefore);
        NoteOddRows(reader.Merges);
    }

    private ExcelColumn Register(int column, string name)
    {
        if (column >= _columns.Length)
        {
            Array.Resize(ref _columns, column * 2);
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
            notes.Add(ExcelDoubt.Renamed, $"'{name}' (column {CellRange.NameOf(column)} of {area})");
        }

        return Register(column, name);
    }

    private void PassEmptyRows(int upTo)
    {
        if (upTo > _next && _options.KeepsEmptyRows is null)
        {
            _firstEmptyRow = _emptyRows == 0 ? _next : _firstEmptyRow;
            _emptyRows += upTo - _next;
        }

        for (; _next < upTo && _options.KeepsEmptyRows == true && !result.IsFull; _next++)
        {
            result.EndRow(0);
        }

        _next = upTo + 1;
    }

    // Whatever can fail comes first, so that a rejected row affects no type.
    private void Take(SheetRow row)
    {
        if (_totalled.Count > 0 && IsTableTotals(row))
        {
            return;
        }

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
            if (ColumnOf(cell) is { Declared: null, IsWanted: true } column && !IsNull(row, cell))
            {
                column.MoveTo(result.Pending);
                column.Append(row, cell, area);
            }
        }

        _last.CopyFrom(row);
        result.EndRow(row.Text.Length);
    }

    // Beside a table, the same row may have other data.
    private bool IsTableTotals(SheetRow row)
    {
        if (row.IsBlank || _totalled.Find(HoldsAsTotals) is not { } table)
        {
            return false;
        }

        notes.Add(ExcelDoubt.TableTotals, $"row {row.Number} of '{table.Name}' in {area}");
        return true;

        bool HoldsAsTotals(SheetTable table) => row.Number > table.Data.Bottom
            && row.Number <= table.Cells.Bottom
            && row.Filled.All(cell => cell.Column >= table.Cells.Left && cell.Column <= table.Cells.Right);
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
            + "Declare another type with -Schema.");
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

    private void NoteOddRows(List<CellRange> merges)
    {
        if (_emptyRows > 0)
        {
            notes.Add(ExcelDoubt.EmptyRows, $"{_emptyRows} in {area} (the first is row {_firstEmptyRow})");
        }

        if (area.Table is null && !result.IsFull && SheetLayout.LooksLikeTotals(_last))
        {
            notes.Add(ExcelDoubt.Totals, $"row {_last.Number} of {area}");
        }

        if (_hasFormula && area.Book.AwaitsCalculation)
        {
            notes.Add(ExcelDoubt.Uncalculated, area.Book.Address);
        }

        var data = new CellRange(layout.Top, layout.Left, _last.Number, layout.Names.Keys.LastOrDefault());
        foreach (CellRange merge in merges.Where(merge => _last.Number > 0 && merge.Overlaps(data)).Take(1))
        {
            notes.Add(ExcelDoubt.Merges, $"such as {merge} in {area}");
        }
    }
}

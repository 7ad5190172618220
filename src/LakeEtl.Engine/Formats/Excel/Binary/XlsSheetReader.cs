using System.Buffers.Binary;
using LakeEtl.Engine.Formats.Excel.Package;
using LakeEtl.Engine.Formats.Excel.Reading;

namespace LakeEtl.Engine.Formats.Excel.Binary;

/// <summary>
/// Reads a sheet of an .xls workbook. Some programs write its cells in any order, so they are listed and sorted first.
/// </summary>
internal sealed class XlsSheetReader(XlsWorkbook book, Sheet sheet, XlsRecords records, CellRange range)
    : SheetShape, ISheetReader
{
    private const int ShortNumberBytes = 6;

    private readonly CellWriter _writer = new(book);
    private readonly BinaryFormulas _formulas = new(isXlsb: false);
    private readonly List<Place> _cells = [];
    private readonly HashSet<int> _hiddenRows = [];
    private bool _hasResult;
    private bool _asksForCalculation;
    private int _next;

    /// <summary>What a formula's eight bytes hold if they are no number.</summary>
    private enum FormulaResult
    {
        Text,
        Bool,
        Error,
        EmptyText,
        Number,
    }

    public double FractionRead => (double)_next / Math.Max(_cells.Count, 1);

    private bool IsAtFormula => records.Type is XlsRecord.Formula or XlsRecord.Formula3 or XlsRecord.Formula4;

    private bool IsAtCell => IsAtFormula || IsAtExcel2Cell || records.Type is XlsRecord.Number or XlsRecord.ShortNumber
        or XlsRecord.ShortNumbers or XlsRecord.Label or XlsRecord.RichLabel or XlsRecord.SharedLabel
        or XlsRecord.BoolOrError;

    private bool IsAtExcel2Cell => records.Type is >= XlsRecord.Integer2 and <= XlsRecord.BoolOrError2
        || (records.Type == XlsRecord.Formula && book.Version == 2);

    public bool HasCells()
    {
        Start();
        while (records.NextOwn())
        {
            if (IsAtCell)
            {
                return true;
            }
        }

        return false;
    }

    public IEnumerable<SheetRow> Rows()
    {
        Survey();
        while (_next < _cells.Count)
        {
            int row = _cells[_next].Row;
            _writer.BeginRow(row, _hiddenRows.Contains(row));
            for (; _next < _cells.Count && _cells[_next].Row == row; _next++)
            {
                // Of a cell that was written twice, Excel shows the later value.
                Place cell = _cells[_next];
                Place following = _next + 1 < _cells.Count ? _cells[_next + 1] : default;
                if (following.Row != row || following.Column != cell.Column)
                {
                    ReadCell(cell);
                }
            }

            yield return _writer.Row;
        }
    }

    public void Dispose() => _cells.Clear();

    private static FormulaResult KindOf(ReadOnlySpan<byte> result) =>
        result is [< (byte)FormulaResult.Number, .., 0xFF, 0xFF] ? (FormulaResult)result[0] : FormulaResult.Number;

    private void Start()
    {
        records.Next();
        if (!records.IsBegin)
        {
            throw Damaged("is not where the workbook says");
        }
    }

    private void Survey()
    {
        Start();
        while (records.NextOwn())
        {
            switch (records.Type)
            {
                case var _ when IsAtCell:
                    ListCells();
                    break;
                case XlsRecord.Row when records.Remaining >= 14:
                    NoteRow();
                    break;
                case XlsRecord.Columns when records.Remaining >= 10:
                    NoteColumns();
                    break;
                case XlsRecord.Merges:
                    NoteMerges();
                    break;
                case XlsRecord.SharedFormula when book.Version == XlsWorkbook.Excel97:
                    NoteSharedFormula();
                    break;
                case XlsRecord.Uncalculated:
                    book.AwaitsCalculation = true;
                    break;
            }
        }

        // Programs that calculate ask for a calculation too, so the request counts only beside stand-in values.
        book.AwaitsCalculation |= _asksForCalculation && !_hasResult && book.Dates != DateSystem.Calc1900;
        _cells.Sort();
    }

    private void ListCells()
    {
        int row = records.ReadUInt16() + 1;
        int first = records.ReadUInt16() + 1;
        int last = records.Type == XlsRecord.ShortNumbers ? first + (records.Remaining / ShortNumberBytes) - 1 : first;
        if (last > ExcelLimits.Columns)
        {
            throw Damaged($"has a cell out of place in row {row}");
        }

        if (row >= range.Top && row <= range.Bottom)
        {
            for (int column = Math.Max(first, range.Left); column <= Math.Min(last, range.Right); column++)
            {
                _cells.Add(new Place(row, column, records.Offset));
            }
        }

        if (IsAtFormula)
        {
            ReadFormat();
            ReadOnlySpan<byte> result = records.Take(8);
            _hasResult |= KindOf(result) != FormulaResult.EmptyText && result.ContainsAnyExcept((byte)0);
            _asksForCalculation |= (records.ReadByte() & 2) != 0;
        }
    }

    private void NoteRow()
    {
        const int hiddenFlag = 0x20;
        int row = records.ReadUInt16() + 1;
        records.Skip(10);
        if ((records.ReadByte() & hiddenFlag) != 0)
        {
            _hiddenRows.Add(row);
        }
    }

    private void NoteColumns()
    {
        (int first, int last, int width) = (records.ReadUInt16(), records.ReadUInt16(), records.ReadUInt16());
        records.Skip(2);
        if ((records.ReadByte() & 1) != 0 || width == 0)
        {
            HideColumns(first + 1, last + 1);
        }
    }

    private void NoteMerges()
    {
        for (int count = records.ReadUInt16(); count > 0 && records.HasMore(); count--)
        {
            (int top, int bottom) = (records.ReadUInt16(), records.ReadUInt16());
            (int left, int right) = (records.ReadUInt16(), records.ReadUInt16());
            AddMerge(new CellRange(top + 1, left + 1, bottom + 1, right + 1));
        }
    }

    private void NoteSharedFormula()
    {
        (int top, int bottom) = (records.ReadUInt16(), records.ReadUInt16());
        (int left, int right) = (records.ReadByte(), records.ReadByte());
        records.Skip(2);
        _formulas.Share(ReadTokens(), new CellRange(top + 1, left + 1, bottom + 1, right + 1));
    }

    private ReadOnlySpan<byte> ReadTokens() =>
        records.Remaining < 2 ? default : records.Take(Math.Min(records.ReadUInt16(), records.Remaining));

    private CellFormat ReadFormat() =>
        IsAtExcel2Cell ? book.Format(records.Take(3)[1] & 0x3F) : book.FormatOfStyle(records.ReadUInt16());

    private void ReadCell(Place cell)
    {
        records.MoveTo(cell.Offset);
        records.Skip(2);
        records.Skip((cell.Column - 1 - records.ReadUInt16()) * ShortNumberBytes);
        CellFormat format = ReadFormat();
        switch (records.Type)
        {
            case XlsRecord.Number or XlsRecord.Number2:
                _writer.WriteNumber(records.ReadDouble(), format);
                break;
            case XlsRecord.ShortNumber or XlsRecord.ShortNumbers:
                _writer.WriteNumber(records.ReadShortNumber(), format);
                break;
            case XlsRecord.Integer2:
                _writer.WriteNumber(records.ReadUInt16(), format);
                break;
            case XlsRecord.SharedLabel:
                bool isKnown = book.TryAppendShared(records.ReadInt32(), _writer.Row.Text);
                _writer.Wrote(isKnown ? CellKind.Text : throw Damaged($"lacks the text of {cell}"));
                break;
            case XlsRecord.Label or XlsRecord.RichLabel:
                _writer.WriteText(book.ReadText(records, records.ReadUInt16()));
                break;
            case XlsRecord.Label2:
                _writer.WriteText(book.Decode(records.Take(records.ReadByte())));
                break;
            case XlsRecord.BoolOrError or XlsRecord.BoolOrError2:
                WriteBoolOrError(records.ReadByte(), isError: records.ReadByte() != 0);
                break;
            default:
                ReadFormula(cell, format);
                return;
        }

        _writer.EndCell(cell.Column);
    }

    private void WriteBoolOrError(byte value, bool isError)
    {
        if (isError)
        {
            _writer.WriteText(RecordReader.ErrorName(value), CellKind.Error);
        }
        else
        {
            _writer.WriteBool(value != 0);
        }
    }

    private void ReadFormula(Place cell, CellFormat format)
    {
        const int flagsAndChainBytes = 6;
        ReadOnlySpan<byte> result = records.Take(8);
        records.Skip(Math.Min(flagsAndChainBytes, records.Remaining));
        bool isTotal = book.Version == XlsWorkbook.Excel97 && _formulas.IsTotal(ReadTokens(), cell.Row, cell.Column);
        switch (KindOf(result))
        {
            case FormulaResult.Number:
                _writer.WriteNumber(BinaryPrimitives.ReadDoubleLittleEndian(result), format);
                break;
            case FormulaResult.Bool or FormulaResult.Error:
                WriteBoolOrError(result[2], isError: KindOf(result) == FormulaResult.Error);
                break;

            // The format has no way to leave a value out, so libraries such as xlwt give every formula "".
            case FormulaResult.EmptyText when book.IsFromLibrary && !_hasResult:
                _writer.WriteNoValue();
                break;
            case FormulaResult.EmptyText:
                _writer.WriteText("");
                break;
            default:
                ReadFormulaText();
                break;
        }

        _writer.EndCell(cell.Column, isFormula: true, isTotal);
    }

    // A formula's text has a record of its own, which may follow that of a shared or an array formula.
    private void ReadFormulaText()
    {
        while (records.NextOwn() && !IsAtCell)
        {
            if (records.Type is XlsRecord.FormulaText or XlsRecord.FormulaText2)
            {
                int length = records.Type == XlsRecord.FormulaText ? records.ReadUInt16() : records.ReadByte();
                _writer.WriteText(book.ReadText(records, length));
                return;
            }
        }

        _writer.WriteNoValue();
    }

    private LakeException Damaged(string problem) =>
        ExcelErrors.Damaged(book.Address, $"the sheet '{sheet.Name}' {problem}");

    /// <param name="Offset">Where the cell's record starts.</param>
    private readonly record struct Place(int Row, int Column, int Offset) : IComparable<Place>
    {
        public int CompareTo(Place other) => (Row, Column, Offset).CompareTo((other.Row, other.Column, other.Offset));

        public override string ToString() => CellRange.NameOf(Row, Column);
    }
}

using LakeEtl.Engine.Formats.Excel.Package;
using LakeEtl.Engine.Formats.Excel.Reading;

namespace LakeEtl.Engine.Formats.Excel.Binary;

/// <summary>Reads a sheet of an .xlsb workbook, in which each row's record is followed by those of its cells.</summary>
internal sealed class XlsbSheetReader(XlsbWorkbook book, XlsbRecords records, CellRange range)
    : SheetShape, ISheetReader
{
    private readonly CellWriter _writer = new(book);
    private readonly BinaryFormulas _formulas = new(isXlsb: true);
    private int _column;
    private bool _awaitsSharedFormula;

    public double FractionRead => records.Part.FractionRead;

    private int Row => _writer.Row.Number;

    public IEnumerable<SheetRow> Rows()
    {
        bool hasEnded = false;
        while (records.Next())
        {
            EndSharedFormula();
            hasEnded |= records.Type == XlsbRecord.EndOfSheet;
            if (records.Type == XlsbRecord.Row && !_writer.Row.Cells.IsEmpty)
            {
                yield return _writer.Row;
            }

            ReadRecord();
        }

        if (!hasEnded)
        {
            throw records.CutOff();
        }

        if (!_writer.Row.Cells.IsEmpty)
        {
            yield return _writer.Row;
        }
    }

    public void Dispose() => records.Dispose();

    private void ReadRecord()
    {
        switch (records.Type)
        {
            case XlsbRecord.Row:
                BeginRow();
                break;
            case <= XlsbRecord.FormulaError or XlsbRecord.RichText:
                ReadCell(records.Type, records.ReadInt32() + 1);
                break;
            case <= XlsbRecord.NextSharedText:
                ReadCell(XlsbRecord.Blank + (records.Type - XlsbRecord.NextBlank), _column + 1);
                break;
            case XlsbRecord.Columns:
                NoteColumns();
                break;
            case XlsbRecord.Merge:
                AddMerge(records.ReadRange());
                break;
        }
    }

    private void BeginRow()
    {
        const int hiddenFlag = 0x10;
        int number = records.ReadInt32() + 1;
        if (number <= Row || number > ExcelLimits.Rows)
        {
            throw records.Part.Damaged($"has a row {number} after row {Row}");
        }

        _writer.BeginRow(number, isHidden: (records.Take(8)[^1] & hiddenFlag) != 0);
        _column = 0;
    }

    private void NoteColumns()
    {
        (int first, int last, int width) = (records.ReadInt32(), records.ReadInt32(), records.ReadInt32());
        if ((records.Take(5)[^1] & 1) != 0 || width == 0)
        {
            HideColumns(first + 1, last + 1);
        }
    }

    private void ReadCell(XlsbRecord type, int column)
    {
        _column = Row > 0 && column > _column && column <= ExcelLimits.Columns
            ? column
            : throw records.Part.Damaged($"has a cell out of place in row {Row}");
        if (!range.Overlaps(new CellRange(Row, column, Row, column)))
        {
            return;
        }

        int style = records.ReadInt32() & 0xFFFFFF;
        WriteValue(type, style < book.Formats.Length ? book.Formats[style] : CellFormat.General);
        if (type is not (>= XlsbRecord.FormulaText and <= XlsbRecord.FormulaError))
        {
            _writer.EndCell(column);
            return;
        }

        records.Take(2);
        ReadOnlySpan<byte> tokens = records.ReadTokens();
        _awaitsSharedFormula = BinaryFormulas.IsShared(tokens);
        if (!_awaitsSharedFormula)
        {
            _writer.EndCell(column, isFormula: true, _formulas.IsTotal(tokens, Row, column));
        }
    }

    // A shared formula comes after the first cell that refers to it.
    private void EndSharedFormula()
    {
        if (records.Type == XlsbRecord.SharedFormula)
        {
            CellRange cells = records.ReadRange();
            _formulas.Share(records.ReadTokens(), cells);
        }

        if (_awaitsSharedFormula)
        {
            _awaitsSharedFormula = false;
            _writer.EndCell(_column, isFormula: true, _formulas.IsSharedTotal(Row, _column));
        }
    }

    private void WriteValue(XlsbRecord type, CellFormat format)
    {
        switch (type)
        {
            case XlsbRecord.ShortNumber:
                _writer.WriteNumber(records.ReadShortNumber(), format);
                break;
            case XlsbRecord.Number or XlsbRecord.FormulaNumber:
                _writer.WriteNumber(records.ReadDouble(), format);
                break;
            case XlsbRecord.Bool or XlsbRecord.FormulaBool:
                _writer.WriteBool(records.ReadByte() != 0);
                break;
            case XlsbRecord.Error or XlsbRecord.FormulaError:
                _writer.WriteText(RecordReader.ErrorName(records.ReadByte()), CellKind.Error);
                break;
            case XlsbRecord.Text or XlsbRecord.FormulaText:
                _writer.WriteText(records.ReadText());
                break;
            case XlsbRecord.RichText:
                records.ReadByte();
                _writer.WriteText(records.ReadText());
                break;
            case XlsbRecord.SharedText:
                _writer.Wrote(book.Strings.TryAppend(records.ReadInt32(), _writer.Row.Text)
                    ? CellKind.Text
                    : throw records.Part.Damaged($"lacks the text of {CellRange.NameOf(Row, _column)}"));
                break;
        }
    }
}

using System.Buffers.Text;
using System.Text;
using LakeEtl.Engine.Formats.Excel.Package;

namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>
/// Reads the cells of a range, row by row. A sheet's own note of its size is often wrong, and is ignored.
/// </summary>
internal sealed class SheetReader(Workbook book, Sheet sheet, CellRange range) : ISheetReader
{
    /// <summary>The text of a formula without a value, by which <c>-NullValue</c> can name it.</summary>
    public const string NoValue = "#NOVALUE";

    private const int MostMerges = 100_000;

    private readonly XmlScanner _xml = new(book.File.OpenPart(sheet.Part));
    private readonly CellFormat[] _formats = book.Formats;
    private readonly SheetRow _row = new();
    private readonly ByteBuffer _stored = new();
    private readonly ByteBuffer _formula = new();
    private readonly HashSet<int> _sharedTotals = [];
    private int _lastColumn;

    private enum CellType
    {
        Number,
        SharedText,
        Text,
        Bool,
        Error,
        IsoDate,
    }

    public List<CellRange> Merges { get; } = [];

    public HashSet<int> HiddenColumns { get; } = [];

    public double FractionRead => _xml.Part.FractionRead;

    public IEnumerable<SheetRow> Rows()
    {
        while (_xml.Next())
        {
            if (_xml.Starts("row"u8))
            {
                // Some programs write a row in pieces, so it ends only where another starts.
                int number = NextRow();
                if (number > _row.Number)
                {
                    if (!_row.Cells.IsEmpty)
                    {
                        yield return _row;
                    }

                    bool wasHidden = _row.IsHidden && _row.Number >= range.Top;
                    int hiddenAbove = _row.Cells.IsEmpty ? _row.HiddenAbove + (wasHidden ? 1 : 0) : 0;
                    _row.Begin(number);
                    _row.HiddenAbove = hiddenAbove;
                    _lastColumn = 0;
                }

                _row.IsHidden |= IsHidden("ht"u8);
                ReadCells();
            }
            else if (_xml.Starts("col"u8) && IsHidden("width"u8))
            {
                HideColumns();
            }
            else if (_xml.Starts("mergeCell"u8) && Merges.Count < MostMerges)
            {
                Merges.Add(CellRange.Parse(_xml.TextOf("ref"u8)) ?? default);
            }
            else if (_xml.Starts("extLst"u8) || _xml.Starts("anchor"u8))
            {
                // The place of a control on the sheet has a "row" too.
                _xml.SkipElement();
            }
        }

        if (!_row.Cells.IsEmpty)
        {
            yield return _row;
        }
    }

    public void Dispose() => _xml.Dispose();

    private static bool TryReadIndex(ReadOnlySpan<byte> text, out int index) =>
        Utf8Parser.TryParse(text, out index, out int used) && used == text.Length;

    private bool IsHidden(ReadOnlySpan<byte> size) =>
        _xml.BytesOf("hidden"u8) is [(byte)'1' or (byte)'t', ..] || _xml.BytesOf(size) is [(byte)'0'];

    private void HideColumns()
    {
        int first = Math.Max(_xml.NumberOf("min"u8) ?? 1, 1);
        int last = Math.Min(_xml.NumberOf("max"u8) ?? 0, ExcelLimits.Columns);
        for (int column = first; column <= last; column++)
        {
            HiddenColumns.Add(column);
        }
    }

    private int NextRow()
    {
        int number = TryReadIndex(_xml.BytesOf('r'), out int given) ? given : _row.Number + 1;
        return number < Math.Max(_row.Number, 1) || number > ExcelLimits.Rows
            ? throw Damaged($"has a row {number} after row {_row.Number}")
            : number;
    }

    private void ReadCells()
    {
        if (_xml.IsEmpty || _row.Number < range.Top || _row.Number > range.Bottom)
        {
            _xml.SkipElement();
            return;
        }

        for (int depth = _xml.Depth; _xml.NextInside(depth);)
        {
            if (_xml.Name is [(byte)'c'])
            {
                _lastColumn = NextColumn(_lastColumn);
                ReadCell(_lastColumn);
            }
        }
    }

    private int NextColumn(int last)
    {
        int column = CellRange.ColumnOf(_xml.BytesOf('r')) is > 0 and int given ? given : last + 1;
        return column <= last || column > ExcelLimits.Columns
            ? throw Damaged($"has a cell out of place in row {_row.Number}")
            : column;
    }

    private void ReadCell(int column)
    {
        if (_xml.IsEmpty || column < range.Left || column > range.Right)
        {
            _xml.SkipElement();
            return;
        }

        CellType type = TypeOf(_xml.BytesOf('t'), column);
        int style = TryReadIndex(_xml.BytesOf('s'), out int given) ? given : 0;
        CellFormat format = (uint)style < (uint)_formats.Length ? _formats[style] : CellFormat.General;
        int start = _row.Text.Length;
        bool isFormula = false, isTotal = false, hasValue = false, isInline = false;
        _stored.Clear();
        for (int depth = _xml.Depth; _xml.NextInside(depth);)
        {
            switch (_xml.Name)
            {
                case [(byte)'v']:
                    _xml.ReadText(_stored);
                    hasValue = true;
                    break;
                case [(byte)'i', (byte)'s']:
                    SharedStrings.ReadRuns(_xml, _row.Text);
                    isInline = true;
                    break;
                case [(byte)'f']:
                    isFormula = true;
                    isTotal = ReadsTotal(column);
                    break;
            }
        }

        double number = double.NaN;
        CellKind kind = isInline ? CellKind.Text : CellKind.None;
        if (hasValue && !isInline)
        {
            kind = WriteValue(type, format, ref number) ?? throw BadValue(column);
        }

        if (kind == CellKind.None && isFormula)
        {
            kind = CellKind.NoValue;
            ValueText.TryWriteString(NoValue, _row.Text);
        }

        Add(new Cell(column, kind, start, _row.Text.Length - start, number, isFormula) { IsTotal = isTotal });
    }

    // A formula that was filled into other cells is written out only in the first of them.
    private bool ReadsTotal(int column)
    {
        int? shared = _xml.NumberOf("si"u8);
        _formula.Clear();
        _xml.ReadText(_formula);
        if (_formula.Length == 0)
        {
            return shared is not null && _sharedTotals.Contains(shared.Value);
        }

        bool isTotal = TotalFormula.Matches(_formula.Span, _row.Number, column);
        if (isTotal && shared is not null)
        {
            _sharedTotals.Add(shared.Value);
        }

        return isTotal;
    }

    private void Add(Cell cell)
    {
        if (_row.Text.Length > Limits.RecordBytes)
        {
            throw ExcelLimits.TooLarge(book.Address, $"row {_row.Number} of the sheet '{sheet.Name}'");
        }

        if (cell.Kind != CellKind.None)
        {
            _row.Add(cell.Length == 0 ? cell with { Kind = CellKind.EmptyText } : cell);
        }
    }

    private CellType TypeOf(ReadOnlySpan<byte> type, int column) => type switch
    {
        [] or [(byte)'n'] => CellType.Number,
        [(byte)'s'] => CellType.SharedText,
        [(byte)'b'] => CellType.Bool,
        [(byte)'e'] => CellType.Error,
        [(byte)'d'] => CellType.IsoDate,
        _ when type.SequenceEqual("inlineStr"u8) || type.SequenceEqual("str"u8) => CellType.Text,
        _ => throw Damaged($"has a cell of no known type at {CellRange.NameOf(_row.Number, column)}"),
    };

    /// <summary>Adds the stored value to the row's text. Null if it is not what the cell's type says.</summary>
    private CellKind? WriteValue(CellType type, CellFormat format, ref double number)
    {
        ByteBuffer text = _row.Text;
        if (type == CellType.Text)
        {
            EscapedText.Unescape(_stored, 0);
            text.Append(_stored.Span);
            return CellKind.Text;
        }

        ReadOnlySpan<byte> value = _stored.Span[Ascii.Trim(_stored.Span)];
        switch (type)
        {
            case var _ when value.IsEmpty:
                return CellKind.None;
            case CellType.Number when format.Meaning == Meaning.Number:
                return CellNumbers.TryWrite(value, text) ? CellKind.Number : null;
            case CellType.Number:
                return CellNumbers.TryRead(value, out number) ? WriteFormatted(number, format) : null;
            case CellType.SharedText:
                return TryReadIndex(value, out int index) && book.Strings.TryAppend(index, text) ? CellKind.Text : null;
            case CellType.Bool:
                bool isTrue = value is [(byte)'1'] || Ascii.EqualsIgnoreCase(value, "true"u8);
                bool isFalse = value is [(byte)'0'] || Ascii.EqualsIgnoreCase(value, "false"u8);
                ValueText.WriteBool(isTrue, text);
                return isTrue || isFalse ? CellKind.Bool : null;
            case CellType.IsoDate:
                return CellDates.WriteIso(_stored.ToString().Trim(), format.Meaning, text);
            default:
                text.Append(value);
                return CellKind.Error;
        }
    }

    private CellKind WriteFormatted(double number, CellFormat format) => format.Meaning == Meaning.Code
        ? CellNumbers.WriteCode(number, format.Pattern, _row.Text)
        : CellDates.Write(number, format.Meaning, book.Dates, _row.Text);

    private LakeException BadValue(int column) => Damaged(
        $"has '{DataErrors.Excerpt(_stored.ToString())}' at {CellRange.NameOf(_row.Number, column)}, which is no "
        + "value of that cell's type");

    private LakeException Damaged(string problem) =>
        ExcelErrors.Damaged(book.Address, $"the sheet '{sheet.Name}' {problem}");
}

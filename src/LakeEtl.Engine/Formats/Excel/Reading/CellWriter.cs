using System.Text.RegularExpressions;
using LakeEtl.Engine.Formats.Excel.Package;

namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>Fills a row from typed values. Each cell is one call that writes it, then <see cref="EndCell"/>.</summary>
internal sealed partial class CellWriter(IWorkbook book)
{
    private CellKind _kind;
    private double _number = double.NaN;
    private int _start;

    public SheetRow Row { get; } = new();

    /// <summary>Half a character has no UTF-8, so it gets the escape that an .xlsx workbook has for it.</summary>
    public static void Encode(ReadOnlySpan<char> text, ByteBuffer output)
    {
        if (!ValueText.TryWriteString(text, output))
        {
            ValueText.TryWriteString(HalfCharacter().Replace(text.ToString(), Escape), output);
        }

        static string Escape(Match half) => FormattableString.Invariant($"_x{(int)half.Value[0]:X4}_");
    }

    public void BeginRow(int number, bool isHidden)
    {
        Row.Begin(number);
        Row.IsHidden = isHidden;
        _start = 0;
    }

    /// <summary>Notes the kind of a value that the caller has added to the row's text.</summary>
    public void Wrote(CellKind kind) => _kind = kind;

    public void WriteText(ReadOnlySpan<char> text, CellKind kind = CellKind.Text)
    {
        Encode(text, Row.Text);
        _kind = kind;
    }

    public void WriteBool(bool value)
    {
        ValueText.WriteBool(value, Row.Text);
        _kind = CellKind.Bool;
    }

    public void WriteNoValue() => WriteText(SheetReader.NoValue, CellKind.NoValue);

    public void WriteNumber(double number, CellFormat format)
    {
        if (format.Meaning == Meaning.Number)
        {
            CellNumbers.Write(number, Row.Text);
            _kind = CellKind.Number;
            return;
        }

        _number = number;
        _kind = format.Meaning == Meaning.Code
            ? CellNumbers.WriteCode(number, format.Pattern, Row.Text)
            : CellDates.Write(number, format.Meaning, book.Dates, Row.Text);
    }

    /// <summary>Writes a number that is stored as text, and may have more digits than a double.</summary>
    public bool TryWriteNumber(ReadOnlySpan<byte> stored, CellFormat format)
    {
        if (!CellNumbers.TryRead(stored, out double number))
        {
            return false;
        }

        if (format.Meaning == Meaning.Number || Math.Abs(number) > NumberShape.LargestSafeInteger)
        {
            _kind = CellKind.Number;
            return CellNumbers.TryWrite(stored, Row.Text);
        }

        WriteNumber(number, format);
        return true;
    }

    /// <summary>Without a value since the last call, it adds nothing.</summary>
    public void EndCell(int column, bool isFormula = false, bool isTotal = false)
    {
        if (Row.Text.Length > Limits.RecordBytes)
        {
            throw ExcelLimits.TooLarge(book.Address, $"row {Row.Number}");
        }

        int length = Row.Text.Length - _start;
        if (_kind != CellKind.None)
        {
            CellKind kind = length == 0 ? CellKind.EmptyText : _kind;
            Row.Add(new Cell(column, kind, _start, length, _number, isFormula) { IsTotal = isTotal });
        }

        _kind = CellKind.None;
        _number = double.NaN;
        _start = Row.Text.Length;
    }

    [GeneratedRegex(@"[\uD800-\uDBFF](?![\uDC00-\uDFFF])|(?<![\uD800-\uDBFF])[\uDC00-\uDFFF]")]
    private static partial Regex HalfCharacter();
}

using System.Text;
using System.Text.RegularExpressions;
using LakeEtl.Engine.Formats.Excel.Package;
using LakeEtl.Engine.Formats.Excel.Reading;

namespace LakeEtl.Engine.Formats.Excel.Markup;

/// <summary>
/// The open cell of an HTML table. Its value is what the attributes of Excel or LibreOffice say, or else its text,
/// which has a type only in a form that means the same everywhere. That text keeps its spelling.
/// </summary>
internal sealed partial class HtmlCell
{
    private const string LongTable = "#TABLE!";
    private const char FixedSpace = '\u00A0';

    private readonly StringBuilder _text = new();
    private readonly ByteBuffer _bytes = new();
    private HtmlStyle _style;
    private string? _number;
    private string? _givenText;
    private string? _truth;
    private string? _error;
    private string? _formula;
    private char? _gap;

    /// <summary>True within an element whose spaces all count.</summary>
    public bool KeepsSpaces { get; set; }

    /// <param name="isTextByDefault">Excel says so for a table in which it has marked all other values.</param>
    public void Begin(HtmlTag tag, HtmlStyle style, bool isTextByDefault)
    {
        _text.Clear();
        _gap = null;
        KeepsSpaces = false;
        _number = tag["x:num"] ?? tag["sdval"];
        _givenText = tag["x:str"];
        _truth = tag["x:bool"];
        _error = tag["x:err"];
        _formula = tag["x:fmla"];
        _style = style;
        if (tag["sdnum"]?.Split(';', 3) is [_, _, string code])
        {
            _truth = code == "BOOLEAN" ? _number : _truth;
            _style = style with { Format = CellFormat.Of(code), IsText = code == "@" };
        }

        bool isText = _style.IsText || isTextByDefault || _givenText is not null;
        _style = _style with { IsText = isText && _number is null };
    }

    /// <summary>As in a browser, a run of white space is one space, and none at either end of a line.</summary>
    public void Append(ReadOnlySpan<char> text)
    {
        foreach (char character in text)
        {
            bool isSpace = character is ' ' or '\t' or '\r' or '\n' or '\f';
            if (isSpace && !KeepsSpaces && !_style.KeepsSpaces)
            {
                _gap ??= ' ';
                continue;
            }

            if (_gap is { } gap && _text.Length > 0 && _text[^1] != '\n')
            {
                _text.Append(gap);
            }

            _gap = null;
            _text.Append(character == FixedSpace && KeepsSpaces ? ' ' : character);
        }
    }

    /// <summary>Adds the text of a table within the cell.</summary>
    /// <param name="lines">It is null for more than a cell holds, which makes the cell an error.</param>
    public void AppendTable(StringBuilder? lines)
    {
        string text = lines?.ToString() ?? LongTable;
        _error = lines is null ? LongTable : _error;
        _text.Append(_text.Length > 0 && text.Length > 0 ? "\n" : "").Append(text);
        EndParagraph();
    }

    public void BreakLine()
    {
        _gap = null;
        _text.Append('\n');
    }

    public void EndParagraph() => _gap = '\n';

    /// <summary>Adds the value to the row, and returns the text that was shown.</summary>
    public string End(CellWriter writer, int column, bool isInFooter)
    {
        string shown = _text.ToString().TrimEnd('\n');
        shown = shown.AsSpan().ContainsAnyExcept(FixedSpace, ' ') ? shown : "";
        Write(shown, writer);
        bool isTotal = _formula is null
            ? isInFooter && IsNumber(shown, out _)
            : TotalFormula.Matches(Encoding.UTF8.GetBytes(_formula), writer.Row.Number, column);
        writer.EndCell(column, isFormula: _formula is not null, isTotal);
        return shown;
    }

    private static bool IsErrorName(string text) =>
        text is "#NULL!" or "#DIV/0!" or "#VALUE!" or "#REF!" or "#NAME?" or "#NUM!" or "#N/A";

    private ReadOnlySpan<byte> BytesOf(string text)
    {
        _bytes.Clear();
        CellWriter.Encode(text, _bytes);
        return _bytes.Span;
    }

    private bool IsNumber(string text, out NumberText number) => NumberText.TryRead(BytesOf(text), out number);

    private void Write(string shown, CellWriter writer)
    {
        if (_error is not null)
        {
            writer.WriteText(_error.Length > 0 ? _error : shown, CellKind.Error);
        }
        else if (_truth?.ToUpperInvariant() is ("TRUE" or "1" or "FALSE" or "0") and var truth)
        {
            writer.WriteBool(truth is "TRUE" or "1");
        }
        else if (_givenText is { Length: > 0 })
        {
            writer.WriteText(_givenText.AsSpan(_givenText[0] == '\'' ? 1 : 0));
        }
        else if (!TryWriteStoredNumber(shown, writer))
        {
            WriteShown(shown, writer);
        }
    }

    // Where the format is in a style sheet that was saved apart, a date's number would pass for an amount.
    private bool TryWriteStoredNumber(string shown, CellWriter writer)
    {
        CellFormat format = _style.Format ?? CellFormat.General;
        bool hasLostFormat = format.Meaning == Meaning.Number && DateOrCode().IsMatch(shown);
        return _number is { Length: > 0 } && !hasLostFormat && writer.TryWriteNumber(BytesOf(_number), format);
    }

    private void WriteShown(string shown, CellWriter writer)
    {
        if (shown.Length == 0)
        {
            if (_formula is not null && !_style.IsText)
            {
                writer.WriteNoValue();
            }
        }
        else if (_style.IsText)
        {
            writer.WriteText(shown);
        }
        else if (shown is ['=', '"', .. string wrapped, '"'] && !wrapped.Contains('"', StringComparison.Ordinal))
        {
            // Exporters write this formula to keep Excel from making a number of a code.
            writer.WriteText(wrapped);
        }
        else if (!TryWriteFormatted(shown, writer))
        {
            writer.WriteText(shown, KindOf(shown));
        }
    }

    // A code gets its zeros. In a date's format, only what looks like a day number is one: a year is not.
    private bool TryWriteFormatted(string shown, CellWriter writer) => _style.Format is { } format
        && IsNumber(shown, out NumberText number)
        && !number.IsPadded
        && (format.Meaning == Meaning.Code || (format.Meaning != Meaning.Number && DayNumber().IsMatch(shown)))
        && writer.TryWriteNumber(BytesOf(shown), format);

    private CellKind KindOf(string text)
    {
        ReadOnlySpan<byte> bytes = BytesOf(text);
        if (NumberText.TryRead(bytes, out NumberText number))
        {
            // Excel would round more digits, and 12E3 is more often a part's number than twelve thousand.
            bool isId = number is { IsWrittenAsInteger: true, IntegerDigits: > ExcelLimits.Digits };
            return number.IsPadded || isId || !PlainNumber().IsMatch(text) ? CellKind.Code : CellKind.Number;
        }

        if (TemporalText.TryReadTimestamp(bytes, out long ticks, out TimeSpan? offset))
        {
            long instant = ticks - (offset?.Ticks ?? 0);
            return (offset, bytes.Contains((byte)':')) switch
            {
                (null, false) when ticks % TimeSpan.TicksPerDay == 0 => CellKind.Date,
                (null, _) => CellKind.Timestamp,
                _ => instant >= 0 && instant <= DateTime.MaxValue.Ticks ? CellKind.Instant : CellKind.Text,
            };
        }

        return bytes switch
        {
            [_, _, (byte)':', _, _, (byte)':', ..] when TemporalText.TryReadTime(bytes, out _) => CellKind.Time,
            _ when Ascii.EqualsIgnoreCase(bytes, "true"u8) || Ascii.EqualsIgnoreCase(bytes, "false"u8) => CellKind.Bool,
            _ => IsErrorName(text) ? CellKind.Error : CellKind.Text,
        };
    }

    [GeneratedRegex(@"^-?[0-9]+(\.[0-9]+)?([eE][-+][0-9]+)?$")]
    private static partial Regex PlainNumber();

    [GeneratedRegex(@"^([0-9]{5}(\.[0-9]+)?|0\.[0-9]+)$")]
    private static partial Regex DayNumber();

    [GeneratedRegex(@"^0[0-9]|[0-9]:[0-9]|^\w+[-/.]\w{1,3}[-/.][0-9]{2}(?![0-9]\b)|^[0-9]+-\p{L}{3}|^\p{L}{3}-[0-9]")]
    private static partial Regex DateOrCode();
}

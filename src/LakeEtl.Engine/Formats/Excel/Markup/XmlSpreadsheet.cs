using System.Globalization;
using System.Text;
using System.Xml;
using LakeEtl.Engine.Formats.Excel.Package;
using LakeEtl.Engine.Formats.Excel.Reading;

namespace LakeEtl.Engine.Formats.Excel.Markup;

/// <summary>Reads an XML Spreadsheet 2003. A row or cell follows the one before, unless it gives its place.</summary>
internal sealed class XmlSpreadsheet(XmlReader xml, StoredWorkbook book, CancellationToken cancellation)
{
    private const string Namespace = "urn:schemas-microsoft-com:office:spreadsheet";
    private const int LongestTotal = 1024;

    private readonly CellWriter _writer = new(book);
    private readonly Dictionary<string, CellFormat> _styles = [];
    private readonly List<(int First, int Last, CellFormat Format)> _columnFormats = [];
    private readonly StringBuilder _text = new();
    private StoredSheet _sheet = new();
    private CellFormat? _tableFormat;
    private bool _hasZeroResult;
    private bool _hasOtherResult;

    public static void Read(TextReader text, StoredWorkbook book, CancellationToken cancellation)
    {
        // Templates leave empty lines before the declaration, and exporters write control characters as &#1;.
        while (text.Peek() is ' ' or '\t' or '\r' or '\n')
        {
            text.Read();
        }

        var settings = new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Prohibit,
            XmlResolver = null,
            CheckCharacters = false,
        };
        try
        {
            using var xml = XmlReader.Create(text, settings);
            new XmlSpreadsheet(xml, book, cancellation).ReadWorkbook();
        }
        catch (XmlException error)
        {
            // The reader gives a place for all that it refuses but a DTD and an empty document.
            string problem = error.LineNumber > 0
                ? $"its XML is cut off or broken at line {error.LineNumber}, position {error.LinePosition}"
                : "its XML has a DTD, which is never read, or no content";
            throw ExcelErrors.Damaged(book.Address, problem, error);
        }
    }

    /// <summary>The names of the elements directly within this one. Each may be read or left as it is.</summary>
    private IEnumerable<string> Children()
    {
        if (xml.IsEmptyElement)
        {
            yield break;
        }

        for (int depth = xml.Depth; xml.Read() && xml.Depth > depth;)
        {
            cancellation.ThrowIfCancellationRequested();
            if (xml.NodeType == XmlNodeType.Element && xml.Depth == depth + 1)
            {
                yield return xml.LocalName;
            }
        }
    }

    private string? Attribute(string name) =>
        xml.HasAttributes ? xml.GetAttribute(name, Namespace) ?? xml.GetAttribute(name) : null;

    private int? Count(string name) => Attribute(name) switch
    {
        null => null,
        string text when int.TryParse(text, CultureInfo.InvariantCulture, out int count) && count >= 0 =>
            Math.Min(count, ExcelLimits.Rows + 1),
        string text => throw Damaged($"the {name} '{DataErrors.Excerpt(text)}' is no number"),
    };

    private CellFormat? Style() => Attribute("StyleID") is { } id ? _styles.GetValueOrDefault(id) : null;

    private void ReadWorkbook()
    {
        xml.MoveToContent();
        foreach (string name in Children())
        {
            switch (name)
            {
                case "ExcelWorkbook":
                    ReadSettings();
                    break;
                case "Styles":
                    ReadStyles();
                    break;
                case "Names":
                    ReadNames(scope: null);
                    break;
                case "Worksheet":
                    ReadSheet();
                    break;
            }
        }

        // A second workbook after the first must not go unseen.
        while (xml.Read())
        {
            cancellation.ThrowIfCancellationRequested();
        }

        // Programs that do not calculate give every formula a zero.
        book.AwaitsCalculation |= _hasZeroResult && !_hasOtherResult;
        if (book.Sheets.Count == 0)
        {
            throw ExcelErrors.NoWorkbook(book.Address, "XML without a sheet");
        }
    }

    private void ReadSettings()
    {
        foreach (string name in Children())
        {
            book.Dates = name == "Date1904" ? DateSystem.Excel1904 : book.Dates;
            book.AwaitsCalculation |= name == "Uncalced";
        }
    }

    private void ReadStyles()
    {
        foreach (string _ in Children())
        {
            string id = Attribute("ID") ?? "";
            _styles[id] = _styles.GetValueOrDefault(Attribute("Parent") ?? "Default", CellFormat.General);
            foreach (string __ in Children().Where(name => name == "NumberFormat"))
            {
                _styles[id] = MarkupFile.FormatOf(Attribute("Format") ?? "");
            }
        }
    }

    private void ReadNames(int? scope)
    {
        foreach (string _ in Children())
        {
            string cells = RowColumnNotation.CellsOfName(Attribute("RefersTo") ?? "");
            book.Names.Add(new DefinedName(Attribute("Name") ?? "", cells, scope));
        }
    }

    private void ReadSheet()
    {
        string sheetName = Attribute("Name") ?? $"Sheet{book.Sheets.Count + 1}";
        bool isHidden = false;
        _sheet = new StoredSheet();
        _writer.BeginRow(0, isHidden: false);
        foreach (string name in Children())
        {
            switch (name)
            {
                case "Names":
                    ReadNames(book.Sheets.Count);
                    break;
                case "Table":
                    ReadTable();
                    break;
                case "WorksheetOptions":
                    foreach (string _ in Children().Where(option => option == "Visible"))
                    {
                        isHidden = ReadText().Trim() is "SheetHidden" or "SheetVeryHidden";
                    }

                    break;
            }
        }

        book.AddSheet(sheetName, isHidden, _sheet);
    }

    private void ReadTable()
    {
        _tableFormat = Style();
        _columnFormats.Clear();
        int lastColumn = 0;
        foreach (string name in Children())
        {
            if (name == "Row")
            {
                ReadRow();
            }
            else if (name == "Column" && lastColumn < ExcelLimits.Columns)
            {
                int first = Math.Max(Count("Index") ?? 0, lastColumn + 1);
                lastColumn = first + (Count("Span") ?? 0);
                if (Attribute("Hidden") is "1" or "true")
                {
                    _sheet.HideColumns(first, lastColumn);
                }

                if (Style() is { } format)
                {
                    _columnFormats.Add((first, lastColumn, format));
                }
            }
        }
    }

    private void ReadRow()
    {
        int before = _writer.Row.Number;
        int number = Count("Index") ?? before + 1;
        int last = number + (Count("Span") ?? 0);
        CellFormat? rowFormat = Style();
        _writer.BeginRow(
            number > before ? number : throw Damaged($"row {number} comes after row {before}"),
            isHidden: Attribute("Hidden") is "1" or "true");
        int lastColumn = 0, described = 0;
        foreach (string _ in Children().Where(name => name == "Cell"))
        {
            int column = Count("Index") ?? lastColumn + 1;
            lastColumn = column > lastColumn
                ? Math.Min(column + (Count("MergeAcross") ?? 0), ExcelLimits.Rows)
                : throw Damaged($"a cell is out of place in row {number}");
            _sheet.AddMerge(new CellRange(number, column, number + (Count("MergeDown") ?? 0), lastColumn));
            while (described < _columnFormats.Count && _columnFormats[described].Last < column)
            {
                described++;
            }

            bool isDescribed = described < _columnFormats.Count && _columnFormats[described].First <= column;
            CellFormat? inherited = rowFormat ?? (isDescribed ? _columnFormats[described].Format : _tableFormat);
            ReadCell(column, Style() ?? inherited ?? _styles.GetValueOrDefault("Default", CellFormat.General));
        }

        book.AddRow(_sheet, _writer.Row);
        _writer.BeginRow(Math.Min(last, ExcelLimits.Rows + 1), isHidden: false);
    }

    private void ReadCell(int column, CellFormat format)
    {
        int row = _writer.Row.Number;
        string? formula = Attribute("Formula") is { Length: > 0 } given ? given : null;
        string? type = null, value = null;
        foreach (string _ in Children().Where(name => name == "Data"))
        {
            type = Attribute("Type") ?? "String";
            value = type == "String" ? ReadText() : ReadText().Trim() is { Length: > 0 } text ? text : null;
        }

        if (value is null && formula is null)
        {
            return;
        }

        if (row > ExcelLimits.Rows || column > ExcelLimits.Columns)
        {
            throw ExcelLimits.PastSheet(book.Address);
        }

        if (value is null)
        {
            _writer.WriteNoValue();
        }
        else if (!TryWrite(type!, value, format))
        {
            throw Damaged($"{CellRange.NameOf(row, column)} has '{DataErrors.Excerpt(value)}', which is no {type}");
        }

        _hasZeroResult |= formula is not null && value == "0";
        _hasOtherResult |= formula is not null && value is not (null or "0");
        bool isTotal = formula is { Length: <= LongestTotal } && TotalFormula.Matches(
            Encoding.UTF8.GetBytes(RowColumnNotation.ToUsual(formula, row, column)), row, column);
        _writer.EndCell(column, isFormula: formula is not null, isTotal);
    }

    private bool TryWrite(string type, string value, CellFormat format)
    {
        switch (type)
        {
            case "String" or "Error":
                _writer.WriteText(value, type == "Error" ? CellKind.Error : CellKind.Text);
                return true;
            case "Number":
                return _writer.TryWriteNumber(Encoding.UTF8.GetBytes(value), format);
            case "Boolean" when value.ToUpperInvariant() is ("1" or "TRUE" or "0" or "FALSE") and var truth:
                _writer.WriteBool(truth is "1" or "TRUE");
                return true;
            case "DateTime":
                return TryWriteDate(value, format);
            default:
                return false;
        }
    }

    // A time, and a length of time, is stored as that long after the calendar's day 0.
    private bool TryWriteDate(string value, CellFormat format)
    {
        bool is1904 = book.Dates == DateSystem.Excel1904 && !value.StartsWith("1899", StringComparison.Ordinal);
        bool isTime = format.Meaning is Meaning.Time or Meaning.Duration;
        if (value.StartsWith("1900-02-29", StringComparison.Ordinal))
        {
            _writer.WriteNumber(DayNumbers.PhantomDay, isTime ? format : new CellFormat(Meaning.Date));
            return true;
        }

        if (TemporalText.TryReadTimestamp(Encoding.UTF8.GetBytes(value), out long ticks, out _))
        {
            var moment = new DateTime(ticks);
            double days = (moment - (is1904 ? new DateTime(1904, 1, 1) : new DateTime(1899, 12, 31))).TotalDays;
            days += !is1904 && days >= DayNumbers.PhantomDay ? 1 : 0;
            bool isOnDayZero = !is1904 && days is >= 0 and < 1;
            bool isLength = format.Meaning == Meaning.Duration || (isTime && days < DayNumbers.PhantomDay);
            if (isOnDayZero || (isLength && days >= 0))
            {
                _writer.WriteNumber(days, isTime ? format : new CellFormat(Meaning.Time));
                return true;
            }
        }

        CellKind? kind = CellDates.WriteIso(value, format.Meaning, _writer.Row.Text);
        _writer.Wrote(kind ?? CellKind.None);
        return kind is not null;
    }

    /// <summary>All the text within this element, through the tags that make parts of it bold or coloured.</summary>
    private string ReadText()
    {
        _text.Clear();
        bool isEmpty = xml.IsEmptyElement;
        for (int depth = xml.Depth; !isEmpty && xml.Read() && xml.Depth > depth;)
        {
            bool isText = xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA
                or XmlNodeType.Whitespace or XmlNodeType.SignificantWhitespace;
            _text.Append(isText ? xml.Value : "");
        }

        return _text.ToString();
    }

    private LakeException Damaged(string problem) =>
        ExcelErrors.Damaged(book.Address, $"at line {((IXmlLineInfo)xml).LineNumber}, {problem}");
}

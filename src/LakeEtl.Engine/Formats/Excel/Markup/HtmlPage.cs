using System.Net;
using System.Text.RegularExpressions;
using AngleSharp.Html;
using AngleSharp.Html.Parser;
using AngleSharp.Html.Parser.Tokens.Struct;
using AngleSharp.Text;

namespace LakeEtl.Engine.Formats.Excel.Markup;

/// <summary>
/// Reads each table of a web page as a sheet. It takes only tags and text from AngleSharp, so no tree is built, no
/// script runs and nothing is fetched.
/// </summary>
internal sealed partial class HtmlPage(HtmlTokenizer tokens, StoredWorkbook book)
{
    private const int DeepestNesting = 64;
    private const int MostTitleCells = 1;

    private readonly HtmlStyles _styles = new();
    private readonly HtmlTag _tag = new();
    private readonly Stack<OpenTable> _open = [];
    private readonly List<Table> _tables = [];
    private readonly List<string> _sheetNames = [];
    private string? _unshown;
    private string? _keepsSpaces;
    private int _tableCount;
    private bool _hasCellTag;
    private bool _hasFrames;
    private bool _hasEnded;

    private HtmlTable? Current => _open.TryPeek(out OpenTable? open) ? open.Cells : null;

    private HtmlCell? Cell => Current?.OpenCell;

    public static void Read(TextReader text, long fileBytes, StoredWorkbook book, CancellationToken cancellation)
    {
        char[] characters = fileBytes <= ExcelLimits.HeldBytes
            ? new char[fileBytes]
            : throw ExcelLimits.TooLargeToHold(book.Address);
        using var source = new TextSource(new CharArrayTextSource(characters, text.ReadBlock(characters)));
        using var tokens = new HtmlTokenizer(source, HtmlEntityProvider.ResolverExtended)
        {
            DisableElementPositionTracking = true,
            ShouldEmitAttribute = (ref _, name) => HtmlTag.IsHeeded(name.Span),
        };
        var page = new HtmlPage(tokens, book);
        while (page.ReadToken())
        {
            cancellation.ThrowIfCancellationRequested();
        }

        page.End();
    }

    private static bool IsParagraph(string tag) =>
        tag is "p" or "div" or "li" or "pre" or "hr" or "dt" or "dd" or "blockquote" or ['h', >= '1' and <= '6'];

    private bool ReadToken()
    {
        ref StructHtmlToken token = ref tokens.GetStructToken();
        switch (token.Type)
        {
            case HtmlTokenType.StartTag:
                Start(_tag.Fill(ref token), token.IsSelfClosing);
                break;
            case HtmlTokenType.EndTag:
                End(token.Name.ToString());
                break;
            case HtmlTokenType.Character when _unshown == "style":
                _styles.AddSheet(token.Data.ToString());
                break;
            case HtmlTokenType.Character when _unshown == "x:name":
                _sheetNames.Add(token.Data.ToString().Trim());
                break;
            case HtmlTokenType.Character when _unshown is null:
                Cell?.Append(token.Data.Memory.Span);
                break;
            case HtmlTokenType.Comment when _open.Count == 0:
                ReadExcelSettings(token.Data.ToString());
                break;
        }

        return token.Type != HtmlTokenType.EndOfFile;
    }

    // Excel hides its settings from browsers in a comment.
    private void ReadExcelSettings(string comment)
    {
        _sheetNames.AddRange(SheetName().Matches(comment).Select(name => WebUtility.HtmlDecode(name.Groups[1].Value)));
        if (comment.Contains("<x:Date1904", StringComparison.OrdinalIgnoreCase))
        {
            book.Dates = DateSystem.Excel1904;
        }
    }

    private void Start(HtmlTag tag, bool isSelfClosing)
    {
        switch (tag.Name)
        {
            case "td" or "th":
                _hasCellTag |= Current is not null;
                Current?.BeginCell(tag, _styles.Of(tag));
                break;
            case "tr":
                Current?.BeginRow(_styles.Of(tag));
                break;
            case "thead" or "tbody" or "tfoot":
                Current?.BeginGroup(isFooter: tag.Name == "tfoot", _styles.Of(tag).IsHidden);
                break;
            case "col":
                Current?.DescribeColumns(tag.Count("span") ?? 1, _styles.Of(tag).IsHidden);
                break;
            case "table":
                BeginTable(tag);
                break;
            case "frameset":
                _hasFrames = true;
                break;
            case "script" or "style" or "title" when !isSelfClosing:
                tokens.State = tag.Name == "script" ? HtmlParseMode.Script : HtmlParseMode.Rawtext;
                _unshown = tag.Name;
                break;

            // These are LibreOffice's note on a cell, and a sheet's name outside a comment.
            case "comment" or "x:name" when !isSelfClosing:
                _unshown = tag.Name;
                break;
            case var _ when Cell is { } cell:
                StartWithin(cell, tag);
                break;
        }
    }

    private void StartWithin(HtmlCell cell, HtmlTag tag)
    {
        if (tag.Name == "br")
        {
            cell.BreakLine();
        }
        else if (tag.Name == "input")
        {
            cell.Append(tag["type"]?.ToUpperInvariant() switch
            {
                "CHECKBOX" or "RADIO" => tag["checked"] is null ? "false" : "true",
                "HIDDEN" or "SUBMIT" or "BUTTON" or "IMAGE" => "",
                _ => tag["value"],
            });
        }
        else if (IsParagraph(tag.Name))
        {
            cell.EndParagraph();
        }

        if (!cell.KeepsSpaces && (tag.Name == "pre" || _styles.Of(tag).KeepsSpaces))
        {
            cell.KeepsSpaces = true;
            _keepsSpaces = tag.Name;
        }
    }

    private void End(string tag)
    {
        _unshown = null;
        switch (tag)
        {
            case "td" or "th":
                Current?.EndCell();
                break;
            case "tr":
                Current?.EndRow();
                break;
            case "thead" or "tbody" or "tfoot":
                Current?.BeginGroup(isFooter: false, isHidden: false);
                break;
            case "table" when _open.Count > 0:
                EndTable();
                break;
            case "body" or "html":
                _hasEnded = true;
                break;
            case var _ when Cell is { } cell:
                cell.KeepsSpaces &= tag != _keepsSpaces;
                if (IsParagraph(tag))
                {
                    cell.EndParagraph();
                }

                break;
        }
    }

    private void BeginTable(HtmlTag tag)
    {
        // Only a cell can hold a table, so anywhere else this one ends the one before.
        if (Current is { OpenCell: null })
        {
            EndTable();
        }

        if (_open.Count == DeepestNesting)
        {
            throw ExcelErrors.Damaged(book.Address, $"its tables lie more than {DeepestNesting} deep in one another");
        }

        var cells = new HtmlTable(book, isTextByDefault: tag["x:str"] is not null, isNested: _open.Count > 0);
        _open.Push(new OpenTable(cells, _tableCount++, _styles.Of(tag).IsHidden));
    }

    private void EndTable()
    {
        OpenTable table = _open.Pop();
        HtmlTable cells = table.Cells;
        cells.End();
        if (_open.TryPeek(out OpenTable? outer))
        {
            // One row within a cell only arranges that cell's text.
            bool isSheet = cells.Sheet.Rows.Count > 1 || cells.Lines is null;
            Cell!.AppendTable(cells.Lines);
            outer.InnerTables += isSheet ? 1 : table.InnerTables;
            outer.InnerCells = Math.Max(outer.InnerCells, Math.Max(table.InnerCells, isSheet ? cells.FilledCells : 0));
            if (!isSheet)
            {
                return;
            }
        }

        if (cells.FilledCells > table.InnerTables || (table.InnerTables == 0 && cells.Sheet.Rows.Count > 0))
        {
            bool isDecoration = cells.FilledCells <= MostTitleCells || table.InnerCells > cells.FilledCells;
            _tables.Add(new Table(cells.Sheet, table.Order, table.IsHidden, isDecoration));
        }
    }

    private void End()
    {
        if (_open.Count > 0 && !_hasEnded)
        {
            throw ExcelErrors.Damaged(book.Address, "it is cut off within a table");
        }

        while (_open.Count > 0)
        {
            EndTable();
        }

        if (!_hasCellTag)
        {
            throw ExcelErrors.NoWorkbook(book.Address, _hasFrames
                ? "a web page whose sheets Excel saved in a folder beside it: read sheet001.htm from there"
                : "a web page or XML without a table: check that the download gave the data, and no sign-in page");
        }

        // Titles and frames come last, so that the sheet that is read by default has data.
        var named = _tables.OrderBy(table => table.Order).Select((table, index) => (
            Table: table,
            Name: _sheetNames.Count == _tables.Count ? _sheetNames[index] : $"Table{index + 1}"));
        foreach ((Table table, string name) in named.OrderBy(sheet => sheet.Table.IsDecoration))
        {
            book.AddSheet(name, table.IsHidden, table.Sheet);
        }
    }

    [GeneratedRegex(@"<x:ExcelWorksheet>\s*<x:Name>([^<]*)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex SheetName();

    private sealed record Table(StoredSheet Sheet, int Order, bool IsHidden, bool IsDecoration);

    private sealed record OpenTable(HtmlTable Cells, int Order, bool IsHidden)
    {
        /// <summary>How many sheets lie within its cells.</summary>
        public int InnerTables { get; set; }

        /// <summary>How many filled cells the largest of the inner tables has.</summary>
        public int InnerCells { get; set; }
    }
}

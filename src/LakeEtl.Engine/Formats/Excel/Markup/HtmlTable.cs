using System.Text;
using LakeEtl.Engine.Formats.Excel.Reading;

namespace LakeEtl.Engine.Formats.Excel.Markup;

/// <summary>Lays out the cells of one HTML table as a sheet. As in a browser, end tags may be left out.</summary>
/// <param name="isNested">True if the table is within a cell, whose text it then is too.</param>
internal sealed class HtmlTable(StoredWorkbook book, bool isTextByDefault, bool isNested)
{
    private const int WidestSpan = 1000;

    private readonly CellWriter _writer = new(book);
    private readonly HtmlCell _cell = new();
    private readonly TableSection _body = new();
    private readonly TableSection _footer = new();
    private HtmlStyle _rowStyle;
    private int _describedColumns;
    private int _cellColumn;
    private int _nextColumn;
    private bool _isInRow;
    private bool _isInFooter;
    private bool _isGroupHidden;
    private int _groupStart;

    /// <summary>For each column, the last row that a cell from above still covers.</summary>
    private int[] _coveredTo = [];

    public StoredSheet Sheet => _body.Sheet;

    /// <summary>It is null between cells.</summary>
    public HtmlCell? OpenCell => _cellColumn > 0 ? _cell : null;

    /// <summary>A nested table's rows as lines. It is null once they are more than a cell holds.</summary>
    public StringBuilder? Lines { get; private set; } = isNested ? new() : null;

    public int FilledCells { get; private set; }

    private TableSection Current => _isInFooter ? _footer : _body;

    public void DescribeColumns(int count, bool isHidden)
    {
        int first = _describedColumns + 1;
        _describedColumns = Math.Min(_describedColumns + Math.Clamp(count, 1, WidestSpan), ExcelLimits.Columns);
        if (isHidden)
        {
            Sheet.HideColumns(first, _describedColumns);
        }
    }

    /// <summary>Starts or ends the head, a body or the foot. No cell reaches from one into the next.</summary>
    public void BeginGroup(bool isFooter, bool isHidden)
    {
        EndRow();
        List<CellRange> merges = Current.Sheet.Merges;
        for (int i = _groupStart; i < merges.Count; i++)
        {
            merges[i] = merges[i] with { Bottom = Math.Min(merges[i].Bottom, Current.RowCount) };
        }

        _coveredTo = [];
        (_isInFooter, _isGroupHidden) = (isFooter, isHidden);
        _groupStart = Current.Sheet.Merges.Count;
    }

    public void BeginRow(HtmlStyle style)
    {
        EndRow();
        if (++Current.RowCount + (_isInFooter ? _body : _footer).RowCount > ExcelLimits.Rows)
        {
            throw ExcelLimits.PastSheet(book.Address);
        }

        _writer.BeginRow(Current.RowCount, style.IsHidden || _isGroupHidden);
        (_rowStyle, _isInRow, _nextColumn) = (style, true, 1);
    }

    public void BeginCell(HtmlTag tag, HtmlStyle style)
    {
        EndCell();
        if (!_isInRow)
        {
            BeginRow(default);
        }

        int row = Current.RowCount;
        _cellColumn = FirstFreeColumn(row);
        _nextColumn = _cellColumn + Math.Clamp(tag.Count("colspan") ?? 1, 1, WidestSpan);
        if (_cellColumn > ExcelLimits.Columns)
        {
            throw ExcelLimits.PastSheet(book.Address);
        }

        // A span of 0 reaches to the end of the group.
        int height = tag.Count("rowspan") is 0 ? ExcelLimits.Rows : tag.Count("rowspan") ?? 1;
        var cells = new CellRange(row, _cellColumn, Math.Min(row + height - 1, ExcelLimits.Rows), _nextColumn - 1);
        Cover(cells);
        Current.Sheet.AddMerge(cells);
        NoteHiddenColumn(style.IsHidden, row);
        _cell.Begin(tag, _rowStyle.Under(style), isTextByDefault);
    }

    public void EndCell()
    {
        if (_cellColumn == 0)
        {
            return;
        }

        bool startsRow = _writer.Row.Cells.IsEmpty;
        string shown = _cell.End(_writer, _cellColumn, _isInFooter);
        _cellColumn = 0;
        FilledCells += shown.Length > 0 ? 1 : 0;
        if (Lines is not null && shown.Length > 0)
        {
            string gap = startsRow ? "\n" : " ";
            Lines.Append(Lines.Length > 0 ? gap : "").Append(shown);
            Lines = Lines.Length > ExcelLimits.CellCharacters ? null : Lines;
        }
    }

    public void EndRow()
    {
        EndCell();
        if (_isInRow)
        {
            book.AddRow(Current.Sheet, _writer.Row);
            _isInRow = false;
        }
    }

    /// <summary>The foot is shown last, wherever it was written.</summary>
    public void End()
    {
        BeginGroup(isFooter: false, isHidden: false);
        int above = _body.RowCount;
        Sheet.Rows.AddRange(_footer.Sheet.Rows.Select(row => (row.Number + above, row.Position)));
        Sheet.Merges.RemoveAll(merge => merge.IsOneCell);
        foreach (CellRange merge in _footer.Sheet.Merges)
        {
            Sheet.AddMerge(merge with { Top = merge.Top + above, Bottom = merge.Bottom + above });
        }
    }

    private int FirstFreeColumn(int row)
    {
        ReadOnlySpan<int> ahead = _coveredTo.AsSpan(Math.Min(_nextColumn, _coveredTo.Length));
        int free = ahead.IndexOfAnyInRange(0, row - 1);
        return _nextColumn + (free < 0 ? ahead.Length : free);
    }

    private void Cover(CellRange cells)
    {
        if (cells.Bottom == cells.Top)
        {
            return;
        }

        if (cells.Right >= _coveredTo.Length)
        {
            Array.Resize(ref _coveredTo, cells.Right * 2);
        }

        _coveredTo.AsSpan(cells.Left..(cells.Right + 1)).Fill(cells.Bottom);
    }

    // Pages hide a column by hiding each of its cells.
    private void NoteHiddenColumn(bool isCellHidden, int row)
    {
        if (isCellHidden && row == 1 && !_isInFooter)
        {
            Sheet.HideColumns(_cellColumn, _cellColumn);
        }
    }

    private sealed class TableSection
    {
        public StoredSheet Sheet { get; } = new();

        public int RowCount { get; set; }
    }
}

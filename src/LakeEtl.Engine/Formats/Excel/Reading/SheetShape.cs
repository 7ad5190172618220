namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>A sheet's merged cells and hidden columns, gathered within bounds that no file can stretch.</summary>
internal abstract class SheetShape
{
    private const int MostMerges = 100_000;

    public List<CellRange> Merges { get; } = [];

    public HashSet<int> HiddenColumns { get; } = [];

    public void AddMerge(CellRange cells)
    {
        bool isOnSheet = cells is { Top: > 0, Left: > 0, Bottom: <= ExcelLimits.Rows, Right: <= ExcelLimits.Columns };
        bool isOrdered = cells.Top <= cells.Bottom && cells.Left <= cells.Right;
        if (isOnSheet && isOrdered && !cells.IsOneCell && Merges.Count < MostMerges)
        {
            Merges.Add(cells);
        }
    }

    public void HideColumns(int first, int last)
    {
        // No column is described twice, so one that is hidden already ends the run.
        int column = Math.Max(first, 1);
        while (column <= Math.Min(last, ExcelLimits.Columns) && HiddenColumns.Add(column))
        {
            column++;
        }
    }
}

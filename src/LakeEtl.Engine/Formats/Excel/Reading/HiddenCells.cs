namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>Takes out what Excel would not show, before anything looks for a title or a header.</summary>
internal static class HiddenCells
{
    /// <param name="hiddenColumns">The set is complete once the first row has been read.</param>
    public static IEnumerable<SheetRow> Without(IEnumerable<SheetRow> rows, IReadOnlySet<int> hiddenColumns)
    {
        var shown = new SheetRow();
        int leftOut = 0;
        foreach (SheetRow row in rows)
        {
            leftOut += row.HiddenAbove;
            if (row.IsHidden)
            {
                leftOut++;
                continue;
            }

            shown.Begin(row.Number);
            foreach (Cell cell in row.Cells)
            {
                if (!hiddenColumns.Contains(cell.Column))
                {
                    shown.Add(cell with { Start = shown.Text.Length });
                    shown.Text.Append(row.BytesOf(cell));
                }
            }

            if (!shown.Cells.IsEmpty)
            {
                shown.LeftOutAbove = leftOut;
                leftOut = 0;
                yield return shown;
            }
        }
    }
}

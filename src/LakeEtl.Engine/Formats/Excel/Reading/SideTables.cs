using System.Text.RegularExpressions;
using LakeEtl.Engine.Formats.Excel.Package;

namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>Notices that what was read as one table is several.</summary>
internal sealed partial class SideTables(SheetArea area, SheetLayout layout, IReadOnlyList<SheetRow> sample)
{
    /// <summary>The parameter that reads each of them. None for a single table.</summary>
    /// <param name="lastRows">By column, the last row that has a value there.</param>
    public List<string> Find(int[] lastRows)
    {
        if (area.IsGiven)
        {
            return [];
        }

        List<SheetTable> tables = area.Book.TablesOf(area.Sheet);
        if (tables.Count > 1)
        {
            return tables.ConvertAll(table => $"-Table {table.Name}");
        }

        int left = layout.Names.Keys.FirstOrDefault();
        if (!Enumerable.Range(left, layout.Names.Keys.LastOrDefault() - left).Any(layout.IsGap))
        {
            return [];
        }

        List<CellRange> blocks = Blocks(lastRows);
        bool areApart = blocks.Zip(blocks.Skip(1), AreApart).Any(isApart => isApart)
            || (blocks.Count > 1 && tables.Count == 1);
        return areApart ? blocks.ConvertAll(Describe) : [];

        string Describe(CellRange block) => tables.Find(table => table.Cells.Overlaps(block)) is { } table
            ? $"-Table {table.Name}"
            : $"-Range {CellRange.NameOf(block.Top, block.Left)}:{CellRange.NameOf(block.Right)}";
    }

    /// <summary>The runs of columns that have values, between columns that have nothing.</summary>
    private List<CellRange> Blocks(int[] lastRows)
    {
        var blocks = new List<CellRange>();
        int previous = 0;
        foreach (int column in layout.Names.Keys)
        {
            var cells = new CellRange(TopOf(column), column, lastRows[column], column);
            if (previous == 0 || Enumerable.Range(previous, column - previous).Any(layout.IsGap))
            {
                blocks.Add(cells);
            }
            else
            {
                CellRange block = blocks[^1];
                int top = Math.Min(block.Top, cells.Top);
                blocks[^1] = new CellRange(top, block.Left, Math.Max(block.Bottom, cells.Bottom), column);
            }

            previous = column;
        }

        return blocks.FindAll(block => block.Bottom > block.Top);
    }

    private int TopOf(int column) => RowsWith(column).FirstOrDefault()?.Number ?? ExcelLimits.Rows;

    private IEnumerable<SheetRow> RowsWith(int column) => sample.Where(row =>
        row.Number >= (layout.HeaderRow ?? layout.Top) && row.Filled.Any(cell => cell.Column == column));

    // An empty column may also be just a margin within one table, as before its sums or its remarks.
    private bool AreApart(CellRange left, CellRange right)
    {
        if (left.Left == left.Right || right.Left == right.Right)
        {
            return right.Bottom > left.Bottom && layout.HeaderRow is not null;
        }

        return left.Top != right.Top
            || left.Bottom != right.Bottom
            || NameOf(left) == NameOf(right)
            || StartsWithKeys(right);
    }

    // Numbers are keys if they are named so, or count the rows.
    private bool StartsWithKeys(CellRange block)
    {
        (Cell Cell, string Text)[] cells =
        [
            .. from row in RowsWith(block.Left).Skip(1)
               let cell = row.Filled.First(cell => cell.Column == block.Left)
               select (cell, row.TextOf(cell)),
        ];
        if (Array.Exists(cells, key => key.Cell.IsFormula))
        {
            return false;
        }

        long[] wholes = [.. cells.Select(key => long.TryParse(key.Text, out long whole) ? whole : -1)];
        bool areDistinct = !wholes.Contains(-1) && wholes.Distinct().Count() == wholes.Length;
        bool countRows = wholes.Length > 3 && wholes.Zip(wholes.Skip(1)).All(pair => pair.Second == pair.First + 1);
        return Array.TrueForAll(cells, key => key.Cell.Kind != CellKind.Number)
            || (areDistinct && (countRows || NameOfKey().IsMatch(NameOf(block) ?? "")));
    }

    private string? NameOf(CellRange block) => RowsWith(block.Left)
        .Select(row => row.TextOf(row.Filled.First(cell => cell.Column == block.Left)))
        .FirstOrDefault();

    [GeneratedRegex(
        @"(?:(?i:(?:\b|_)(?:id|no|nr|number|key|code|year|month|week|rank|port|vlan|zip))|\p{Ll}(?:I[dD]|No)|#)\.?$",
        RegexOptions.CultureInvariant)]
    private static partial Regex NameOfKey();
}

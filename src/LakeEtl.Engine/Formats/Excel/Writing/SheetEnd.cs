using LakeEtl.Engine.Formats.Excel.Package;
using LakeEtl.Engine.Formats.Excel.Reading;

namespace LakeEtl.Engine.Formats.Excel.Writing;

/// <summary>
/// Where rows go that are added to a sheet: below its last value, and under the headers of their names.
/// </summary>
/// <param name="Columns">For each column of the rows, the sheet's.</param>
internal sealed record SheetEnd(SheetArea Area, int LastRow, int[] Columns, List<CellRange> Merges)
{
    /// <summary>The result is null for a sheet without cells.</summary>
    public static SheetEnd? Find(Workbook book, Sheet sheet, LakeSchema schema)
    {
        var area = new SheetArea(book, sheet, CellRange.All);
        using var reader = new SheetReader(book, sheet, CellRange.All);
        using IEnumerator<SheetRow> rows = reader.Rows().GetEnumerator();
        List<SheetRow> sample = SheetSniffer.TakeSample(rows);
        if (new SheetSniffer(new ExcelOptions(), schema.Names, new ExcelNotes()).Find(area, sample) is not { } layout)
        {
            return null;
        }

        var header = layout.Names.ToDictionary(name => name.Value, name => name.Key, ColumnNames.Comparer);
        int[] columns = [.. schema.Names.Select(name => header.TryGetValue(name.Trim(), out int column)
            ? column
            : throw ExcelErrors.NotInHeader(area.ToString(), name, header.Keys))];
        SheetRow last = sample[^1];
        while (rows.MoveNext())
        {
            last.CopyFrom(rows.Current);
        }

        if (SheetLayout.LooksLikeTotals(last) && last.Filled.Any(cell => cell.IsFormula))
        {
            throw ExcelErrors.SheetIsFixed(book.Address, sheet.Name, "ends in a row of totals");
        }

        return columns.Distinct().Count() == columns.Length
            ? new SheetEnd(area, last.Number, columns, reader.Merges)
            : throw ExcelErrors.SheetIsFixed(book.Address, sheet.Name, "has one header for two of the columns");
    }

    /// <summary>Merged cells would hide values.</summary>
    public void CheckRoomFor(int rows)
    {
        CellRange added = CellRange.All with { Top = LastRow + 1, Bottom = LastRow + rows };
        if (rows > 0 && Merges.Exists(added.Overlaps))
        {
            throw ExcelErrors.SheetIsFixed(Area.Book.Address, Area.Sheet.Name, "has merged cells below its last row");
        }
    }
}

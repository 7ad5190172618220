using LakeEtl.Engine.Formats.Excel.Package;

namespace LakeEtl.Engine.Formats.Excel.Reading;

internal sealed record SheetArea(IWorkbook Book, Sheet Sheet, CellRange Cells)
{
    /// <summary>
    /// True if the user named the first cell, so no title is looked for and no column before it counts.
    /// </summary>
    public bool IsGiven { get; init; }

    public SheetTable? Table { get; init; }

    public override string ToString() => $"the sheet '{Sheet.Name}' of {Book.Address}";
}

/// <summary>Finds what <c>-Sheet</c>, <c>-Range</c> and <c>-Table</c> mean in one workbook.</summary>
internal sealed class SheetChoice(IWorkbook book, ExcelOptions options, ExcelNotes notes)
{
    private readonly List<Sheet> _grids = book.Sheets.FindAll(sheet => sheet.HasGrid);

    public List<SheetArea> Find()
    {
        if (options.Table is { } table)
        {
            return book.FormatWithoutTables is { } format
                ? throw ExcelErrors.NoTablesIn(book.Address, format)
                : [OfTable(table)];
        }

        if (options.Range is not { } range)
        {
            return Sheets().ConvertAll(sheet => new SheetArea(book, sheet, CellRange.All));
        }

        if (!range.Contains('!', StringComparison.Ordinal) && CellRange.Parse(range) is { } cells)
        {
            return Sheets().ConvertAll(sheet => Given(sheet, OpenEnded(cells)));
        }

        if (OfReference(range) is { } area)
        {
            return [area with { Cells = OpenEnded(area.Cells) }];
        }

        return options.Sheets.Count == 0 ? [OfName(range, null)] : Sheets().ConvertAll(sheet => OfName(range, sheet));
    }

    // One cell is where a table starts.
    private static CellRange OpenEnded(CellRange cells) =>
        cells.IsOneCell ? CellRange.All with { Top = cells.Top, Left = cells.Left } : cells;

    private static bool AreSame(string name, string other) => ColumnNames.Comparer.Equals(name, other);

    private SheetArea Given(Sheet sheet, CellRange cells) => new(book, sheet, cells) { IsGiven = true };

    private List<Sheet> Sheets()
    {
        if (options.Sheets.Count > 0)
        {
            List<Sheet> named = [.. options.Sheets.SelectMany(Matching).Distinct()];
            NoteUnread(_grids.Except(named).Where(IsAskedFor).Where(book.HasCells));
            return options.SkipsHidden && named.Count > 1 ? named.FindAll(sheet => !sheet.IsHidden) : named;
        }

        List<Sheet> used = [.. _grids.Where(book.HasCells).OrderBy(sheet => sheet.IsHidden)];
        NoteUnread(used.Skip(1));
        return [.. used.Take(1)];
    }

    private bool IsAskedFor(Sheet sheet) => options.Sheets.Any(pattern => pattern.Matches(sheet.Name));

    // A hidden sheet is read only by its full name.
    private List<Sheet> Matching(NamePattern pattern)
    {
        List<Sheet> found = _grids.FindAll(sheet =>
            AreSame(sheet.Name, pattern.Text) || (!sheet.IsHidden && pattern.Matches(sheet.Name)));
        return found.Count > 0
            ? found
            : throw ExcelErrors.NoSuchSheet(book.Address, pattern.Text, _grids.Select(sheet => sheet.Name));
    }

    private void NoteUnread(IEnumerable<Sheet> sheets)
    {
        foreach (Sheet sheet in sheets.Where(sheet => !(sheet.IsHidden && options.SkipsHidden)))
        {
            string state = sheet.IsHidden ? " (hidden)" : "";
            notes.Add(ExcelWarning.UnreadSheets, $"'{sheet.Name}'{state} in {book.Address}");
        }
    }

    private SheetArea OfTable(string name)
    {
        SheetArea[] tables =
        [
            .. from sheet in options.Sheets.Count == 0 ? _grids : options.Sheets.SelectMany(Matching)
               from table in book.TablesOf(sheet)
               select Given(sheet, table.Data) with { Table = table },
        ];
        return Array.Find(tables, area => AreSame(area.Table!.Name, name))
            ?? throw ExcelErrors.NoSuchTable(book.Address, name, tables.Select(area => area.Table!.Name));
    }

    /// <summary>The result is null unless the text is such as <c>'Q1 Sales'!$A$1:$C$9</c>.</summary>
    private SheetArea? OfReference(string text)
    {
        int mark = text.LastIndexOf('!');
        if (mark <= 0 || CellRange.Parse(text[(mark + 1)..]) is not { } cells)
        {
            return null;
        }

        string name = text[..mark] is ['\'', .. var quoted, '\'']
            ? quoted.Replace("''", "'", StringComparison.Ordinal)
            : text[..mark];
        if (_grids.Find(sheet => AreSame(sheet.Name, name)) is not { } sheet)
        {
            return text == options.Range ? Given(Matching(new NamePattern(name))[0], cells) : null;
        }

        return options.Sheets.Count == 0 || IsAskedFor(sheet)
            ? Given(sheet, cells)
            : throw ExcelErrors.RangeIsElsewhere(options.Range!, sheet.Name);
    }

    // A sheet's own name hides the workbook's.
    private SheetArea OfName(string name, Sheet? sheet)
    {
        List<DefinedName> same = book.Names.FindAll(defined => AreSame(defined.Name, name));
        DefinedName? found = same.Find(defined => sheet is not null && defined.Scope == book.Sheets.IndexOf(sheet))
            ?? same.Find(defined => defined.Scope is null || same.Count == 1);
        return (found is null ? null : OfReference(found.Formula))
            ?? throw ExcelErrors.NoSuchRange(book.Address, name, book.Names.Select(defined => defined.Name));
    }
}

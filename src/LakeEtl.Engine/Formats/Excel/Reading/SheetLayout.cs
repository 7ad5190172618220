using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>Where a sheet's table starts, and what its columns are called.</summary>
/// <param name="Top">The first row of data.</param>
/// <param name="Left">The table's first column.</param>
/// <param name="Names">The unique names by the sheet's column, from left to right.</param>
internal sealed partial record SheetLayout(int Top, int Left, SortedDictionary<int, string> Names)
{
    public int? HeaderRow { get; init; }

    /// <summary>The hidden columns, where those are not read.</summary>
    public IReadOnlySet<int> LeftOut { get; init; } = new HashSet<int>();

    public static bool LooksLikeTotals(SheetRow row) =>
        row.Cells.Length > 1 && !row.IsBlank && TotalsLabel().IsMatch(row.TextOf(row.Filled.First()));

    /// <summary>True if the column has had neither a name nor a value so far.</summary>
    public bool IsGap(int column) => !Names.ContainsKey(column) && !LeftOut.Contains(column);

    /// <summary>Names a column that had neither a header nor a value in the first rows.</summary>
    public string Add(int column)
    {
        string name = column >= Left ? $"column{column - Left + 1}" : $"column{CellRange.NameOf(column)}";
        return Names[column] = ColumnNames.MakeUnique([.. Names.Values, name])[^1];
    }

    [GeneratedRegex(
        "^ *(grand total|totals?|totale|totaal|sum|summe|gesamt|gesamtergebnis):? *$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex TotalsLabel();
}

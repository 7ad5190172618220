using System.Globalization;
using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Formats.Excel.Markup;

/// <summary>References in an XML Spreadsheet 2003: <c>R2C1</c>, or <c>R[-1]C</c> for the cell above.</summary>
internal static partial class RowColumnNotation
{
    /// <summary>A formula in the usual notation, as seen from its cell.</summary>
    public static string ToUsual(string formula, int row, int column)
    {
        // LibreOffice leaves its own notation in the file, as in of:=SUM([.A2:.A5]).
        return formula is ['o', 'f', ':', .. string own]
            ? CalcMarks().Replace(own, "").Replace(';', ',')
            : Reference().Replace(formula, Convert);

        string Convert(Match match)
        {
            int letters = Math.Clamp(Place(match.Groups["column"].Value, column), 1, ExcelLimits.Columns);
            string mark = match.Groups["row"].Value is "" or ['[', ..] ? "" : "$";
            int digits = Place(match.Groups["row"].Value, row);
            return FormattableString.Invariant($"{CellRange.NameOf(letters)}{mark}{digits}");
        }
    }

    /// <summary>What a name refers to, in the usual notation. It may be whole rows or whole columns.</summary>
    public static string CellsOfName(string formula)
    {
        int start = formula.LastIndexOf('!') + 1;
        string[] ends = [.. formula[start..].Split(':').Select(end => end switch
        {
            ['R', .. string row] when int.TryParse(row, CultureInfo.InvariantCulture, out _) => row,
            ['C', .. string digits] when int.TryParse(digits, CultureInfo.InvariantCulture, out int column) =>
                CellRange.NameOf(Math.Clamp(column, 1, ExcelLimits.Columns)),
            _ => ToUsual(end, 1, 1),
        })];
        return $"{formula[..start].TrimStart('=')}{ends[0]}:{ends[^1]}";
    }

    private static int Place(string text, int own) => text switch
    {
        "" => own,
        ['[', .. string distance, ']'] => own + int.Parse(distance, CultureInfo.InvariantCulture),
        _ => int.Parse(text, CultureInfo.InvariantCulture),
    };

    [GeneratedRegex(@"\bR(?<row>\[-?[0-9]{1,7}\]|[0-9]{0,7})C(?<column>\[-?[0-9]{1,7}\]|[0-9]{0,7})(?![\w(\[])")]
    private static partial Regex Reference();

    [GeneratedRegex(@"\[\.|(?<=:)\.|\]")]
    private static partial Regex CalcMarks();
}

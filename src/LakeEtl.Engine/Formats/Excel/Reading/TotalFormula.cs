using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>Tells a formula that sums up its own column from one that calculates a value of its row.</summary>
internal static partial class TotalFormula
{
    private const int MostBytes = 1024;

    private const RegexOptions Spaced =
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    /// <param name="formula">The formula in the usual notation, such as <c>SUM(B2:B9)</c>.</param>
    public static bool Matches(ReadOnlySpan<byte> formula, int row, int column)
    {
        bool mayMatch = formula.Length <= MostBytes && formula.ContainsAny(":+,["u8);
        if (!mayMatch || RefersToRow(formula, row))
        {
            return false;
        }

        string text = Encoding.UTF8.GetString(formula).Replace(" ", null, StringComparison.Ordinal).TrimStart('=', '+');
        if (Addition().Match(text) is { Success: true } addition)
        {
            return addition.Groups["cell"].Captures.All(IsInOwnColumn);
        }

        // A counter such as MAX(A$1:A4)+1 looks at its own column too, so only a sum may be part of a longer formula.
        return OfTableColumn().IsMatch(text)
            || Summary().Match(text).Groups["cells"].Captures.Any(IsRunOfOwnColumn)
            || Sum().Matches(text).Any(sum => IsRunOfOwnColumn(sum.Groups["cells"]));

        bool IsRunOfOwnColumn(Capture cells) => cells.ValueSpan.Contains(':') && IsInOwnColumn(cells);

        bool IsInOwnColumn(Capture cells) =>
            CellRange.Parse(cells.Value) is { } range && range.Left <= column && column <= range.Right;
    }

    // Most formulas use their own row, and are dismissed here without a string being made.
    private static bool RefersToRow(ReadOnlySpan<byte> formula, int row)
    {
        Span<byte> digits = stackalloc byte[10];
        row.TryFormat(digits, out int length, provider: CultureInfo.InvariantCulture);
        for (int at; (at = formula.IndexOf(digits[..length])) >= 0; formula = formula[(at + length)..])
        {
            bool followsColumn = at > 0 && char.IsAsciiLetter((char)formula[at - 1]);
            bool endsNumber = at + length == formula.Length || !char.IsAsciiDigit((char)formula[at + length]);
            if (followsColumn && endsNumber)
            {
                return true;
            }
        }

        return formula.IndexOf("#This Row"u8) >= 0;
    }

    [GeneratedRegex(
        """
        ^(?: (?<cell>[A-Z]{1,3}\d+) (?: \+ (?<cell>[A-Z]{1,3}\d+) )+
           | SUM\( (?<cell>[A-Z]{1,3}\d+) (?: , (?<cell>[A-Z]{1,3}\d+) )+ \) )$
        """,
        Spaced)]
    private static partial Regex Addition();

    [GeneratedRegex(@"^(?: SUM\( | SUBTOTAL\(\d+, ) [\w.]* \[ [^\[\]@]+ \] \)$", Spaced)]
    private static partial Regex OfTableColumn();

    [GeneratedRegex(
        """
        ^(?: (?:ROUND|IFERROR)\( )* (?: AVERAGE | MEDIAN | MIN | MAX | COUNTA? | SUBTOTAL | SUMIFS? | SUMPRODUCT )
        \( (?<cells>[^(),]+) (?: , (?<cells>[^(),]+) )* \) (?: ,[^(),]*\) )*$
        """,
        Spaced)]
    private static partial Regex Summary();

    [GeneratedRegex(@"\b(?: SUM\( | SUBTOTAL\((?:10)?9, | AGGREGATE\(9,\d, ) (?<cells>[$A-Z\d]+:[$A-Z\d]+)", Spaced)]
    private static partial Regex Sum();
}

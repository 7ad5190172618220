using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>The latest file of a read that had a header. The parts of a split file that follow it have none.</summary>
/// <param name="ValueColumns">The columns in which its first rows have numbers, dates or bools.</param>
internal sealed partial record SplitParts(SourceFile First, CsvLayout Layout, int[] ValueColumns)
{
    /// <summary>True if a file's first row could be the next row of this table.</summary>
    public bool Fit(CsvSyntax syntax, SampleRecord row, CsvSpellings spellings) =>
        syntax.Delimiter == Layout.Syntax.Delimiter
        && row.Width == Layout.Names.Length + (Layout.HasTrailingSeparator ? 1 : 0)
        && !ValueColumns.Any(column => row.Fields[column].IsName(spellings));

    /// <summary>
    /// True if the names are as splitting gives them: <c>xaa</c> and <c>xab</c>, or <c>part1</c> and <c>part2</c>.
    /// </summary>
    public bool IsNamedAsPart(SourceFile file)
    {
        string first = First.Address, later = file.Address;
        Match counter = FirstCounter().Match(first);
        return counter.Success
            && later.StartsWith(first[..counter.Index], StringComparison.Ordinal)
            && later.EndsWith(first[(counter.Index + counter.Length)..], StringComparison.Ordinal)
            && (later.Length == first.Length || char.IsAsciiDigit(first[counter.Index]));
    }

    [GeneratedRegex(
        @"(aa|(?<=([/\\]x|\.|(part|chunk|split)[-_ .]?))0*[01])(?=(\.[a-z0-9]{1,4}){0,2}$)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex FirstCounter();
}

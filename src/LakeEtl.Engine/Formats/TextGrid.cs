using System.Globalization;
using System.Text;

namespace LakeEtl.Engine.Formats;

/// <summary>Draws rows as Spark's <c>show</c> does.</summary>
public static class TextGrid
{
    private const int NarrowestColumn = 3;
    private const int MostNamesLeftOut = 20;
    private const string Ellipsis = "...";

    /// <param name="truncate">
    /// The most characters in a cell; 0 for no limit, which also aligns the text to the left.
    /// </param>
    /// <param name="width">
    /// The columns that would make a line longer are left out, but for the first. 0 for no limit.
    /// </param>
    public static IReadOnlyList<string> Lines(BatchStream stream, int first, int truncate, int width = 0)
    {
        if (stream.Schema.Count == 0)
        {
            return [];
        }

        List<string[]> rows = [[.. stream.Schema.Names.Select(name => Cell(name, 0))]];
        foreach (Batch batch in stream.Batches.TakeRows(first + 1L))
        {
            rows.AddRange(
                Enumerable.Range(0, batch.RowCount)
                    .Select(row =>
                        batch.Columns.Select(column => Cell(ValueText.Format(column, row), truncate)).ToArray()));
        }

        bool hasMore = rows.Count - 1 > first;
        rows = hasMore ? rows[..^1] : rows;
        int[] widths = [.. Enumerable.Range(0, stream.Schema.Count)
            .Select(column => Math.Max(NarrowestColumn, rows.Max(row => Width(row[column]))))];
        int shown = width == 0 ? widths.Length : ColumnsThatFit(widths, width);
        string rule = $"+{string.Join('+', widths.Take(shown).Select(dashes => new string('-', dashes)))}+";
        List<string> lines = [rule, Line(rows[0]), rule, .. rows.Skip(1).Select(Line), rule];
        if (hasMore)
        {
            lines.Add($"only showing top {first} {(first == 1 ? "row" : "rows")}");
        }

        return shown == widths.Length ? lines : [.. lines, .. Wrap(LeftOut(rows[0][shown..]), width)];

        string Line(string[] cells) =>
            $"|{string.Join('|', cells.Take(shown).Select((cell, column) => Pad(cell, widths[column] - Width(cell))))}|";

        string Pad(string cell, int spaces) =>
            truncate > 0 ? new string(' ', spaces) + cell : cell + new string(' ', spaces);
    }

    private static int ColumnsThatFit(int[] widths, int width)
    {
        int shown = 1;
        for (int used = widths[0] + 2; shown < widths.Length && used + widths[shown] + 1 <= width; shown++)
        {
            used += widths[shown] + 1;
        }

        return shown;
    }

    /// <summary>The parts of a note, between which a line may break.</summary>
    private static IEnumerable<string> LeftOut(string[] names)
    {
        string[] named = names.Length > MostNamesLeftOut ? [.. names[..MostNamesLeftOut], Ellipsis] : names;
        yield return names.Length == 1 ? "1 more column doesn't fit:" : $"{names.Length} more columns don't fit:";
        foreach (string name in named[..^1])
        {
            yield return $"{name},";
        }

        yield return named[^1];
        yield return "(choose with Select-LakeColumn, or use -Width 0)";
    }

    private static IEnumerable<string> Wrap(IEnumerable<string> parts, int width)
    {
        string line = "";
        foreach (string part in parts)
        {
            if (line.Length > 0 && Width(line) + 1 + Width(part) > width)
            {
                yield return line;
                line = "";
            }

            line = line.Length == 0 ? part : $"{line} {part}";
        }

        yield return line;
    }

    private static string Cell(string? value, int truncate)
    {
        // Control characters would break the grid, or steer the terminal.
        var text = new StringInfo(string.Concat((value ?? "null").Select(character => character switch
        {
            '\n' => "\\n",
            '\r' => "\\r",
            '\t' => "\\t",
            _ => char.IsControl(character) ? $"\\u{(int)character:x4}" : character.ToString(),
        })));
        return truncate == 0 || text.LengthInTextElements <= truncate ? text.String
            : truncate <= Ellipsis.Length ? text.SubstringByTextElements(0, truncate)
            : text.SubstringByTextElements(0, truncate - Ellipsis.Length) + Ellipsis;
    }

    /// <summary>Terminal cells: East Asian characters and emoji take two, and combining marks none.</summary>
    private static int Width(string text)
    {
        int width = 0;
        for (int i = 0; i < text.Length; i += StringInfo.GetNextTextElementLength(text, i))
        {
            width += Rune.GetRuneAt(text, i).Value is (>= 0x1100 and <= 0x115F) or (>= 0x2E80 and <= 0xA4CF)
                or (>= 0xAC00 and <= 0xD7A3)
                or (>= 0xF900 and <= 0xFAFF) or (>= 0xFF00 and <= 0xFF60) or (>= 0x1F300 and <= 0x1FAFF)
                or (>= 0x20000 and <= 0x3FFFD)
                    ? 2
                    : 1;
        }

        return width;
    }
}

using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>Tells a header from the labels above it, and notices one that has two rows.</summary>
/// <param name="rows">A sheet's first rows, without the blank ones.</param>
internal sealed partial class HeaderRows(List<SheetRow> rows, SheetArea area)
{
    private const int MostLabelRows = 20;

    /// <summary>
    /// Looks past lines such as "Period | March" for a row of names. Without a plain sign that those lines are labels,
    /// the first of them could be a header that lacks some names.
    /// </summary>
    /// <param name="first">The row that would be the header otherwise.</param>
    public (int Index, bool IsPlain)? FindBelowLabels(int first)
    {
        if (HasCaptions(first))
        {
            return (first + 1, true);
        }

        for (int index = first + 1; index < Math.Min(rows.Count, MostLabelRows + 1); index++)
        {
            if (StartsExcelTable(rows[index]) && rows[first..index].TrueForAll(IsLabelLine))
            {
                return (index, true);
            }

            if (!IsLabelLine(rows[index - 1]))
            {
                break;
            }

            if (IsHeaderBelow(first, index) is { } isPlain)
            {
                return (index, isPlain);
            }
        }

        return null;
    }

    /// <summary>The upper row of a header of two, of which this row is one. Null for a header of one row.</summary>
    public int? FindUpperRow(int header) =>
        HasSecondRow(header) ? header : header > 0 && HasGroupsAbove(header) ? header - 1 : null;

    /// <summary>The parameters that read the table, with the names of both rows joined.</summary>
    public string AdviseOn(int upper, IReadOnlySet<int> leftOut)
    {
        Dictionary<int, string> groups = NamesIn(rows[upper]);
        Dictionary<int, string> members = NamesIn(rows[upper + 1]);
        int[] used = [.. rows.Skip(upper).SelectMany(row => row.Filled).Select(cell => cell.Column)];
        int left = used.Min();
        var names = new List<string>();
        string group = "";
        foreach (int column in Enumerable.Range(left, used.Max() - left + 1).Except(leftOut))
        {
            string member = members.GetValueOrDefault(column, "");
            group = groups.GetValueOrDefault(column) ?? (member.Length > 0 ? group : "");
            string name = $"{group} {member}".Trim();
            names.Add(name.Length > 0 ? name : $"column{column - left + 1}");
            group = member.Length > 0 ? group : "";
        }

        CellRange data = area.Cells with { Top = rows[upper + 1].Number + 1, Left = left };
        bool isOpenEnded = data.Bottom == ExcelLimits.Rows && data.Right == ExcelLimits.Columns;
        string range = isOpenEnded ? CellRange.NameOf(data.Top, left) : data.ToString();
        IEnumerable<string> quoted = ColumnNames.MakeUnique([.. names]).Select(ExcelNotes.Quote);
        return $"-Range {range} -Header {string.Join(", ", quoted)}";
    }

    private static Dictionary<int, string> NamesIn(SheetRow row) => row.Filled.ToDictionary(
        cell => cell.Column,
        cell => row.TextOf(cell).ReplaceLineEndings(" ").Trim());

    private static int StartOf(SheetRow row) => row.Filled.First().Column;

    private static int EndOf(SheetRow row) => row.Filled.Last().Column;

    private static bool HasNoGaps(SheetRow row) => EndOf(row) - StartOf(row) + 1 == row.Filled.Count();

    private static bool HasOnlyText(SheetRow row) => row.Filled.All(cell => cell.Kind == CellKind.Text);

    private static bool RepeatsNames(SheetRow row) => NamesIn(row).Values.Distinct().Count() < row.Filled.Count();

    // Some headers end every name with a colon.
    private static bool HasColon(SheetRow row)
    {
        string[] texts = [.. NamesIn(row).Values];
        return texts[0].EndsWith(':') && (texts.Length == 1 || !texts[1].EndsWith(':'));
    }

    private static bool IsShort(SheetRow row) => row.Text.Span.Trim((byte)' ').Count((byte)' ') < 2;

    private static bool HasStandIn(SheetRow row) => NamesIn(row).Values.Any(StandIn().IsMatch);

    private static bool IsLabelLine(SheetRow row) =>
        row.Filled.First().Kind == CellKind.Text && (row.Filled.Count() <= 2 || HasColon(row));

    private bool StartsExcelTable(SheetRow row) => area.Book.TablesOf(area.Sheet) is [{ HeaderRows: > 0 } table]
        && table.Cells.Top == row.Number
        && rows.TrueForAll(above => above.Number >= row.Number || StartOf(above) <= table.Cells.Right)
        && StartOf(row) == table.Cells.Left;

    /// <summary>The result is null if the row is no header, and otherwise whether that is plain.</summary>
    private bool? IsHeaderBelow(int first, int index)
    {
        SheetRow names = rows[index];
        List<SheetRow> labels = rows[first..index];
        List<SheetRow> data = rows[(index + 1)..];
        bool readsAsHeader = names.Filled.All(cell => cell.Kind == CellKind.Text || SheetSniffer.IsYear(names, cell))
            && names.Filled.Count() > 1
            && HasNoGaps(names)
            && !HasColon(names)
            && StartOf(names) <= labels.Min(StartOf)
            && data.Count(row => EndOf(row) > EndOf(names)) * 2 <= data.Count
            && data.Take(1).All(row => !HasColon(row));
        if (!readsAsHeader)
        {
            return null;
        }

        int widest = labels.Max(row => row.Filled.Count());
        int[] valueColumns = [.. SheetSniffer.ValuesBelow(rows, index).Keys.Where(column => IsText(names, column))];
        bool hasColons = labels.Exists(HasColon);
        if (names.Filled.Count() <= widest)
        {
            bool areAllLabels = labels.TrueForAll(row => HasColon(row) || row.Filled.Count() == 1);
            bool headsValues = valueColumns.Length > 0 && data.Count > 1 && !HasStandIn(names);
            return hasColons && areAllLabels && data.Count > 0 ? HasOnlyText(names) : headsValues ? false : null;
        }

        // A remark beside one row of a narrow table is no header.
        bool isWideBelow = data.Count(row => row.Filled.Count() > widest) * 2 > data.Count;
        if (!isWideBelow && !hasColons)
        {
            return null;
        }

        return hasColons || valueColumns.Length > 0 || (labels.Count > 1 && names.Filled.Count() > widest + 1);
    }

    private static bool IsText(SheetRow row, int column) =>
        row.Filled.Any(cell => cell.Column == column && cell.Kind == CellKind.Text);

    /// <summary>True if the row has just a name above each of several tables.</summary>
    private bool HasCaptions(int upper)
    {
        if (upper + 2 >= rows.Count || !HasOnlyText(rows[upper + 1]))
        {
            return false;
        }

        HashSet<int> used = [.. rows.Skip(upper + 1).SelectMany(row => row.Filled).Select(cell => cell.Column)];
        int[] starts = [.. used.Where(column => !used.Contains(column - 1)).Order()];
        return starts.Length > 1
            && starts.All(column => IsText(rows[upper + 1], column + 1))
            && starts.SequenceEqual(rows[upper].Filled.Select(cell => cell.Column));
    }

    private bool AreNeighbours(int upper) =>
        upper + 2 < rows.Count
        && !HasCaptions(upper)
        && !rows[upper + 1].FollowsEmptyRow(rows[upper].Number)
        && !HasColon(rows[upper])
        && rows[upper + 1].Filled.All(cell => cell.Kind == CellKind.Text || SheetSniffer.IsYear(rows[upper + 1], cell));

    /// <summary>True if a name stands over two or more, as that of merged cells does.</summary>
    private bool HasGroup(int upper)
    {
        Dictionary<int, string> groups = NamesIn(rows[upper]);
        Dictionary<int, string> members = NamesIn(rows[upper + 1]);
        return groups.Any(group => members.ContainsKey(group.Key)
            && members.ContainsKey(group.Key + 1)
            && groups.GetValueOrDefault(group.Key + 1, group.Value) == group.Value);
    }

    private bool HasSecondRow(int upper)
    {
        if (!AreNeighbours(upper))
        {
            return false;
        }

        SheetRow lower = rows[upper + 1];
        int[] valueColumns = [.. SheetSniffer.ValuesBelow(rows, upper + 1).Keys];
        int named = valueColumns.Count(column => IsText(lower, column));
        bool leavesFirstColumn = StartOf(lower) > StartOf(rows[upper + 2]);
        if (HasGroup(upper))
        {
            return named > 0
                || leavesFirstColumn
                || (RepeatsNames(lower) && !RepeatsNames(rows[upper + 2]))
                || (!HasNoGaps(rows[upper]) && rows[upper].Filled.Count() * 2 <= lower.Filled.Count());
        }

        // This looks for a row of units, as opposed to a first row of data that says "n/a".
        return named > 0 && !HasStandIn(lower) && (leavesFirstColumn || (named > 1 && named == valueColumns.Length));
    }

    // A title is one cell that is long or starts where the table does. So do a label and its value.
    private bool HasGroupsAbove(int lower)
    {
        SheetRow upper = rows[lower - 1];
        return AreNeighbours(lower - 1)
            && HasGroup(lower - 1)
            && (upper.Filled.Count() > 1 || (StartOf(upper) > StartOf(rows[lower]) && IsShort(upper)))
            && (!HasNoGaps(upper) || StartOf(upper) != StartOf(rows[lower]));
    }

    [GeneratedRegex(
        @"^(-+|\?+|n/?a|none|null|tb[cd]|unknown|pending|[\W\d]*\d[\W\d]*)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex StandIn();
}

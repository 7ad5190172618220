namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>Finds each sheet's title and header from its first rows, by the rules of the CSV reader.</summary>
/// <param name="declared">Names that, like those of earlier sheets, show a row to be the header.</param>
internal sealed class SheetSniffer(ExcelOptions options, IEnumerable<string> declared, ExcelNotes notes)
{
    private const int SampleRows = 50;
    private const int MostTitleRows = 20;
    private const CellKind Moments = CellKind.Date | CellKind.Timestamp | CellKind.Instant;
    private const CellKind Values =
        CellKind.Number | CellKind.Code | CellKind.Padded | CellKind.Bool | Moments | CellKind.Time | CellKind.Duration;

    private readonly HashSet<string> _knownNames = new(declared, ColumnNames.Comparer);

    private bool? HasHeader => options.HasHeader ?? (options.Header is null ? null : false);

    /// <summary>Takes copies of the first rows, which the caller must still read.</summary>
    public static List<SheetRow> TakeSample(IEnumerator<SheetRow> rows)
    {
        var sample = new List<SheetRow>();
        for (long bytes = 0; sample.Count < SampleRows && bytes < Limits.RecordBytes && rows.MoveNext();)
        {
            if (sample.Count == 0 && rows.Current.IsBlank)
            {
                continue;
            }

            sample.Add(new SheetRow().CopyFrom(rows.Current));
            bytes += rows.Current.Text.Length;
        }

        return sample;
    }

    /// <summary>The result is null where there is no table.</summary>
    /// <param name="leftOut">Hidden columns that the sample lacks.</param>
    public SheetLayout? Find(SheetArea area, List<SheetRow> sample, HashSet<int>? leftOut = null)
    {
        leftOut ??= [];
        if (area.Table is { } table)
        {
            (int top, int start) = (area.Cells.Top, area.Cells.Left);
            string[] shown = [.. table.Columns.Where((_, index) => !leftOut.Contains(start + index))];
            return Name(area, top, start, Numbered(options.Header ?? shown, start, leftOut)) with { LeftOut = leftOut };
        }

        List<SheetRow> rows = sample.FindAll(row => !row.IsBlank);
        if (rows.Count == 0)
        {
            return null;
        }

        rows.RemoveRange(0, FindFirstRow(rows, area, leftOut));
        SheetRow first = rows[0];
        int[] used = [.. rows.SelectMany(row => row.Filled).Select(cell => cell.Column).Distinct().Order()];
        int left = area.IsGiven ? area.Cells.Left : used[0];
        bool hasHeader = RepeatsNames(first) || (HasHeader ?? (HasKnownName(first) || LooksLikeHeader(rows, area)));
        SortedDictionary<int, string> names = Numbered(options.Header ?? [], left, leftOut);
        if (hasHeader && options.Header is null)
        {
            ReadHeader(first, area, names);
        }
        else if (options.Header is null)
        {
            int count = Enumerable.Range(left, used[^1] - left + 1).Except(leftOut).Count();
            names = Numbered([.. Enumerable.Range(1, count).Select(place => $"column{place}")], left, leftOut);
        }

        Array.ForEach(used, column => names.TryAdd(column, ""));
        SheetLayout layout = Name(area, first.Number + (hasHeader ? 1 : 0), left, names);
        return layout with { HeaderRow = hasHeader ? first.Number : null, LeftOut = leftOut };
    }

    private static SortedDictionary<int, string> Numbered(
        IReadOnlyList<string> names, int left, HashSet<int> leftOut) =>
        new(Enumerable.Range(left, names.Count + leftOut.Count).Except(leftOut).Zip(names).ToDictionary());

    private static void ReadHeader(SheetRow header, SheetArea area, SortedDictionary<int, string> names)
    {
        foreach (Cell cell in header.Filled)
        {
            names[cell.Column] = cell.Kind != CellKind.NoValue
                ? header.TextOf(cell).Trim()
                : throw ExcelErrors.HeaderWithoutValue(area.ToString(), CellRange.NameOf(header.Number, cell.Column));
        }
    }

    private static bool IsValue(Cell cell) => (cell.Kind & Values) != 0;

    public static bool IsYear(SheetRow row, Cell cell) => cell.Kind == CellKind.Number
        && row.BytesOf(cell) is [(byte)'1', (byte)'9', not (byte)'.', _] or [(byte)'2', (byte)'0', not (byte)'.', _];

    private static CellKind Family(CellKind kind) => kind switch
    {
        CellKind.Padded => CellKind.Number,
        _ => (kind & Moments) != 0 ? Moments : kind,
    };

    /// <summary>The columns that have mostly numbers, dates or bools below a row, and the kinds of those.</summary>
    public static Dictionary<int, CellKind> ValuesBelow(List<SheetRow> rows, int index) => rows
        .Skip(index + 1)
        .SelectMany(row => row.Filled)
        .GroupBy(cell => cell.Column)
        .Where(column => column.Count(IsValue) * 2 > column.Count())
        .ToDictionary(column => column.Key, column => Family(column.First(IsValue).Kind));

    /// <summary>Each text of the first row, and what stands below it.</summary>
    private static (string First, string[] Below)[] TextsOf(List<SheetRow> rows)
    {
        ILookup<int, string> below = rows.Skip(1)
            .SelectMany(row => row.Filled.Select(cell => (cell.Column, Text: row.TextOf(cell))))
            .ToLookup(cell => cell.Column, cell => cell.Text);
        return
        [
            .. from cell in rows[0].Filled
               where cell.Kind == CellKind.Text
               select (rows[0].TextOf(cell), below[cell.Column].ToArray()),
        ];
    }

    private bool HasKnownName(SheetRow row) =>
        row.Filled.Any(cell => cell.Kind == CellKind.Text && _knownNames.Contains(row.TextOf(cell).Trim()));

    private bool RepeatsNames(SheetRow row) => options.HasHeader is null
        && options.Header?.SequenceEqual(row.Filled.Select(row.TextOf), ColumnNames.Comparer) == true;

    /// <summary>The position of the table's first row, below any title and labels.</summary>
    private int FindFirstRow(List<SheetRow> rows, SheetArea area, HashSet<int> leftOut)
    {
        if (HasHeader == false)
        {
            return 0;
        }

        var headers = new HeaderRows(rows, area);
        bool mayHaveTitle = !area.IsGiven && options.SkipRows is null;
        (int index, bool isUnclear) = mayHaveTitle ? CountTitleRows(rows) : (0, false);
        if (mayHaveTitle && !HasKnownName(rows[index]) && headers.FindBelowLabels(index) is (int below, bool isPlain))
        {
            if (isPlain)
            {
                (index, isUnclear) = (below, true);
            }
            else if (headers.FindUpperRow(index) is null)
            {
                string advice = $"-SkipRows {rows[below].Number - 1}";
                notes.Add(ExcelWarning.Labels, $"row {rows[below].Number} of {area}, which {advice} would take");
            }
        }

        if (options.Header is null && headers.FindUpperRow(index) is { } upper)
        {
            string place = $"rows {rows[upper].Number} and {rows[upper + 1].Number} of {area}";
            notes.Add(ExcelWarning.TwoRowHeader, $"for {place}, read with {headers.AdviseOn(upper, leftOut)}");
            isUnclear &= upper > 0;
        }

        if (isUnclear)
        {
            notes.Add(ExcelWarning.Title, $"'{DataErrors.Excerpt(rows[0].TextOf(rows[0].Filled.First()))}' in {area}");
        }

        return index;
    }

    /// <summary>
    /// Rows count as a title only if they are emptier than the table and something else sets them apart.
    /// </summary>
    private static (int Count, bool IsUnclear) CountTitleRows(List<SheetRow> rows)
    {
        int[] filled = [.. rows.Select(row => row.Filled.Count())];
        int most = filled.Max();
        int[] wide = [.. Enumerable.Range(0, Math.Min(rows.Count, MostTitleRows + 1)).Where(IsWide)];

        // Lines such as "Region: | North" can be nearly as wide as a narrow table.
        int index = wide.FirstOrDefault(IsFullerAndApart, wide.FirstOrDefault());
        if (index == 0)
        {
            return (0, false);
        }

        bool hasSingleCells = filled.Take(index).All(count => count == 1);
        bool standsAboveValues = HasOnlyNames(index) && ValuesBelow(rows, index).Count > 0;
        bool isAboveFirstColumn = rows[0].Filled.First().Column <= rows[index].Filled.First().Column;
        bool readsAsTitle = hasSingleCells
            && (isAboveFirstColumn || HasOnlyNames(index))
            && (filled[index] > 2 || rows[0].Text.Span.Contains((byte)' '));
        if (!standsAboveValues && !FollowsEmptyRow(index) && !readsAsTitle)
        {
            return (0, false);
        }

        bool hasValuesOnly = !HasOnlyNames(index) && !FollowsEmptyRow(index);
        return (index, !hasSingleCells || hasValuesOnly || !(standsAboveValues || FollowsEmptyRow(index)));

        bool IsWide(int row) => filled[row] * 2 > most && (filled[row] > 1 || IsUnderLoneTitle(row));

        bool IsUnderLoneTitle(int row) => row == 1 && FollowsEmptyRow(row) && ValuesBelow(rows, row).Count > 0
            && HasOnlyNames(row);

        bool FollowsEmptyRow(int row) => row > 0 && rows[row].FollowsEmptyRow(rows[row - 1].Number);

        bool HasOnlyNames(int row) => !rows[row].Filled.Any(IsValue);

        bool IsFullerAndApart(int row) =>
            FollowsEmptyRow(row) && HasOnlyNames(row) && filled[row] > filled.Take(row).Max();
    }

    /// <summary>
    /// The first row is data if it has values like those below them, unless they are years above other numbers.
    /// </summary>
    private bool LooksLikeHeader(List<SheetRow> rows, SheetArea area)
    {
        SheetRow first = rows[0];
        Dictionary<int, CellKind> below = ValuesBelow(rows, 0);
        Cell[] values = [.. first.Filled.Where(IsValue)];
        bool namesYears = values.All(cell => IsYear(first, cell) && HasOtherThanYears(cell.Column));
        bool hasNameAboveValues = first.Filled.Any(cell => IsName(cell) && below.ContainsKey(cell.Column));
        bool hasValueAboveValues = !namesYears
            && (rows.Count == 1 || values.Any(cell => below.GetValueOrDefault(cell.Column) == Family(cell.Kind)));
        string place = $"row {first.Number} of {area}";
        (string First, string[] Below)[] texts = hasNameAboveValues ? [] : TextsOf(rows);
        RowLikeness.Degree likeness = RowLikeness.Of(texts);
        if ((hasValueAboveValues && !hasNameAboveValues) || likeness == RowLikeness.Degree.Certain)
        {
            notes.Add(ExcelWarning.NoHeader, place);
            return false;
        }

        bool isLikeData = likeness == RowLikeness.Degree.Similar
            || Array.Exists(texts, column => column.Below.Contains(column.First));
        if (hasValueAboveValues || isLikeData || (!hasNameAboveValues && values.Length > 0))
        {
            notes.Add(ExcelWarning.Header, place);
        }

        return true;

        bool IsName(Cell cell) => cell.Kind == CellKind.Text && !options.NullValues.Contains(first.TextOf(cell));

        bool HasOtherThanYears(int column) =>
            rows.Skip(1).Any(row => row.Filled.Any(cell => cell.Column == column && !IsYear(row, cell)));
    }

    private SheetLayout Name(SheetArea area, int top, int left, SortedDictionary<int, string> names)
    {
        KeyValuePair<int, string>[] given = [.. names];
        string[] unique = ColumnNames.MakeUnique(
            [.. given.Select(name => name.Value.Length > 0 ? name.Value : $"column{name.Key - left + 1}")]);
        for (int i = 0; i < given.Length; i++)
        {
            names[given[i].Key] = unique[i];
            if (unique[i] != given[i].Value && !_knownNames.Contains(unique[i]))
            {
                notes.Add(ExcelWarning.Renamed, $"'{unique[i]}' (column {CellRange.NameOf(given[i].Key)} of {area})");
            }
        }

        _knownNames.UnionWith(unique);
        return new SheetLayout(top, left, names);
    }
}

using System.Text.RegularExpressions;
using LakeEtl.Engine.Formats.Excel.Package;

namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>
/// Finds a sheet's rows of totals by their formulas, labels and sums, and names them or leaves them out.
/// Rows pass with a delay, so that each is judged with those below it in view.
/// </summary>
internal sealed partial class TotalRows(SheetArea area, SheetLayout layout, bool skips, ExcelNotes notes)
{
    private const int RowsInView = 16;
    private const int LongestLabel = 120;
    private const RegexOptions Words =
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    private readonly Queue<SheetRow> _below = new();
    private readonly ColumnSums _sums = new();
    private readonly List<SheetTable> _totalled =
        area.IsGiven ? [] : area.Book.TablesOf(area.Sheet).FindAll(table => table.TotalsRows > 0);

    private bool _isNearEnd;
    private RowKind _previous;
    private int _lastNumber;
    private int _leftOut;
    private int? _labelledFirstRow;

    private enum RowKind
    {
        Data,

        /// <summary>It may hold data too, so it is never left out.</summary>
        MayBeTotals,
        Totals,
        Footnote,
    }

    private bool FollowsTotals => _previous is RowKind.Totals or RowKind.Footnote;

    public IEnumerable<SheetRow> Sift(IEnumerable<SheetRow> rows)
    {
        var spare = new SheetRow();
        foreach (SheetRow row in rows)
        {
            _below.Enqueue(spare.CopyFrom(row));
            spare = _below.Count > RowsInView ? _below.Dequeue() : new SheetRow();
            if (spare.Number > 0 && Keeps(spare))
            {
                yield return spare;
            }
        }

        _isNearEnd = true;
        while (_below.TryDequeue(out SheetRow? row))
        {
            if (Keeps(row))
            {
                yield return row;
            }
        }

        if (_labelledFirstRow is { } number && _sums.StartsWithSum)
        {
            notes.Add(ExcelWarning.MaybeTotals, $"row {number} of {area}");
        }
    }

    // An amount that was typed as text is no word.
    private static bool IsWord(SheetRow row, Cell cell) =>
        cell.Kind == CellKind.Text && Letters().IsMatch(row.TextOf(cell));

    private static int CountWords(SheetRow row) => row.Filled.Count(cell => IsWord(row, cell));

    private static bool HasNumbers(SheetRow row) => row.Filled.Any(cell => cell.Kind == CellKind.Number);

    private static bool HasAmounts(SheetRow row) =>
        row.Filled.Any(cell => cell.Kind == CellKind.Number || (cell.Kind == CellKind.Text && !IsWord(row, cell)));

    private static bool HasLabel(SheetRow row, Regex label) => row.Filled
        .Where(cell => cell is { Kind: CellKind.Text, Length: <= LongestLabel })
        .Any(cell => label.IsMatch(row.TextOf(cell)));

    private static bool HasTotalFormula(SheetRow row)
    {
        foreach (ref readonly Cell cell in row.Cells)
        {
            if (cell.IsTotal)
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsRemark(SheetRow row) => row.Filled.ToArray() switch
    {
        [] or [{ Kind: CellKind.Text }] => true,
        [var label, _] => row.BytesOf(label) is [.., (byte)':'] && !HasNumbers(row),
        _ => false,
    };

    private bool Keeps(SheetRow row)
    {
        bool isKept = row.IsBlank || !IsLeftOut(row);
        _lastNumber = row.IsBlank ? _lastNumber : row.Number;
        _leftOut += row.LeftOutAbove;
        row.LeftOutAbove = _leftOut;
        _leftOut = isKept ? 0 : _leftOut + 1;
        return isKept;
    }

    private bool IsLeftOut(SheetRow row)
    {
        if (_totalled.Count > 0 && TableWithTotals(row) is { } table)
        {
            _previous = RowKind.Totals;
            if (!skips)
            {
                notes.Add(ExcelWarning.TableTotals, $"row {row.Number} of '{table.Name}' in {area}");
            }

            return true;
        }

        RowKind kind = Judge(row);
        _previous = kind;
        if (kind == RowKind.Data)
        {
            _labelledFirstRow ??= _lastNumber == 0 && HasLabel(row, TotalWord()) ? row.Number : null;
            _sums.Add();
            return false;
        }

        _sums.EndGroup();
        if (kind == RowKind.MayBeTotals || !skips)
        {
            ExcelWarning warning = kind == RowKind.MayBeTotals ? ExcelWarning.MaybeTotals : ExcelWarning.Totals;
            notes.Add(warning, $"row {row.Number} of {area}");
            return false;
        }

        return true;
    }

    // Beside a table, the same row may have other data.
    private SheetTable? TableWithTotals(SheetRow row) => _totalled.Find(table =>
        row.Number > table.Data.Bottom
        && row.Number <= table.Cells.Bottom
        && row.Filled.All(cell => cell.Column >= table.Cells.Left && cell.Column <= table.Cells.Right));

    private RowKind Judge(SheetRow row)
    {
        SumMatch match = _sums.Compare(row);
        if (HasTotalFormula(row))
        {
            return JudgeFormulas(row);
        }

        bool isLabelledSum = (match.Equal > 0 && HasLabel(row, TotalWord()))
            || (match.Close > 0 && HasLabel(row, TotalAlone()))
            || (FollowsTotals && HasNumbers(row) && HasLabel(row, StatisticAlone()));
        if (isLabelledSum)
        {
            return CountWords(row) <= 1 || (CountWords(row) == 2 && !SpansGap(row))
                ? RowKind.Totals
                : RowKind.MayBeTotals;
        }

        RowKind kind = _isNearEnd ? JudgeEnd(row, match) : RowKind.Data;
        return kind == RowKind.Data && match.Equal > 0 && IsBareSubtotal(row) ? RowKind.MayBeTotals : kind;
    }

    private bool IsBareSubtotal(SheetRow row) => area.Table is null
        && row.Filled.First().Column > layout.Left
        && row.Filled.All(cell => cell.Kind == CellKind.Number)
        && _sums.IsSumOfSeveral;

    private RowKind JudgeFormulas(SheetRow row)
    {
        bool hasTypedValues = row.Filled.Any(cell => !cell.IsFormula && cell.Kind != CellKind.Text);
        bool isTotals = SpansGap(row)
            ? !hasTypedValues && CountWords(row) <= 1
            : HasLabel(row, TotalWord()) || (!hasTypedValues && CountWords(row) <= 2);
        return isTotals ? RowKind.Totals : RowKind.MayBeTotals;
    }

    // A label or a sum alone counts only where the table ends: Total is a company, and 3 may follow 1 and 2.
    private RowKind JudgeEnd(SheetRow row, SumMatch match)
    {
        if (skips && IsFootnote(row))
        {
            return RowKind.Footnote;
        }

        if (_previous != RowKind.Data && HasNumbers(row) && (HasLabel(row, TaxWord()) || HasLabel(row, TotalWord())))
        {
            return CountWords(row) == 1 && HasLabel(row, TotalAlone()) ? RowKind.Totals : RowKind.MayBeTotals;
        }

        if (!EndsTable(row) || (area.Table is not null && !skips))
        {
            return RowKind.Data;
        }

        int words = CountWords(row);
        if (SheetLayout.LooksLikeTotals(row) || (words == 1 && HasNumbers(row) && HasLabel(row, TotalAlone())))
        {
            return words == 1 ? RowKind.Totals : RowKind.MayBeTotals;
        }

        bool hasOnlySums = match.Equal > 0 && match.Equal == row.Filled.Count() - words;
        if (hasOnlySums && words == 0 && match.Rows >= 2 && row.Filled.First().Column > layout.Left)
        {
            return RowKind.Totals;
        }

        bool hasSums = (hasOnlySums && words <= 1 && match is { Equal: >= 2, Rows: >= 4 })
            || (words <= 2 && _sums.IsTellingSum);
        return hasSums || (words == 1 && HasUncheckedLabel(row)) ? RowKind.MayBeTotals : RowKind.Data;
    }

    // The row's numbers are too many to add up, out of date, or part of the label.
    private bool HasUncheckedLabel(SheetRow row) =>
        (_sums.HasGivenUp && HasNumbers(row) && HasLabel(row, TotalWord()))
        || (_sums.IsLargest && HasLabel(row, TotalFirst()))
        || (layout.Names.Count > 1 && row.Filled.Count() == 1 && HasLabel(row, TotalWithAmount()));

    private bool EndsTable(SheetRow row) => _below.FirstOrDefault(next => !next.IsBlank) is not { } next
        || (HasAmounts(row) && (next.FollowsEmptyRow(row.Number) || IsRemark(next) || HasLabel(next, TotalWord())));

    // A single word right below the totals could be a row that lacks its numbers.
    private bool IsFootnote(SheetRow row) => FollowsTotals
        && layout.Names.Count > 1
        && IsRemark(row)
        && (row.FollowsEmptyRow(_lastNumber) || row.Text.Span.ContainsAny(" :"u8))
        && _below.All(next => IsRemark(next) || HasTotalFormula(next));

    /// <summary>True if it has cells on both sides of an empty column, and so perhaps in two tables.</summary>
    private bool SpansGap(SheetRow row)
    {
        int first = row.Filled.First().Column;
        return Enumerable.Range(first, row.Filled.Last().Column - first).Any(layout.IsGap);
    }

    [GeneratedRegex(@"\p{L}")]
    private static partial Regex Letters();

    [GeneratedRegex(
        """
        \b(?: (?:sub|sous)?tota(?:ls?|le|li|lt|al|ux|les) | sum(?:me|ma|a)? | somme | overall | gesamt\w* | \w+summe
            | ergebnis | insgesamt | razem | celkem | toplam | итого | всего )\b | ^\W*all\b | [合小总總総][计計]
        """,
        Words)]
    private static partial Regex TotalWord();

    [GeneratedRegex(
        """
        ^\W*(?: (?:(?:grand|sub|sous|overall)\W?)?tota(?:ls?|le|lt|al|ux)(?:\ g[eé]n[eé]ral)? | sum(?:me|ma|a)? | somme
            | (?:gesamt|zwischen|end)summe | gesamt(?:ergebnis)? | insgesamt | razem | celkem | toplam | итого | всего
            | [合小总總総][计計] ) \W* (?: \( [^()]* \) \W* )?$
        """,
        Words)]
    private static partial Regex TotalAlone();

    [GeneratedRegex(@"^\W*(?: (?:grand\W?)?tota(?:ls?|le|al) | summe | gesamt\w* )\b", Words)]
    private static partial Regex TotalFirst();

    [GeneratedRegex(@"^\W*(?: (?:grand\W?)?tota(?:ls?|le|al) | summe | gesamt\w* )\b [^:=]* [:=] \W* \d", Words)]
    private static partial Regex TotalWithAmount();

    [GeneratedRegex(@"^\W*(?: average | avg | mean | median | count | minimum | maximum )\W*$", Words)]
    private static partial Regex StatisticAlone();

    [GeneratedRegex(@"\b(?: vat | tax | gst | mwst | ust | tva | iva | btw )\b", Words)]
    private static partial Regex TaxWord();
}

using System.Text;
using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>
/// Finds each file's separator and header from its first rows. Every later row is then checked against them.
/// </summary>
/// <param name="declared">Names that, like those of earlier files, show a row to be the header.</param>
internal sealed partial class CsvSniffer(
    CsvOptions options, CsvSpellings spellings, IEnumerable<string> declared, CsvNotes notes)
{
    // Where two fit equally well, the one that is rarer in ordinary text is the likelier separator.
    private static readonly string[] Separators = ["\t", ";", "|", ","];

    private readonly HashSet<string> _knownNames = new(declared.Select(name => name.Trim()), ColumnNames.Comparer);

    private SplitParts? _parts;

    private bool? HasHeader => options.HasHeader ?? (options.Header is null ? null : false);

    /// <summary>Leaves the cutter at the first row of data. Null for a file with nothing in it.</summary>
    public CsvLayout? Find(CsvCutter cutter, SourceFile file)
    {
        string? delimiter = options.RowDelimiter is { } rowEnd ? RewriteRows(cutter, rowEnd) : options.Delimiter;
        string? announced = SkipPreamble(cutter);
        bool mayBeLog = options is { SkipLines: null, Header: null } && HasHeader != false;
        if (mayBeLog && W3cLog.Begin(cutter, options) is { } log)
        {
            return log;
        }

        delimiter ??= announced ?? (HasHeader == false ? null : SqlToolOutput.FindDelimiter(cutter, file));
        while (true)
        {
            while (!cutter.IsFinal && !cutter.Lines.IsEmpty && !cutter.Lines.ContainsAnyExcept("\r\n"u8))
            {
                cutter.Skip(cutter.Lines.Length);
                cutter.ReadMore();
            }

            Candidate[] ranked = Rank(cutter, delimiter);
            int seen = ranked[0].Sample.Records.Count;
            if (cutter.IsFinal || seen >= 2 || (seen == 1 && !cutter.CanReadMore))
            {
                return seen == 0 ? null : Settle(ranked, cutter, file);
            }

            // Blank lines could otherwise fill the buffer and be taken for one huge record.
            cutter.Skip(seen == 0 ? cutter.Lines.Length - cutter.Lines.TrimStart("\r\n"u8).Length : 0);
            cutter.ReadMore();
        }
    }

    [GeneratedRegex("""^"?sep=([^"])"?[,;\t]*$""", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex SeparatorLine();

    [GeneratedRegex(@"^-?([0-9]{1,3}(\.[0-9]{3})+,[0-9]+|[0-9]+,([0-9]{1,2}|[0-9]{4,}))$")]
    private static partial Regex PlainlyDecimalComma();

    [GeneratedRegex(@"^-?([0-9]+\.([0-9]{1,2}|[0-9]{4,})|(0|[0-9]{4,})\.[0-9]+)$")]
    private static partial Regex PlainlyDecimalPoint();

    [GeneratedRegex(@"^-?[0-9.]+(,[0-9]+)?$")]
    private static partial Regex NumberWithComma();

    private static bool IsYear(SampleField field) =>
        field.Text is ['1', '9', >= '0' and <= '9', >= '0' and <= '9']
            or ['2', '0', >= '0' and <= '9', >= '0' and <= '9'];

    private static bool IsPadded(SampleRecord record) => record.Used > 1
        && (record.Fields.Skip(1).All(field => field.IsEmpty || field.HasSpaceBefore)
            || record.Fields.SkipLast(1).All(field => field.IsEmpty || field.HasSpaceAfter));

    private static bool MayHaveDecimalComma(Candidate chosen)
    {
        IEnumerable<string> values = chosen.Sample.Records
            .SelectMany(record => record.Fields)
            .Where(field => field.IsValue)
            .Select(field => field.Text);
        return chosen.Sample.Syntax.Delimiter != ","
            && (values.Any(PlainlyDecimalComma().IsMatch) || !values.Any(PlainlyDecimalPoint().IsMatch));
    }

    private static string[] ReadNames(ReadOnlySpan<byte> text, int start, CsvSyntax syntax)
    {
        var ends = new List<int>();
        var scratch = new ByteBuffer();
        syntax.Split(text, start, isFinal: true, ends);
        var names = new string[ends.Count];
        for (int i = 0; i < names.Length; start = ends[i++] + syntax.DelimiterLength)
        {
            string name = Encoding.UTF8.GetString(syntax.Unquote(text[start..ends[i]], scratch, out bool isQuoted));
            names[i] = isQuoted ? name : name.Trim();
        }

        return names;
    }

    /// <summary>Returns the separator.</summary>
    private string RewriteRows(CsvCutter cutter, string rowDelimiter)
    {
        if (options.Quoting == CsvQuoting.Backslash
            || options.Delimiter?.Contains(rowDelimiter, StringComparison.Ordinal) == true)
        {
            throw CsvErrors.InvalidDelimiter.With(
                "-RowDelimiter cannot be part of -Delimiter, and does not go with -Quoting Backslash.");
        }

        string delimiter = options.Delimiter ?? DelimitedRows.FindDelimiter(cutter, rowDelimiter, Separators);
        bool hasQuotes = options.Quoting != CsvQuoting.None;
        cutter.Rewrite(source => new DelimitedRows(source, rowDelimiter, delimiter, hasQuotes));
        return delimiter;
    }

    /// <summary>
    /// Skips what -SkipLines asks, Excel's <c>sep=</c> line, Windows PowerShell's <c>#TYPE</c> line and sqlcmd's
    /// messages. Returns the separator announced.
    /// </summary>
    private string? SkipPreamble(CsvCutter cutter)
    {
        for (int skipped = 0; skipped < options.SkipLines && cutter.SkipLine(); skipped++)
        {
        }

        for (string? announced = null; ; cutter.SkipLine())
        {
            ReadOnlySpan<byte> line = cutter.PeekLine();
            if (line.Length < 1024 && SeparatorLine().Match(Encoding.UTF8.GetString(line)) is { Success: true } match)
            {
                announced = match.Groups[1].Value;
            }
            else if (!line.StartsWith("#TYPE "u8))
            {
                SqlToolOutput.SkipMessages(cutter);
                return announced;
            }
        }
    }

    private Candidate[] Rank(CsvCutter cutter, string? delimiter)
    {
        if (delimiter is not null)
        {
            return [Try(delimiter)];
        }

        IEnumerable<string> present = Separators.Where(separator => cutter.Lines.Contains((byte)separator[0]));
        IEnumerable<Candidate> fitting = present.Select(Try).Where(candidate => candidate.Fit > 0);
        Candidate[] ranked = [.. fitting.OrderByDescending(candidate => candidate.Fit)];
        if (ranked is [{ Title.Records: 0 } or { First.Width: > 2 }, ..])
        {
            return ranked;
        }

        // In a file of one column, decimal commas separate nothing.
        Candidate lines = Try(";");
        bool hasDecimalCommas = cutter.Lines.Contains((byte)',') && lines.Sample.Records.Count > 1
            && lines.Sample.Records
                .Skip(1)
                .All(record => record.Width == 1 && NumberWithComma().IsMatch(record.Fields[0].Text));
        return hasDecimalCommas ? [lines] : ranked.Length > 0 ? ranked : [Try(",")];

        Candidate Try(string separator)
        {
            var syntax = new CsvSyntax(separator, cutter.IsRewritten ? CsvQuoting.Doubled : options.Quoting);
            var sample = new CsvSample(cutter.Lines, cutter.IsFinal, syntax, spellings);
            bool isUnderlined = sample.Rule is { Width: > 1 } || (sample.Rule is not null && cutter.IsRewritten);
            bool mayHaveTitle = options.SkipLines is null
                && HasHeader != false
                && !isUnderlined
                && sample.Records.Count > 0
                && !HasKnownName(sample.Records[0]);
            return new Candidate(sample, mayHaveTitle ? CsvTitle.Find(sample) : CsvTitle.None, options.Header?.Count);
        }
    }

    private bool HasKnownName(SampleRecord record) =>
        record.Fields.Any(field => _knownNames.Contains(field.Text.Trim()));

    private CsvLayout Settle(Candidate[] ranked, CsvCutter cutter, SourceFile file)
    {
        Candidate chosen = ranked[0];
        (SampleRecord first, CsvSyntax syntax) = (chosen.First, chosen.Sample.Syntax);
        ReadOnlySpan<byte> text = cutter.Lines;
        long line = cutter.Line + TextLines.CountBreaks(text[..first.Extent.Start]);
        string place = FormatErrors.Place(file, line);
        RefuseUnusable(text, first, syntax, file, place);
        if (ranked.Length > 1 && ranked[1].Fit == chosen.Fit)
        {
            notes.Add(
                CsvWarning.Separator,
                $"'{syntax.Delimiter}' rather than '{ranked[1].Sample.Syntax.Delimiter}' in {file.Address}");
        }

        // With -Delimiter the file is not refused, but such a job can still be handed an error page.
        if (first.Width == 1 && HasHeader is null && FileKind.OfText(text) is { } kind && kind != FileKind.Json)
        {
            notes.Add(CsvWarning.Markup, file.Address);
        }

        if (!chosen.Title.IsCertain)
        {
            notes.Add(
                CsvWarning.Title, $"'{DataErrors.Excerpt(chosen.Sample.Records[0].Fields[0].Text)}' in {file.Address}");
        }

        // Rows such as "a,b" under -Header a, b can only be the header.
        bool repeatsNames = options.HasHeader is null
            && options.Header?.SequenceEqual(first.Fields.Select(field => field.Text), ColumnNames.Comparer) == true;
        SampleRecord? rule = chosen.Title.Records == 0 ? chosen.Sample.Rule : null;
        bool? isKnownHeader = repeatsNames ? true : HasHeader;
        isKnownHeader ??= HasKnownName(first) || rule is not null ? true : null;
        (bool hasHeader, CsvWarning? warning) = isKnownHeader is { } known
            ? (known, null)
            : JudgeFirstRow(chosen.Sample, chosen.Title.Records);
        if (isKnownHeader is null
            && chosen.Title.Records == 0
            && _parts is { } parts
            && parts.Fit(syntax, first, spellings))
        {
            if (!hasHeader || parts.IsNamedAsPart(file))
            {
                notes.Add(CsvWarning.SplitPart, file.Address);
                return parts.Layout with { HeaderLine = null, MayHaveDecimalComma = MayHaveDecimalComma(chosen) };
            }

            // The row shares no name with the other files, and nothing in it shows a header.
            warning ??= first.Width > 1 && chosen.Sample.ValueColumnsAfter(0).Length == 0 ? CsvWarning.Header : null;
        }

        if (warning is not null)
        {
            notes.Add(warning.Value, place);
        }

        rule = hasHeader ? ConfirmRule(rule, text, file) : null;
        string[] names = options.Header?.ToArray()
            ?? (hasHeader
                ? ReadNames(text, first.Extent.Start, syntax)
                : [.. first.Fields.Select((_, index) => $"column{index + 1}")]);
        string[] unique = ColumnNames.MakeUnique(names);
        foreach (string name in unique.Where((name, index) => name != names[index] && !_knownNames.Contains(name)))
        {
            notes.Add(CsvWarning.Renamed, $"'{name}'");
        }

        _knownNames.UnionWith(unique);
        SampleRecord[] rows = [.. chosen.Sample.Records
            .Skip(chosen.Title.Records + (hasHeader ? 1 : 0))
            .Where(record => !record.Extent.IsBroken)];
        bool isPaddedToRule =
            rule?.Fields.Zip(first.Fields).Any(column => column.First.Text.Length > column.Second.Text.Length) == true;

        // In one column, or under names that are numbers, a row may well be the same as the header.
        bool knowsHeader = hasHeader
            && (first.Width > 1 || rule is not null)
            && first.Fields.Any(field => !field.IsValue && !field.IsEmpty);
        var layout = new CsvLayout(syntax, unique)
        {
            HeaderLine = hasHeader ? line : null,
            HasRule = rule is not null,
            Header = knowsHeader ? new RepeatedHeader(ReadNames(text, first.Extent.Start, syntax)) : null,
            TrimsSpaces = hasHeader ? isPaddedToRule || IsPadded(first) : rows.Length > 1 && rows.All(IsPadded),
            HasTrailingSeparator = rows.Length > 1
                && rows.All(record => record.Width == unique.Length + 1 && record.Used <= unique.Length),
            MayHaveDecimalComma = MayHaveDecimalComma(chosen),
        };
        _parts = hasHeader
            ? new SplitParts(file, layout, chosen.Sample.ValueColumnsAfter(chosen.Title.Records))
            : _parts;
        int titleEnd = chosen.Title.Records > 0 ? first.Extent.Start : 0;
        cutter.Skip(hasHeader ? TextLines.Next(text, (rule ?? first).Extent.End) : titleEnd);
        return layout;
    }

    /// <summary>Under very short names, dashes may also be a row of blanks.</summary>
    private SampleRecord? ConfirmRule(SampleRecord? rule, ReadOnlySpan<byte> text, SourceFile file)
    {
        int longest = rule?.Fields.Max(dashes => dashes.Text.Length) ?? 0;
        if (rule is null || longest >= SqlToolOutput.SureDashes || SqlToolOutput.HasCount(text))
        {
            return rule;
        }

        if (longest > 1)
        {
            notes.Add(CsvWarning.Rule, file.Address);
        }

        return longest > 1 ? rule : null;
    }

    private void RefuseUnusable(
        ReadOnlySpan<byte> text, SampleRecord first, CsvSyntax syntax, SourceFile file, string place)
    {
        if (options.Delimiter is null && FileKind.OfText(text) is { } kind)
        {
            throw (kind with { Advice = $"{kind.Advice}. If it really is CSV, name its separator with -Delimiter" })
                .Refuse(file.Address, "CSV", file.Member is not null);
        }

        if (first.Extent.IsBroken && options.Header is null)
        {
            throw CsvErrors.InvalidCsv.With($"{place}: {syntax.DescribeBrokenQuote(text, first.Extent.BrokenQuote)}");
        }

        if (first.Width > Limits.Columns)
        {
            throw DataErrors.LimitExceeded.With(
                $"{place}: the row has more fields than the limit of 10,000 columns. "
                + "Check -Delimiter and the file's line ends.");
        }
    }

    /// <summary>
    /// The first row is data if it has values wherever the rows below have, unless those are years above other numbers.
    /// </summary>
    private (bool IsHeader, CsvWarning? Warning) JudgeFirstRow(CsvSample sample, int row)
    {
        SampleField[] first = sample.Records[row].Fields;
        int[] valueColumns = sample.ValueColumnsAfter(row);
        int[] values = [.. Enumerable.Range(0, first.Length).Where(column => first[column].IsValue)];
        bool namesYears =
            values.All(column => IsYear(first[column]) && sample.FieldsAfter(row, column).Any(field => !IsYear(field)));
        bool hasNameAboveValues = valueColumns.Any(column => first[column].IsName(spellings));
        bool hasValueAboveValues =
            !namesYears && (valueColumns.Intersect(values).Any() || sample.Records.Count == row + 1);
        RowLikeness.Degree likeness = hasNameAboveValues ? RowLikeness.Degree.None : RowLikeness.Of(
            from column in Enumerable.Range(0, first.Length)
            where !first[column].IsEmpty
            select (first[column].Text, sample.FieldsAfter(row, column).Select(field => field.Text).ToArray()));
        bool isData = hasValueAboveValues
            || likeness == RowLikeness.Degree.Certain
            || first.Any(field => field.IsSqlBlank);
        if (isData && !hasNameAboveValues)
        {
            return (false, CsvWarning.NoHeader);
        }

        bool recurs = first
            .Where((field, column) => sample.FieldsAfter(row, column).Any(later => later.Text == field.Text))
            .Any();
        bool isUnclear = hasValueAboveValues
            || likeness == RowLikeness.Degree.Similar
            || (!hasNameAboveValues && (values.Length > 0 || recurs));
        return (true, isUnclear ? CsvWarning.Header : null);
    }

    /// <param name="ExpectedWidth">How many names the user gave.</param>
    private sealed record Candidate(CsvSample Sample, CsvTitle Title, int? ExpectedWidth)
    {
        public SampleRecord First => Sample.Records[Title.Records];

        /// <summary>The share of rows that are as wide as the table; 0 if this separator makes no table.</summary>
        public double Fit =>
            Sample.Records.Count == 0 || (ExpectedWidth ?? First.Width) < 2
                ? 0
                : Sample.Records.Skip(Title.Records).Sum(FitOf) / Sample.Records.Count;

        private double FitOf(SampleRecord record)
        {
            int width = ExpectedWidth ?? First.Width;
            return record.Width == width || (record.Width == width + 1 && record.Used <= width) ? 1
                : record.Width > 1 ? 0.25
                : 0;
        }
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>
/// Turns a chunk's records into columns of text and their shapes. It keeps its buffers, and serves one thread at a
/// time.
/// </summary>
/// <param name="setsRejectsAside">False where the first bad record ends the read.</param>
internal sealed partial class CsvScanner(
    CsvSpellings spellings, NullTexts nullTexts, BatchSpool spool, bool setsRejectsAside)
{
    private const int MostRows = 8192;
    private const int MostCells = 1024 * 1024;

    private readonly ByteBuffer _unquoted = new();
    private readonly ByteBuffer _first = new();
    private readonly ByteBuffer _second = new();
    private readonly CsvRecords _records = new();
    private readonly CsvTextColumns _columns = new();
    private readonly List<CsvRow> _rows = [];
    private readonly Dictionary<LakeType, ColumnBuilder> _trials = [];
    private ValueForms?[] _forms = [];
    private (CsvFile? File, long Line) _latest;
    private NullTexts _nullTexts = new([]);

    /// <param name="keepsRows">False where the rows count toward the types but nobody will read them.</param>
    [MethodImpl(Compile.AtOnce)]
    public CsvScan Scan(CsvFile file, CsvChunk chunk, long mostRows, bool keepsRows)
    {
        var scan = new CsvScan(file);
        Prepare(file, chunk);
        int partRows = Math.Min(MostRows, MostCells / file.Columns.Length);
        bool hasChecks = Array.Exists(file.Columns, column => column.NeedsCheck);
        ReadOnlySpan<byte> text = chunk.Text;
        RecordExtent last = default;
        while (scan.RowCount < mostRows && (setsRejectsAside || scan.Rejects.Count == 0) && _records.MoveNext(text))
        {
            if ((IsPlainRow(file.Layout, text) || Admit(scan, _records, text))
                && (!hasChecks || FitsDeclaredTypes(scan, _records, text)))
            {
                _rows.Add(_records.Row);
                scan.RowCount++;
                last = _records.Current;
                if (_rows.Count == partRows)
                {
                    Flush(scan, text[..last.End], keepsRows);
                }
            }
        }

        Flush(scan, text[..last.End], keepsRows);
        scan.EndsInTotal = file.Columns.Length > 1 && IsTotal(text[last.Start..last.End]);
        return scan;
    }

    private static bool Reject(
        CsvScan scan, CsvRecords records, ReadOnlySpan<byte> text, ErrorId id, int position, string reason)
    {
        scan.Rejects.Add(
            new CsvReject(
                id, records.LineOf(position), reason, text[records.Current.Start..records.Current.End].ToArray()));
        return false;
    }

    private static bool IsTotal(ReadOnlySpan<byte> record) =>
        TotalRow().IsMatch(Encoding.UTF8.GetString(record[..Math.Min(record.Length, 100)]));

    [GeneratedRegex(
        """^[,;|\t" ]*(grand total|totals?|totale|totaal|sum|summe|gesamt):?"? *[,;|\t]""",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex TotalRow();

    // A spreadsheet that quotes every field quotes the empty ones too.
    private static bool IsEmptyRow(CsvRecords records, ReadOnlySpan<byte> text)
    {
        int quoted = 0;
        for (int i = 0; i < records.FieldCount; i++)
        {
            ReadOnlySpan<byte> field = text[records.FieldAt(i)];
            if (field.SequenceEqual("\"\""u8) && records.FieldCount > 1)
            {
                quoted++;
            }
            else if (field.ContainsAnyExcept((byte)' ', (byte)'\t'))
            {
                return false;
            }
        }

        return quoted == 0 || quoted == records.FieldCount;
    }

    private void Prepare(CsvFile file, CsvChunk chunk)
    {
        _nullTexts = file.Layout.NullTexts ?? nullTexts;
        _records.Open(chunk, file.Layout.Syntax);
        _rows.Clear();

        // A message quotes the first value of a kind, so a form counts as known only from earlier lines.
        if (!ReferenceEquals(file, _latest.File) || chunk.FirstLine < _latest.Line)
        {
            _forms = new ValueForms?[file.Columns.Length];
        }

        _latest = (file, chunk.FirstLine);
    }

    /// <summary>True if <see cref="Admit"/> would find nothing to say of the current record.</summary>
    [MethodImpl(Compile.Inline)]
    private bool IsPlainRow(CsvLayout layout, ReadOnlySpan<byte> text) =>
        _records.FieldCount == layout.Names.Length
        && !_records.Current.IsBroken
        && !layout.HasRule
        && _records.FieldCount > 1
        && text[_records.FieldAt(0)] is ([> (byte)'"', ..] or [(byte)'"', > (byte)'"', ..]) and var first
        && layout.Header?.HasName(first) != true;

    /// <summary>True if the record is a row of the table. If not, it is counted or rejected.</summary>
    private bool Admit(CsvScan scan, CsvRecords records, ReadOnlySpan<byte> text)
    {
        (RecordExtent record, CsvLayout layout) = (records.Current, scan.File.Layout);
        (int count, int width) = (records.FieldCount, layout.Names.Length);
        if (record.IsBroken)
        {
            return Reject(
                scan,
                records,
                text,
                CsvErrors.InvalidCsv,
                record.BrokenQuote,
                layout.Syntax.DescribeBrokenQuote(text, record.BrokenQuote));
        }

        if (CsvInterruptions.Skip(scan, records, text))
        {
            return false;
        }

        if (count <= Limits.Columns && IsEmptyRow(records, text) && !(scan.File.KeepsEmptyRows && count == width))
        {
            if (count == width && !scan.File.KeepsEmptyRows)
            {
                scan.EmptyRows = scan.EmptyRows.Plus(new RowTally(1, records.LineOf(record.Start)));
            }

            return false;
        }

        bool endsInSeparator = layout.HasTrailingSeparator
            && count == width + 1
            && Spelling.Trim(text[records.FieldAt(width)]).IsEmpty;
        if (count > width && !endsInSeparator)
        {
            string fields = count > Limits.Columns ? "more than the limit of 10,000" : $"{count}";
            return Reject(scan, records, text, CsvErrors.InvalidCsv, record.Start,
                $"the row has {fields} fields, but the table has {width} ({layout}). "
                + "Quote any field that holds the separator, or check -Delimiter and -SkipLines.");
        }

        if (count < width && setsRejectsAside)
        {
            return Reject(
                scan,
                records,
                text,
                CsvErrors.InvalidCsv,
                record.Start,
                $"the row has only {count} of {width} fields. Check that it is not cut off.");
        }

        if (count < width)
        {
            scan.ShortRows = scan.ShortRows.Plus(new RowTally(1, records.LineOf(record.Start)));
        }

        return true;
    }

    private bool FitsDeclaredTypes(CsvScan scan, CsvRecords records, ReadOnlySpan<byte> text)
    {
        CsvFile file = scan.File;
        for (int i = 0; i < Math.Min(records.FieldCount, file.Columns.Length); i++)
        {
            if (file.Columns[i] is not { NeedsCheck: true, Declared: { } type } column)
            {
                continue;
            }

            Range field = records.FieldAt(i);
            ReadOnlySpan<byte> value = file.Layout.Syntax.Unquote(text[field], _unquoted, out _);
            if (!CsvColumnPlan.IsBlank(value, type)
                && !_nullTexts.Contains(Spelling.Trim(value))
                && FindMisfit(value, type, file.Layout) is { } reason)
            {
                string spelling = type.IsNumber ? "name its spelling with -Culture, "
                    : Spelling.IsTemporal(type) ? "name its format with -DateFormat, "
                    : "";
                return Reject(scan, records, text, DataErrors.ValueDoesNotFit, field.Start.Value,
                    $"in column '{column.Name}', the value '{DataErrors.Excerpt(Encoding.UTF8.GetString(value))}' "
                    + $"{reason}. Mend it, {spelling}name it with -NullValue, or declare another type.");
            }
        }

        return true;
    }

    private string? FindMisfit(ReadOnlySpan<byte> value, LakeType type, CsvLayout layout)
    {
        if (!_trials.TryGetValue(type, out ColumnBuilder? trial))
        {
            _trials[type] = trial = new ColumnBuilder(type);
        }

        trial.Truncate(0);
        string? reason = spellings.First.TryAppend(value, trial, _first);
        if (reason is null
            || (type.IsNumber
                && (layout.Syntax.Delimiter == ","
                    || (!layout.MayHaveDecimalComma && NumberText.TryRead(value, out _)))))
        {
            return reason;
        }

        // Of two reasons, the one from the spelling that could read the value says more.
        string? other = spellings.Second.TryAppend(value, trial, _first);
        return other is null || reason.StartsWith("is not", StringComparison.Ordinal) ? other : reason;
    }

    /// <param name="text">The chunk, up to the end of the last row.</param>
    private void Flush(CsvScan scan, ReadOnlySpan<byte> text, bool keepsRows)
    {
        if (_rows.Count == 0)
        {
            return;
        }

        CsvColumn[] columns = scan.File.Columns;
        int[] wanted = [.. Enumerable.Range(0, columns.Length).Where(position => columns[position].IsWanted)];
        var values = new List<Column>(wanted.Length);
        _columns.BeginPart(scan.File.Layout, _nullTexts, _rows.Count, text.Length - _rows[0].Start);
        foreach (int position in wanted)
        {
            values.Add(
                _columns.Take(position, CollectionsMarshal.AsSpan(_rows), _records.AllEnds, text, out Seen seen));
            if (seen.HasFlag(Seen.QuotedFormula))
            {
                scan.ColumnsWithFormulas.Add(columns[position].Name);
            }

            if (columns[position].NeedsShape)
            {
                CsvColumnShape shape =
                    scan.Shapes[position] ??= new CsvColumnShape(spellings, columns[position].Declared);
                shape.Seen |= seen;
                shape.AddColumn(values[^1], _forms[position] ??= new ValueForms(), _first, _second);
            }
        }

        if (keepsRows)
        {
            scan.Parts.Add(new TextColumns(spool.Add(new Batch(values, _rows.Count)), wanted));
        }

        _rows.Clear();
    }
}

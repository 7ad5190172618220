using System.Text;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>
/// Finds the records among a table's rows that are no rows: its header again, and what SQL tools print.
/// </summary>
internal static class CsvInterruptions
{
    /// <summary>True if the current record is no row. The scan then notes it.</summary>
    public static bool Skip(CsvScan scan, CsvRecords records, ReadOnlySpan<byte> text)
    {
        CsvLayout layout = scan.File.Layout;
        ReadOnlySpan<byte> record = text[records.Current.Start..records.Current.End];
        bool isLone = records.FieldCount == 1 && (layout.Names.Length > 1 || layout.HasRule);
        if (isLone && SqlToolOutput.IsMessage(record, out long? rows))
        {
            scan.StatedRows = rows is null ? scan.StatedRows : rows + (scan.StatedRows ?? 0);
            return true;
        }

        if (isLone && layout.Header is not null && IsPreamble(RepeatedHeader.Trim(record)))
        {
            return true;
        }

        if (layout.HasRule && record.IsEmpty && IsAroundMessage(scan, text[records.Current.End..].TrimStart("\r\n"u8)))
        {
            return true;
        }

        if (layout.HasRule && record is [(byte)'-', ..] && IsRule(scan, records, text))
        {
            return true;
        }

        return layout.Header is { } header && IsHeader(header, scan, records, text);
    }

    private static bool IsPreamble(ReadOnlySpan<byte> line) =>
        line.StartsWith("#TYPE "u8) || (line.StartsWith("sep="u8) && line.Length == "sep=;".Length);

    // In a result of one column, any other blank line is an empty row.
    private static bool IsAroundMessage(CsvScan scan, ReadOnlySpan<byte> after) =>
        after.IsEmpty ? scan.StatedRows is not null : SqlToolOutput.IsMessage(after[..TextLines.End(after, 0)], out _);

    private static bool IsHeader(RepeatedHeader header, CsvScan scan, CsvRecords records, ReadOnlySpan<byte> text)
    {
        CsvLayout layout = scan.File.Layout;
        for (int i = 0; i < records.FieldCount; i++)
        {
            if (!header.HasName(text[records.FieldAt(i)]))
            {
                return false;
            }
        }

        string[] fields = FieldsOf(records, text);
        if (header.Is(fields))
        {
            scan.RepeatedHeaders = scan.RepeatedHeaders.Plus(new RowTally(1, records.LineOf(records.Current.Start)));
            scan.AfterHeader = TextLines.Next(text, records.Current.End);
            return true;
        }

        return header.IsReordered(fields)
            ? throw Mixed(
                scan, records, $"the header comes again, with its {layout.Names.Length} columns in another order")
            : false;
    }

    private static bool IsRule(CsvScan scan, CsvRecords records, ReadOnlySpan<byte> text)
    {
        if (text[records.Current.Start..records.Current.End].ContainsAnyInRange((byte)'0', (byte)'9'))
        {
            return false;
        }

        string[] fields = FieldsOf(records, text);
        if (!Array.TrueForAll(fields, SqlToolOutput.IsDashes))
        {
            return false;
        }

        // The header above a chunk's first record is in another chunk.
        bool isSure = Array.Exists(fields, field => field.Length >= SqlToolOutput.SureDashes);
        if (records.Current.Start == scan.AfterHeader || (records.Current.Start == 0 && isSure))
        {
            return true;
        }

        return isSure
            ? throw Mixed(scan, records, "the dashes show that a result with other columns starts on the line above")
            : false;
    }

    // The row is not just rejected, because every row below would be misread too.
    private static LakeException Mixed(CsvScan scan, CsvRecords records, string problem) => CsvErrors.InvalidCsv.With(
        $"{FormatErrors.Place(scan.File.Source, records.LineOf(records.Current.Start))}: {problem}. "
        + "Keep each table in a file of its own; a folder's files are matched by name.");

    private static string[] FieldsOf(CsvRecords records, ReadOnlySpan<byte> text)
    {
        string[] fields = new string[records.FieldCount];
        for (int i = 0; i < fields.Length; i++)
        {
            fields[i] = Encoding.UTF8.GetString(RepeatedHeader.Trim(text[records.FieldAt(i)]));
        }

        return fields;
    }
}

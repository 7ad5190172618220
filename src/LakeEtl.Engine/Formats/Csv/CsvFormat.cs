using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>Writes RFC 4180 with each value in its exact text form.</summary>
public sealed class CsvFormat(bool usesGzip) : TextFormat(".csv", usesGzip)
{
    private CsvTarget? _target;

    /// <summary>It is null for <see cref="DefaultDelimiter"/>, or for what a file that is added to has.</summary>
    public string? Delimiter { get; init; }

    public string DefaultDelimiter { get; init; } = ",";

    public bool HasHeader { get; init; } = true;

    /// <summary>Marks the file as UTF-8, and puts an apostrophe before text that would run as a formula.</summary>
    public bool ForSpreadsheet { get; init; }

    /// <summary>It is null for a point, or for what a file that is added to has.</summary>
    public bool? HasDecimalComma { get; init; }

    private TextOptions TextOptions => new() { Encoding = Encoding.IsUtf8 ? null : Encoding.Encoding };

    private CsvOptions ReadOptions => new() { Delimiter = Delimiter, HasHeader = HasHeader };

    public override BatchStream Prepare(BatchStream rows, LakeSchema folderColumns, RunContext context)
    {
        if (Encoding.IsUnicode)
        {
            return rows;
        }

        Encoding.Require(Delimiter ?? DefaultDelimiter, "The separator");
        foreach (string name in rows.Schema.Names.Except(folderColumns.Names).Where(_ => HasHeader))
        {
            Encoding.Require(name, "The column's name");
        }

        return new BatchStream(rows.Schema, Encoding.Checked(rows, folderColumns));
    }

    /// <summary>The file that this export adds rows to.</summary>
    internal CsvTarget TargetAt(LakeEntry file, RunContext context) =>
        _target ??= new CsvTarget(file, TextOptions, ReadOptions, context);

    protected override void WriteText(LakeSchema schema, IEnumerable<Batch> batches, Stream output, RunContext context)
    {
        var writer = new CsvWriter(Delimiter ?? DefaultDelimiter, ForSpreadsheet, NewLine)
        {
            HasDecimalComma = HasDecimalComma == true ? [.. schema.Select(MayHaveFraction)] : null,
        };
        var head = new ByteBuffer();
        head.Append(Encoding.HasMark || (ForSpreadsheet && Encoding.IsUnicode) ? "\uFEFF"u8 : default);
        if (HasHeader && schema.Count > 0)
        {
            writer.WriteHeader(schema, head);
        }

        output.Write(head.Span);
        WriteRows(batches, writer.WriteRows, output, context);
    }

    protected override RowWriter ContinueFile(OpenText existing, LakeSchema schema, RunContext context)
    {
        string address = existing.File.Address;
        using var cutter = new CsvCutter(existing.Text, existing.File, context.Cancellation);
        CsvLayout layout = LayoutOf(cutter, existing.File, schema)
            ?? throw ExportErrors.CannotAppend.With($"'{address}' has no table to add rows to. Use -Mode Overwrite.");
        if (layout.IsLog || cutter.IsRewritten)
        {
            throw ExportErrors.CannotAppend.With(
                $"'{address}' is a log or a report with aligned columns, so CSV cannot be added to it. "
                + "Export to another file.");
        }

        if (!HasHeader && layout.Names.Length != schema.Count)
        {
            throw ExportErrors.CannotAppend.With(
                $"'{address}' has {layout.Names.Length} columns, and the rows have {schema.Count}. "
                + "Choose the same columns, or append to a folder.");
        }

        if (HasHeader && schema.Names.Except(layout.Names, ColumnNames.Comparer).FirstOrDefault() is { } missing)
        {
            throw ExportErrors.NotInHeader(address, missing, layout.Names);
        }

        int[] order = [.. layout.Names.Select((name, position) => HasHeader ? schema.IndexOf(name) : position)];
        CsvTarget target = TargetAt(existing.File.Entry, context);
        var writer = new CsvWriter(layout.Syntax.Delimiter, ForSpreadsheet, NewLine)
        {
            HasDecimalComma = Array.ConvertAll(order, i => i >= 0 && MayHaveFraction(schema[i]) && NeedsComma(i)),
        };
        return (rows, output) =>
            writer.WriteRows(new Batch([.. order.Select(index => ColumnAt(rows, index))], rows.RowCount), output);

        static Column ColumnAt(Batch rows, int index) =>
            index < 0 ? Column.Nulls(LakeType.String, rows.RowCount) : rows[index];

        bool NeedsComma(int i) => (target.HasDecimalComma(schema[i], i), HasDecimalComma) switch
        {
            (bool own, bool asked) when own != asked =>
                throw ExportErrors.OtherDecimalMark(address, schema[i].Name, own),
            var (own, asked) => own ?? asked ?? false,
        };
    }

    // The reader's own advice names parameters that only an import has.
    private CsvLayout? LayoutOf(CsvCutter cutter, SourceFile file, LakeSchema schema)
    {
        CsvOptions options = ReadOptions;
        try
        {
            return new CsvSniffer(options, new CsvSpellings(options), schema.Names, new CsvNotes()).Find(cutter, file);
        }
        catch (LakeException error) when (error.Id == FormatErrors.WrongFormat || error.Id == CsvErrors.InvalidCsv)
        {
            throw error.Id.With(
                $"'{file.Address}' does not start with valid CSV, so rows cannot be added to it. "
                + "Export to another file, or use -Mode Overwrite.",
                error);
        }
    }

    private static bool MayHaveFraction(LakeField column) => column.Type.Kind is LakeKind.Double or LakeKind.Decimal;
}

using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>A CSV file that rows are added to. Its columns are inferred only if a spelling depends on them.</summary>
internal sealed class CsvTarget(LakeEntry file, TextOptions text, CsvOptions options, RunContext context)
{
    private LakeSchema Columns => field ??= Infer();

    /// <summary>True if a column of the rows goes into the file as its own file had it.</summary>
    public bool TakesAsWritten(LakeField column, bool guardsFormulas)
    {
        if (column.LostSpelling is not { } lost || column.Type.IsNested)
        {
            return false;
        }

        // Without a header, a name does not tell which column it is.
        LakeField[] candidates = [.. Columns.Where(own => options.HasHeader == false || IsNamed(own, column.Name))];
        if (candidates.Length > 0 && candidates.All(IsText))
        {
            return true;
        }

        // As text, a negative number would be taken for a formula.
        return lost.IsPlainNumber && !guardsFormulas && !candidates.Any(HasDecimalComma);
    }

    /// <param name="position">The column's position among those of the rows.</param>
    public bool HoldsText(LakeField column, int position) => Find(column, position) is { } own && IsText(own);

    /// <summary>True if the numbers that a column joins have a decimal comma. Null if they show neither mark.</summary>
    /// <param name="position">The column's position among those of the rows.</param>
    public bool? HasDecimalComma(LakeField column, int position) => Find(column, position) switch
    {
        { } own when HasDecimalComma(own) => true,
        { Type: { Kind: LakeKind.Double } or { Kind: LakeKind.Decimal, Scale: > 0 } } => false,
        _ => null,
    };

    private static bool IsNamed(LakeField own, string name) => ColumnNames.Comparer.Equals(own.Name, name);

    private static bool IsText(LakeField own) => own is { Type.Kind: LakeKind.String, IsInferred: true };

    private static bool HasDecimalComma(LakeField own) => own.LostSpelling is { HasDecimalComma: true };

    private LakeField? Find(LakeField column, int position) =>
        Columns.ElementAtOrDefault(options.HasHeader == false ? position : Columns.IndexOf(column.Name));

    private LakeSchema Infer()
    {
        var frame = new CsvFrame(new FileSource([]), text, options);
        using var spool = new BatchSpool();
        try
        {
            RunContext quiet = Unobserved.Until(context.Cancellation);
            var reading = new CsvReading(frame, new ReadRequest(Limit: 0), spool, quiet);
            return reading.Read([new SourceFile(file, file.Path.Parent)]).Schema;
        }
        catch (LakeException error) when (error.Id == CsvErrors.InvalidCsv)
        {
            // Rows can still be added after a broken one.
            return LakeSchema.Empty;
        }
    }
}

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>A column of the result, which any number of files may have.</summary>
/// <param name="IsWanted">
/// False where nobody asked for it. Its values are then only checked against a declared type.
/// </param>
internal sealed record CsvColumn(string Name, LakeType? Declared, bool IsWanted)
{
    /// <summary>What each file with rows has in this column, if the column is wanted.</summary>
    public List<CsvColumnPart> Parts { get; } = [];

    /// <summary>True if its type or spelling must be found from its values.</summary>
    public bool NeedsShape { get; init; }

    public bool NeedsCheck { get; } = Declared is { Kind: not LakeKind.String };
}

/// <summary>One file's share of a column.</summary>
internal sealed class CsvColumnPart(CsvFile file, CsvColumnShape shape)
{
    public CsvFile File => file;

    public CsvColumnShape Shape => shape;
}

/// <param name="Columns">The column of each field.</param>
internal sealed record CsvFile(SourceFile Source, CsvLayout Layout, CsvColumn[] Columns, bool KeepsEmptyRows);

/// <summary>How many rows had something about them, and the first one's line.</summary>
internal readonly record struct RowTally(long Count, long FirstLine)
{
    public RowTally Plus(RowTally later) => new(Count + later.Count, Count > 0 ? FirstLine : later.FirstLine);

    public string Describe(SourceFile file) =>
        $"{FormatErrors.Place(file, FirstLine)}{(Count > 1 ? $" and {Count - 1} more" : "")}";
}

internal sealed record CsvReject(ErrorId Id, long Line, string Reason, byte[] Record);

/// <summary>What came of one chunk.</summary>
internal sealed class CsvScan(CsvFile file)
{
    public CsvFile File { get; } = file;

    /// <summary>The chunk's rows as text. Their fields count by position in the file.</summary>
    public List<TextColumns> Parts { get; } = [];

    public CsvColumnShape?[] Shapes { get; } = new CsvColumnShape?[file.Columns.Length];

    public List<CsvReject> Rejects { get; } = [];

    /// <summary>The columns that have a <see cref="Seen.QuotedFormula"/>.</summary>
    public List<string> ColumnsWithFormulas { get; } = [];

    public long RowCount { get; set; }

    /// <summary>True if the last row is labelled as a report's sums are.</summary>
    public bool EndsInTotal { get; set; }

    public RowTally ShortRows { get; set; }

    public RowTally EmptyRows { get; set; }

    public RowTally RepeatedHeaders { get; set; }

    /// <summary>Where in the chunk the record after the latest repeated header starts.</summary>
    public int AfterHeader { get; set; } = -1;

    /// <summary>The sum of the counts in lines such as <c>(2 rows affected)</c>, if there are any.</summary>
    public long? StatedRows { get; set; }
}

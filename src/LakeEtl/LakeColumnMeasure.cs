namespace LakeEtl;

/// <summary>What one column holds.</summary>
public sealed class LakeColumnMeasure
{
    public required string Name { get; init; }

    public required string Type { get; init; }

    public long Rows { get; init; }

    public long Nulls { get; init; }

    public object? Minimum { get; init; }

    public object? Maximum { get; init; }

    /// <summary>The length of the longest text, as <c>nvarchar</c> counts it.</summary>
    public int? MaxLength { get; init; }

    /// <summary>The size of the longest text in UTF-8, or of the longest binary value.</summary>
    public int? MaxBytes { get; init; }

    /// <summary>The number of different values. Letter case counts, and a null is no value.</summary>
    public long Distinct { get; init; }

    /// <summary>
    /// Bars for equal ranges of numbers, dates and times, and for the commonest values of other types.
    /// </summary>
    public string? Distribution { get; init; }
}

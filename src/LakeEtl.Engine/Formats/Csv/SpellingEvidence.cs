namespace LakeEtl.Engine.Formats.Csv;

/// <summary>
/// What a column's numbers, or its dates, say about the two spellings. Each text is the first of its kind.
/// </summary>
internal struct SpellingEvidence
{
    /// <summary>A value that only the first spelling reads, such as 1.5 or 4/14/2026.</summary>
    public string? OnlyFirst;

    /// <summary>A value that only the second spelling reads, such as 1,5 or 14/4/2026.</summary>
    public string? OnlySecond;

    /// <summary>A value that the two read differently.</summary>
    public string? Ambiguous;

    /// <summary>True if the choice matters, and no value makes it.</summary>
    public readonly bool IsOpen => OnlyFirst is null && OnlySecond is null && Ambiguous is not null;

    public readonly bool IsContradictory => OnlyFirst is not null && OnlySecond is not null;

    public void Merge(SpellingEvidence later)
    {
        OnlyFirst ??= later.OnlyFirst;
        OnlySecond ??= later.OnlySecond;
        Ambiguous ??= later.Ambiguous;
    }
}

/// <summary>What one spelling makes of a column's numbers.</summary>
internal struct NumberReading
{
    public NumberShape Shape;
    public NumberStyle Style;

    /// <summary>The first number that is not in the exact form as it stands.</summary>
    public string? Rewritten;

    public void Merge(NumberReading later)
    {
        Shape.Merge(later.Shape);
        Style.Merge(later.Style);
        Rewritten ??= later.Rewritten;
    }
}

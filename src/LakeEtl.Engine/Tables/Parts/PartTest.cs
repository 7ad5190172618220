using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Tables;

/// <summary>
/// This is a <see cref="TablePart"/> in pieces that a database can test exactly. Unlike a hint, it may be negated.
/// </summary>
internal abstract record PartTest
{
    public sealed record Both(PartTest Left, PartTest Right) : PartTest;

    public sealed record Either(IReadOnlyList<PartTest> Parts) : PartTest;

    public sealed record Opposite(PartTest Test) : PartTest;

    /// <summary>Nulls and ranges of stored values, which hold for the passing rows and no others.</summary>
    public sealed record ByRanges(RowTest Test) : PartTest;

    /// <summary>
    /// No SQL is sure to mean the same. So the column's distinct values are judged here, and then listed.
    /// </summary>
    public sealed record ByValues(TableColumn Column, Expression Condition) : PartTest;
}

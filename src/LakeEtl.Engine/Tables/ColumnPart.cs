namespace LakeEtl.Engine.Tables;

/// <summary>This is a column, or something inside it, as the steps that lead there.</summary>
/// <param name="Steps">The name of a struct's field, or null for a list's elements. A map is a list of entries.</param>
public sealed record ColumnPart(IReadOnlyList<string?> Steps)
{
    public static ColumnPart Whole { get; } = new([]);

    public bool IsWhole => Steps.Count == 0;

    public ColumnPart Elements() => new([.. Steps, null]);

    public ColumnPart Field(string name) => new([.. Steps, name]);

    /// <summary>This part of all the column's rows, end to end.</summary>
    public Column Of(Column column) =>
        Steps.Aggregate(column, (outer, step) => outer.Children[step is null ? 0 : outer.Type.Fields.IndexOf(step)]);

    public bool Equals(ColumnPart? other) => other is not null && Steps.SequenceEqual(other.Steps);

    public override int GetHashCode() => HashCode.Combine(Steps.Count, IsWhole ? null : Steps[^1]);
}

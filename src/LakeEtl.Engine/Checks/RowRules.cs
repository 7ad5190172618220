using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Checks;

/// <summary>What rows must be like.</summary>
public sealed record RowRules
{
    public IReadOnlyList<string> NotNull { get; init; } = [];

    /// <summary>Columns that are unique together. A row with a null in one of them repeats no other.</summary>
    public IReadOnlyList<string> Unique { get; init; } = [];

    /// <summary>Whether the texts of <see cref="Unique"/> are compared as PowerShell's <c>-eq</c> does it.</summary>
    public bool IgnoresCase { get; init; }

    public IReadOnlyList<RowCondition> Conditions { get; init; } = [];

    /// <summary>Counts the rows that are passed on.</summary>
    public long MinimumRows { get; init; }
}

/// <summary>A condition that every row must pass.</summary>
public abstract class RowCondition
{
    /// <summary>As it was written.</summary>
    public abstract string Text { get; }

    public abstract Expression Expression { get; }

    /// <summary>Those that the expression and its judge read; null for any.</summary>
    public abstract IReadOnlyList<string>? Columns { get; }

    /// <summary>For the rows that the expression leaves undecided.</summary>
    public abstract RowJudge JudgeFor(LakeSchema schema);
}

using System.Collections.Concurrent;

namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>A script's hashtable that nothing changes while the rows pass.</summary>
/// <param name="Label">Names it in messages.</param>
/// <param name="Sample">One of its values. Rows that find a value of another sort are left to PowerShell.</param>
/// <param name="Find">
/// Gives a key's value as a <see cref="Constant"/> would hold it, or <see cref="InDoubt"/>. Any thread may call it.
/// </param>
public sealed record LookupTable(string Label, object? Sample, Func<object, object?> Find)
{
    public static object InDoubt { get; } = new();

    /// <summary>To an ordered table, a number is a position and not a key.</summary>
    public bool TakesNumbers { get; init; }

    /// <summary>Names the type of the table's keys, such as <c>[int]</c>, if none has the given type.</summary>
    public Func<Type, string?>? OtherKeyType { get; init; }

    /// <summary>By the sort of key. They outlast a binding, since a preview asks for the same keys.</summary>
    internal ConcurrentDictionary<Sort, ConcurrentQueue<Lookups.Answers>> IdleAnswers { get; } = [];
}

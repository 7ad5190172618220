using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Verbs;

/// <summary>
/// Works out one value for each of some groups, which are numbered from 0. One thread uses it at a time.
/// </summary>
internal abstract class Aggregate : IDisposable
{
    /// <summary>The memory that grows with the number of groups.</summary>
    public abstract long ByteCount { get; }

    /// <summary>Makes room for so many groups.</summary>
    public abstract void Reserve(int groupCount);

    /// <param name="groups">The group of each row.</param>
    public abstract void Add(Batch rows, int[] groups);

    /// <summary>How many of these groups' results fit into one batch. It is at least one.</summary>
    public virtual int CountFitting(int start, int count) => count;

    /// <summary>The results of some groups. Ask for each group once, in order, after the last row.</summary>
    public abstract Column Take(int start, int count);

    public virtual void Dispose()
    {
    }
}

/// <summary>An aggregate that keeps a state of a fixed size for each group.</summary>
internal abstract class StateAggregate<TState>(LakeType type) : Aggregate
{
    private TState[] _states = [];

    public override long ByteCount => (long)_states.Length * Unsafe.SizeOf<TState>();

    protected TState[] States => _states;

    public sealed override void Reserve(int groupCount)
    {
        if (groupCount > _states.Length)
        {
            Array.Resize(ref _states, Math.Max(groupCount, _states.Length * 2));
        }
    }

    [MethodImpl(Compile.AtOnce)]
    public override Column Take(int start, int count)
    {
        var results = new ColumnBuilder(type, count);
        for (int group = start; group < start + count; group++)
        {
            Append(in _states[group], results);
        }

        return results.Build();
    }

    protected abstract void Append(in TState state, ColumnBuilder results);
}

/// <summary>An aggregate of one column, whose nulls it skips.</summary>
internal abstract class ValueAggregate<TState>(LakeType type, int input) : StateAggregate<TState>(type)
{
    [MethodImpl(Compile.AtOnce)]
    public sealed override void Add(Batch rows, int[] groups)
    {
        Column values = rows[input];
        if (values.NullCount == 0)
        {
            AddValues(values, groups);
            return;
        }

        int[] kept = new int[values.Length - values.NullCount];
        for (int row = 0, taken = 0; taken < kept.Length; row++)
        {
            kept[taken] = row;
            taken += values.IsNull(row) ? 0 : 1;
        }

        values = values.Type.IsNested ? values.Take(kept) : values.WithoutNulls();
        foreach (ref int row in kept.AsSpan())
        {
            row = groups[row];
        }

        AddValues(values, kept);
    }

    /// <summary>Takes values that are not null, and the group of each.</summary>
    protected abstract void AddValues(Column values, int[] groups);
}

internal sealed class RowCounter() : StateAggregate<long>(LakeType.Long)
{
    [MethodImpl(Compile.AtOnce)]
    public override void Add(Batch rows, int[] groups)
    {
        long[] counts = States;
        foreach (int group in groups)
        {
            counts[group]++;
        }
    }

    protected override void Append(in long state, ColumnBuilder results) => results.Append(state);
}

using System.Runtime.InteropServices;
using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Verbs;

/// <summary>
/// A list of each group's values. Only their number is kept with the group, and the values are sorted on disk.
/// </summary>
internal sealed class ValueLists(LakeType element, int input, WorkBudget budget)
    : ValueAggregate<int>(LakeType.List(element), input)
{
    private readonly SortedRuns _stored = new(budget);
    private readonly List<SortedRun> _runs = [];
    private readonly List<Batch> _unsorted = [];
    private long _unsortedBytes;
    private long _allBytes;
    private long _allValues;
    private IEnumerator<Batch>? _sorted;
    private int _taken;

    public override int CountFitting(int start, int count)
    {
        long room = budget.ChunkBytes * _allValues / Math.Max(_allBytes, 1);
        int fitting = 0;
        do
        {
            room -= States[start + fitting++];
        }
        while (fitting < count && States[start + fitting] <= room);
        return fitting;
    }

    public override void Dispose()
    {
        _sorted?.Dispose();
        _stored.Dispose();
        base.Dispose();
    }

    protected override void AddValues(Column values, int[] groups)
    {
        foreach (int group in groups)
        {
            States[group]++;
        }

        var numbers = new Column(
            LakeType.Int, groups.Length, 0, default, default, MemoryMarshal.AsBytes(groups.AsSpan()).ToArray());
        _unsorted.Add(new Batch([values, SortKeys.Of(numbers)], groups.Length));
        _unsortedBytes += _unsorted[^1].ByteCount;
        _allBytes += values.ByteCount;
        _allValues += groups.Length;
        if (_unsortedBytes >= budget.ChunkBytes)
        {
            StoreUnsorted();
        }
    }

    protected override void Append(in int state, ColumnBuilder results)
    {
        for (int missing = state; missing > 0;)
        {
            Column values = NextValues();
            int count = Math.Min(missing, values.Length - _taken);
            results.Children[0].AppendRange(values, _taken, count);
            _taken += count;
            missing -= count;
        }

        results.EndValue();
    }

    /// <summary>The sorted values that the next list starts in.</summary>
    private Column NextValues()
    {
        if (_sorted is null)
        {
            StoreUnsorted();
            _sorted = _stored.Merge(_runs).GetEnumerator();
        }
        else if (_taken < _sorted.Current.RowCount)
        {
            return _sorted.Current[0];
        }

        _taken = 0;
        _sorted.MoveNext();
        return _sorted.Current[0];
    }

    private void StoreUnsorted()
    {
        if (_unsorted.Count > 0)
        {
            _runs.Add(_stored.SortAndWrite(_unsorted));
            _unsorted.Clear();
            _unsortedBytes = 0;
        }
    }
}

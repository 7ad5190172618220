using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Verbs;

/// <summary>
/// The groups that fit in memory. When it is full it takes no new group, but goes on with those that it has.
/// </summary>
internal sealed class GroupTable : IDisposable
{
    private const int ResultRows = 32 * 1024;

    private readonly int _keyCount;
    private readonly int _positions;
    private readonly WorkBudget _budget;
    private readonly Aggregate[] _aggregates;
    private readonly ByteDictionary _numbers = new();

    // The keys and positions of each group's first row, in the order of the groups' numbers.
    private readonly List<Batch> _firstRows = [];
    private long _firstRowBytes;
    private bool _isFull;

    public GroupTable(Grouping grouping, int positions, WorkBudget budget)
    {
        (_keyCount, _positions, _budget) = (grouping.Keys.Count, positions, budget);
        WorkBudget share = budget with { MemoryBytes = budget.MemoryBytes / grouping.Aggregates.Count };
        _aggregates = [.. grouping.Aggregates.Select(plan => plan.Create(share))];
        if (_keyCount == 0)
        {
            AddNewGroups(new Batch([], 1), KeyColumns.OfWidth(1, 0, default));
        }
    }

    /// <summary>Returns the rows whose groups found no room.</summary>
    public IEnumerable<Batch> Add(Batch rows, Column keys)
    {
        GarbageLimit.Enforce();
        if (!_isFull)
        {
            Aggregate(rows, AddNewGroups(rows, keys));
            long bytes = _numbers.ByteCount + _firstRowBytes + _aggregates.Sum(aggregate => aggregate.ByteCount);
            _isFull = bytes > _budget.MemoryBytes;
            return [];
        }

        int[] groups = _numbers.FindAll(keys);
        int[] known = KeyNumbers.Rows(groups, areFound: true);
        Aggregate(rows.Keep(known), Array.ConvertAll(known, row => groups[row]));
        return [rows.Keep(KeyNumbers.Rows(groups, areFound: false))];
    }

    public IEnumerable<Batch> Results()
    {
        int group = 0;
        foreach (Batch firsts in _firstRows.JoinSmall())
        {
            for (int start = 0, count; start < firsts.RowCount; start += count, group += count)
            {
                _budget.Context.Cancellation.ThrowIfCancellationRequested();
                int most = Math.Min(firsts.RowCount - start, ResultRows);
                count = _aggregates.Min(aggregate => aggregate.CountFitting(group, most));
                IReadOnlyList<Column> own = firsts.View(start, count).Columns;
                Column[] results = Array.ConvertAll(_aggregates, aggregate => aggregate.Take(group, count));
                yield return new Batch([.. own.Take(_keyCount), .. results, .. own.Skip(_keyCount)], count);
            }
        }
    }

    public void Dispose() => Array.ForEach(_aggregates, aggregate => aggregate.Dispose());

    private int[] AddNewGroups(Batch rows, Column keys)
    {
        int known = _numbers.Count;
        int[] groups = _numbers.NumberAll(keys);
        if (_numbers.Count > known)
        {
            var kept =
                new Batch([.. rows.Columns.Take(_keyCount), .. rows.Columns.TakeLast(_positions)], rows.RowCount);
            _firstRows.Add(kept.Take(KeyNumbers.FirstRows(groups, known)));
            _firstRowBytes += _firstRows[^1].CompactByteCount;
            Array.ForEach(_aggregates, aggregate => aggregate.Reserve(_numbers.Count));
        }

        return groups;
    }

    private void Aggregate(Batch rows, int[] groups) =>
        Array.ForEach(_aggregates, aggregate => aggregate.Add(rows, groups));
}

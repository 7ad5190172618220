using System.Runtime.InteropServices;
using LakeEtl.Engine.Data.Spilling;
using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Verbs;

/// <summary>
/// Counts each pair of a group and a value once. The pairs that don't fit in memory are counted from disk.
/// </summary>
internal sealed class DistinctCounts(int input, bool ignoresCase, WorkBudget budget)
    : ValueAggregate<long>(LakeType.Long, input)
{
    private readonly ByteDictionary _seen = new();
    private KeyGroups? _later;

    public override Column Take(int start, int count)
    {
        foreach (KeyGroup pair in _later?.Read() ?? [])
        {
            States[pair.First.Number]++;
        }

        Dispose();
        return base.Take(start, count);
    }

    public override void Dispose()
    {
        _later?.Dispose();
        _later = null;
        base.Dispose();
    }

    protected override void AddValues(Column values, int[] groups)
    {
        Column ofGroups =
            KeyColumns.OfWidth(groups.Length, sizeof(int), MemoryMarshal.AsBytes(groups.AsSpan()).ToArray());
        Column pairs = KeyColumns.Concatenate([ofGroups, EqualityKeys.Of([values], ignoresCase)], marksEnds: false);
        int known = _seen.Count;
        if (_seen.ByteCount <= budget.MemoryBytes)
        {
            Array.ForEach(KeyNumbers.FirstRows(_seen.NumberAll(pairs), known), row => States[groups[row]]++);
            return;
        }

        _later ??= new KeyGroups(
            budget.Context, (int)Math.Clamp(budget.MemoryBytes, ushort.MaxValue, KeyGroups.DefaultMemoryBudget));
        foreach (int row in KeyNumbers.Rows(_seen.FindAll(pairs), areFound: false))
        {
            _later.Add(pairs.GetBytes(row), groups[row]);
        }
    }

    protected override void Append(in long state, ColumnBuilder results) => results.Append(state);
}

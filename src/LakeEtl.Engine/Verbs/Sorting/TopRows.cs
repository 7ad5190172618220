using System.Runtime.CompilerServices;
using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Verbs;

/// <summary>
/// Finds the first few rows of an order. Most rows are only compared with the last of the best so far.
/// </summary>
internal sealed class TopRows(RowOrder order, int count)
{
    public const int MostRows = 10_000;

    // A later row must come before this one to count. It is null until there are enough rows.
    private volatile Batch? _last;

    public IEnumerable<Batch> Of(IEnumerable<Batch> rows, WorkBudget budget)
    {
        var best = new List<Batch>();
        int waiting = 0;
        foreach (Batch contenders in budget.MapBatches(rows, ContendersIn).Where(batch => batch.RowCount > 0))
        {
            best.Add(contenders);
            waiting += contenders.RowCount;
            if (waiting >= count)
            {
                best = [order.First(Batch.Concatenate(best), count)];
                _last = best[0].Slice(count - 1, 1);
                waiting = 0;
            }
        }

        if (best.Count > 0)
        {
            yield return order.First(Batch.Concatenate(best), count);
        }
    }

    [MethodImpl(Compile.AtOnce)]
    private static int[] RowsBefore(Column keys, ReadOnlySpan<byte> bound)
    {
        ReadOnlySpan<int> offsets = keys.Offsets;
        ReadOnlySpan<byte> data = keys.Data.Span;
        var rows = new List<int>();
        for (int row = 0; row < keys.Length; row++)
        {
            if (data[offsets[row]..offsets[row + 1]].SequenceCompareTo(bound) < 0)
            {
                rows.Add(row);
            }
        }

        return [.. rows];
    }

    private Batch ContendersIn(Batch rows)
    {
        if (_last is { } last)
        {
            bool areQuick = order.HasQuickKeys(rows) && order.HasQuickKeys(last);
            rows = rows.Take(RowsBefore(order.KeysOf(rows, areQuick), order.KeysOf(last, areQuick).GetBytes(0)));
        }

        return rows.RowCount > count ? order.First(rows, count) : rows;
    }
}

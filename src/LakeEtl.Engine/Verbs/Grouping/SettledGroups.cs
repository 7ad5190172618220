using System.Runtime.CompilerServices;
using LakeEtl.Engine.Data.Spilling;
using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Verbs;

/// <summary>
/// All the groups, held until the last is known. Only then is it certain which sums of whole numbers fit a long.
/// </summary>
internal sealed class SettledGroups : IDisposable
{
    private readonly WaitingRows _groups;
    private readonly LakeField[] _fields;

    // The positions of the sums that have so far fitted a long.
    private readonly HashSet<int> _longSums;

    private SettledGroups(Grouping grouping, RunContext context)
    {
        _groups = new WaitingRows(context);
        _fields = [.. grouping.Keys, .. grouping.Aggregates.Select(plan => plan.Field)];
        _longSums = [.. grouping.Aggregates
            .Indexed()
            .Where(plan => plan.Item.IsWholeSum)
            .Select(plan => grouping.Keys.Count + plan.Index)];
    }

    public IReadOnlyList<LakeField> Fields =>
        [.. _fields.Select((column, index) => _longSums.Contains(index) ? column.WithType(LakeType.Long) : column)];

    public static SettledGroups Of(Grouping grouping, IEnumerable<Batch> rows, WorkBudget budget)
    {
        var settled = new SettledGroups(grouping, budget.Context);
        try
        {
            foreach (Batch groups in grouping.Run(rows, budget))
            {
                settled._longSums.RemoveWhere(index => Narrow(groups[index]) is null);
                settled._groups.Add(groups);
            }

            return settled;
        }
        catch
        {
            settled.Dispose();
            throw;
        }
    }

    /// <summary>The groups can be read more than once.</summary>
    public IEnumerable<Batch> Read() => _groups.Read().Select(part => new Batch(
        [.. part.Rows.Columns.Select((column, index) => _longSums.Contains(index) ? Narrow(column)! : column)],
        part.Rows.RowCount));

    public void Dispose() => _groups.Dispose();

    /// <summary>Returns null if a sum doesn't fit.</summary>
    [MethodImpl(Compile.AtOnce)]
    private static Column? Narrow(Column sums)
    {
        var longs = new ColumnBuilder(LakeType.Long, sums.Length);
        foreach (Int128 sum in sums.Values<Int128>()[..sums.Length])
        {
            if (sum != (long)sum)
            {
                return null;
            }

            longs.Append((long)sum);
        }

        return new Column(LakeType.Long, sums.Length, sums.NullCount, sums.Validity, default, longs.Data.Memory);
    }
}

using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Tables;

/// <summary>
/// The reads whose rows one script may still have in a variable. It may put those back over its own later changes,
/// but not over another job's. So each change of its own moves on the states that held until then.
/// </summary>
public sealed class KeptReads
{
    /// <summary>A loop of loads must not go on paying for a variable that it may never load.</summary>
    internal const int MostChangesFollowed = 10;

    // A read drops out with its last row.
    private readonly ConditionalWeakTable<TableRead, object?> _reads = [];

    public void Add(IEnumerable<TableRead> reads)
    {
        foreach (TableRead read in reads)
        {
            _reads.TryAdd(read, null);
        }
    }

    /// <summary>Runs a user's statements. Those that ran before a failure may last, and so count too.</summary>
    public void FollowQuery(IWarehouse warehouse, WarehouseQuery query, Action run, RunContext context)
    {
        TableRead[] reads = Where(read => read.State is { } state && warehouse.MayChange(state, query), load: null);
        TableRead[] current = StillCurrent(reads, context);
        try
        {
            run();
        }
        finally
        {
            MoveOn(current, context);
        }
    }

    /// <summary>Leaves out a table that another load is replacing: a change in its pipeline is a conflict.</summary>
    internal TableRead[] Where(Func<TableRead, bool> isChanged, TableWatch? load) =>
    [
        .. _reads.Select(entry => entry.Key)
            .Where(read => !read.IsOutdated && !TableWatch.IsBeingReplaced(read.Table, load) && isChanged(read)),
    ];

    /// <summary>Call it before a change. It gives the reads since which nobody else is seen to have made one.</summary>
    internal static TableRead[] StillCurrent(TableRead[] reads, RunContext context)
    {
        foreach (IGrouping<TableState, TableRead> alike in reads.Where(IsFollowed).GroupBy(read => read.State!))
        {
            bool isCurrent = Try(alike.Key.IsCurrent, context);
            foreach (TableRead read in alike)
            {
                read.IsOutdated = !isCurrent;
            }
        }

        return Array.FindAll(reads, read => !read.IsOutdated);
    }

    /// <summary>Call it after the change. A read that is no longer followed gives up its state.</summary>
    internal static void MoveOn(TableRead[] current, RunContext context)
    {
        Array.ForEach(Array.FindAll(current, read => !IsFollowed(read)), read => read.State = null);
        foreach (IGrouping<TableState, TableRead> alike in current.Where(IsFollowed).GroupBy(read => read.State!))
        {
            TableState state = Try(alike.Key.AfterOwnChange, context) ?? alike.Key;
            foreach (TableRead read in alike)
            {
                read.State = state;
                read.ChangesToFollow--;
            }
        }
    }

    /// <summary>A look must not fail the change. With the old state, putting the rows back is refused.</summary>
    internal static T? Try<T>(Func<RunContext, T> look, RunContext context)
    {
        try
        {
            return look(Unobserved.Until(context.Cancellation));
        }
        catch (Exception error) when (error is LakeException or IOException or OperationCanceledException)
        {
            return default;
        }
    }

    private static bool IsFollowed(TableRead read) =>
        read.State is { } state && (!state.TakesScan || read.ChangesToFollow > 0);
}

using System.Collections.Concurrent;
using System.Collections.Immutable;

namespace LakeEtl.Engine.Tables;

/// <summary>
/// Hears of the reads of all tables while it is open, in whatever block, function or loop they stand. It is for a
/// command that keeps rows, and can't know which table they will be loaded into.
/// </summary>
public sealed class TableReadLog : IDisposable
{
    private static readonly AsyncLocal<ImmutableList<TableReadLog>?> Logs = new();

    // Only the oldest state of a table matters to a load.
    private readonly ConcurrentDictionary<string, TableRead> _firstByTable = [];
    private volatile bool _isClosed;

    public TableReadLog()
    {
        Logs.Value = [.. Open, this];

        // A function that takes its $input starts only after the read that feeds it.
        foreach (TableRead read in TableWatch.RunningReads)
        {
            _firstByTable.TryAdd(read.Table, read);
        }
    }

    public IEnumerable<TableRead> Reads => _firstByTable.Values;

    private static IEnumerable<TableReadLog> Open => (Logs.Value ?? []).Where(log => !log._isClosed);

    public static void Note(TableRead read)
    {
        foreach (TableReadLog log in Open)
        {
            log._firstByTable.TryAdd(read.Table, read);
        }
    }

    public void Dispose() => _isClosed = true;
}

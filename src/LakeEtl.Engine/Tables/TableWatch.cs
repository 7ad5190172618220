using System.Collections.Immutable;

namespace LakeEtl.Engine.Tables;

/// <summary>
/// Hears of the reads of a table that a pipeline is going to load, in whatever block, function or loop they stand.
/// Such a load rewrites the table from itself.
/// </summary>
public sealed class TableWatch : IDisposable
{
    // These flow into the threads of ForEach-Object -Parallel, but not into another job of the same process.
    private static readonly AsyncLocal<ImmutableList<TableWatch>?> Watches = new();
    private static readonly AsyncLocal<ImmutableList<(TableRead Read, IRunObserver Reader)>?> Running = new();

    private readonly string _table;
    private readonly bool _deletesRows;
    private readonly HashSet<TableRead> _earlier = [];
    private TableRead? _first;

    // Kept apart from the read, whose state a load further in may move on.
    private TableState? _firstState;
    private volatile bool _isClosed;

    /// <param name="table">From <see cref="ITableStore.IdentityOf"/>.</param>
    public TableWatch(string table, ModeEffect effect)
    {
        (_table, _deletesRows) = (table, effect.DeletesRows);

        // An append undoes nothing and forgets nothing.
        _isClosed = !effect.DeletesRows && !effect.MatchesByKey;
        Watches.Value = [.. Open, this];

        // A function that loads its $input starts its load only after the read that feeds it.
        AddEarlier(RunningReads);
    }

    public bool IsRewrite => _first is not null || _earlier.Count > 0;

    /// <summary>Where all rows are from before the load log last changed, the files that it had then.</summary>
    internal IEnumerable<LoadedFile>? RestoredFiles => IsRewrite && Reads.All(read => read.Files is not null)
        ? Reads.SelectMany(read => read.Files!).Select(file => new LoadedFile(file.Address, file.Version))
        : null;

    /// <summary>The reads by commands that have not ended yet.</summary>
    public static IEnumerable<TableRead> RunningReads => StillRunning.Select(entry => entry.Read);

    private IEnumerable<TableRead> Reads => _earlier.Append(_first).OfType<TableRead>();

    private static IEnumerable<TableWatch> Open => (Watches.Value ?? []).Where(watch => !watch._isClosed);

    private static IEnumerable<(TableRead Read, IRunObserver Reader)> StillRunning =>
        (Running.Value ?? []).Where(entry => entry.Reader.IsListening);

    /// <summary>Call it before the first row is read.</summary>
    /// <param name="look">
    /// Gives the table's state. It is told whether a load waits for that, and is worth a scan.
    /// </param>
    /// <param name="reader">The command that reads.</param>
    /// <param name="files">For an older version of the table, those in its load log.</param>
    internal static void NoteRead(
        string table,
        Func<bool, TableState?> look,
        IRunObserver? reader,
        RunContext context,
        IReadOnlyList<(string Address, string Version)>? files = null)
    {
        // Only the oldest state matters to a load, so a lookup for each row costs no more than one.
        TableWatch[] waiting = [.. Open.Where(watch => watch._table == table && watch._first is null)];
        var read = new TableRead(table, look(waiting.Length > 0))
        {
            Files = files,

            // A look that a load waits for scans a table of any size, which is too much to repeat.
            ChangesToFollow = waiting.Length > 0 ? 0 : KeptReads.MostChangesFollowed,
        };
        foreach (TableWatch watch in waiting)
        {
            if (Interlocked.CompareExchange(ref watch._first, read, null) is null)
            {
                watch._firstState = read.State;
            }
        }

        context.TablesRead.Add(read);
        TableReadLog.Note(read);
        if (reader is not null)
        {
            // A copy, so that a load which merely stands in the pipeline doesn't move on the state of the rows.
            Running.Value = [.. StillRunning, (read.Copy(), reader)];
        }
    }

    /// <summary>Call it when rows that were kept from earlier reads are read again.</summary>
    public static void NoteKeptReads(IReadOnlyList<TableRead> reads, RunContext context)
    {
        context.TablesRead.UnionWith(reads);
        foreach (TableWatch watch in Open)
        {
            watch.AddEarlier(reads);
        }

        foreach (TableRead read in reads)
        {
            TableReadLog.Note(read);
        }
    }

    /// <summary>Whether a load that deletes rows of the table has begun, other than the given one.</summary>
    public static bool IsBeingReplaced(string table, TableWatch? except = null) =>
        Open.Any(watch => watch != except && watch._deletesRows && watch._table == table);

    /// <summary>
    /// Reads from before the pipeline began, whose rows reach the load. An upsert goes without: scripts often change
    /// a table between reading some of its rows and putting them back.
    /// </summary>
    public void AddEarlier(IEnumerable<TableRead> reads) =>
        _earlier.UnionWith(reads.Where(read => _deletesRows && read.Table == _table && read != _first));

    public void Dispose() => _isClosed = true;

    /// <summary>The states that the table must still have when the load commits.</summary>
    /// <param name="hadTable">False where the script dropped the table since an earlier read, to make it anew.</param>
    internal IEnumerable<T> States<T>(bool hadTable) where T : TableState =>
        _earlier.Where(_ => hadTable).Select(read => read.State).Append(_firstState).OfType<T>().Distinct();
}

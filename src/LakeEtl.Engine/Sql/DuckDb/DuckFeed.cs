using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Sql.DuckDb;

/// <summary>
/// Hands batches from the caller's thread to a statement that scans them as an Arrow stream. Of DuckDB's ways in, only
/// that scan lets it insert and compress on all cores and still keep the order. It ignores the filters and projections
/// that DuckDB pushes into it, so it is only ever read whole.
/// </summary>
internal sealed unsafe class DuckFeed : IDisposable
{
    // An array of exactly one row group is compressed once, as it is. After a longer one DuckDB is left with a stub of
    // a row group, and its next checkpoint compresses everything again to close the gaps.
    private const int RowGroupRows = 122_880;
    private const long ArrayBytes = 32 * 1024 * 1024;

    // DuckDB copies arrays shorter than a row group once more to join them, and holds half a megabyte for each column
    // of each. Rows so wide that a group would take many arrays are better appended by one thread, as they come.
    private const long WideRowBytes = 2 * 1024;
    private const long WideArrayBytes = 4 * 1024 * 1024;

    private const int InputOutputError = 5;
    private const int DeliveryIntervalMilliseconds = 100;

    private static int s_feeds;

    private readonly object _gate = new();
    private readonly NativeArena _memory = new();
    private readonly CArrowSchema* _schema;
    private readonly CArrowStream* _stream;
    private readonly byte* _failure;
    private ArrayExport? _waiting;
    private State _state;

    private DuckFeed(LakeSchema schema, IReadOnlyList<TickUnit> units)
    {
        _schema = SchemaExport.Create(schema, units, _memory);
        _failure = _memory.Copy("The rows could not be read to their end."u8);
        _stream = (CArrowStream*)_memory.Allocate(sizeof(CArrowStream));
        _stream->GetSchema = &GetSchema;
        _stream->GetNext = &GetNext;
        _stream->GetLastError = &GetLastError;
        _stream->Release = &Release;
        _stream->PrivateData = GCHandle.ToIntPtr(GCHandle.Alloc(this));
    }

    private enum State
    {
        Flowing,
        Complete,
        Broken,
    }

    public static long Run(
        DuckConnection connection, BatchStream rows, string into, IReadOnlyList<TickUnit> units, RunContext context)
    {
        // The scan is a view that holds pointers, so it lives in a database in memory and can never reach the user's
        // file.
        string catalog = $"lakeetl_feed_{Interlocked.Increment(ref s_feeds)}";
        using var feed = new DuckFeed(rows.Schema, units);
        using DuckConnection owner = connection.OpenAnother();
        owner.Execute($"ATTACH ':memory:' AS {catalog} (HIDDEN true); USE {catalog}", context);
        (long Usual, long Raised)? limits = connection.IsToFile ? DuckMemory.LimitsForLoad(rows.Schema.Count) : null;
        try
        {
            SetMemoryLimit(owner, limits?.Raised);
            return DuckApi.duckdb_arrow_scan(owner.Handle, "rows", feed._stream) == 0
                ? feed.Pump(connection, $"{into} SELECT * FROM {catalog}.main.\"rows\"", rows, units, context)
                : throw DuckErrors.QueryFailed.With(
                    $"DuckDB can't take columns of these types: {rows.Schema}. Convert the nested ones to string.");
        }
        finally
        {
            owner.Execute($"RESET search_path; DETACH {catalog}", Unobserved.Context);
            SetMemoryLimit(owner, limits?.Usual);
        }
    }

    public void Dispose()
    {
        _waiting?.Dispose();
        GCHandle.FromIntPtr(_stream->PrivateData).Free();
        _memory.Dispose();
    }

    private static void SetMemoryLimit(DuckConnection connection, long? bytes)
    {
        if (bytes is not null)
        {
            connection.Execute($"SET memory_limit = '{bytes}B'", Unobserved.Context);
        }
    }

    private static DuckFeed Of(CArrowStream* stream) => (DuckFeed)GCHandle.FromIntPtr(stream->PrivateData).Target!;

    [UnmanagedCallersOnly]
    private static int GetSchema(CArrowStream* stream, CArrowSchema* schema)
    {
        *schema = *Of(stream)._schema;
        return 0;
    }

    [UnmanagedCallersOnly]
    private static int GetNext(CArrowStream* stream, CArrowArray* array) => Of(stream).Take(array);

    [UnmanagedCallersOnly]
    private static byte* GetLastError(CArrowStream* stream) => Of(stream)._failure;

    [UnmanagedCallersOnly]
    private static void Release(CArrowStream* stream) => stream->Release = null;

    private static void RequireFit(Batch batch, LakeSchema schema, IReadOnlyList<TickUnit> units, long rowsBefore)
    {
        for (int i = 0; i < schema.Count; i++)
        {
            (Column column, TickUnit unit) = (batch[i], units[i]);
            if (!unit.Holds(column))
            {
                int row = Enumerable.Range(0, column.Length).First(row => !unit.Holds(column.Slice(row, 1)));
                string reason = unit.IsNanoFor(column.Type) && !column.Type.IsNested
                    ? "is outside the years 1678 to 2261 of"
                    : "has more decimals than";
                throw DataErrors.DoesNotFit(
                    $"Row {rowsBefore + row + 1}",
                    schema[i].Name,
                    ValueText.Format(column, row)!,
                    $"{reason} DuckDB's {DuckSql.TypeName(column.Type, unit)}",
                    "Keep the column as text with Convert-LakeColumn, or round it to microseconds.");
            }
        }
    }

    /// <summary>The batches, checked, and cut so that none runs across the end of a row group.</summary>
    private static IEnumerable<Batch> Prepared(BatchStream rows, IReadOnlyList<TickUnit> units, RunContext context)
    {
        long rowsBefore = 0;
        foreach (Batch batch in rows.Batches)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            RequireFit(batch, rows.Schema, units, rowsBefore);
            for (int start = 0, count; start < batch.RowCount; start += count, rowsBefore += count)
            {
                count = (int)Math.Min(batch.RowCount - start, RowGroupRows - (rowsBefore % RowGroupRows));
                yield return batch.Slice(start, count);
            }
        }
    }

    /// <summary>
    /// A second source, which has no rows and cannot number its batches, makes DuckDB use one thread to keep the order.
    /// </summary>
    private static string OnOneThread(string select, int columns) =>
        $"{select} UNION ALL SELECT {string.Join(", ", Enumerable.Repeat("NULL", columns))} FROM range(1) "
        + "WHERE random() < 0";

    private static IEnumerable<Batch> FromCurrent(IEnumerator<Batch> batches, bool hasCurrent)
    {
        for (; hasCurrent; hasCurrent = batches.MoveNext())
        {
            yield return batches.Current;
        }
    }

    private long Pump(
        DuckConnection connection,
        string statement,
        BatchStream rows,
        IReadOnlyList<TickUnit> units,
        RunContext context)
    {
        using IEnumerator<Batch> batches = Prepared(rows, units, context).GetEnumerator();
        bool hasRows = batches.MoveNext();
        bool isWide = hasRows && batches.Current.ByteCount > WideRowBytes * batches.Current.RowCount;
        string sql = isWide ? OnOneThread(statement, rows.Schema.Count) : statement;
        long rowCount = 0;
        Task running = Task.Factory.StartNew(
            () => RunToEnd(() => connection.Execute(sql, context)),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
        try
        {
            foreach (IReadOnlyList<Batch> group in FromCurrent(batches, hasRows)
                .GroupUpTo(RowGroupRows, isWide ? WideArrayBytes : ArrayBytes))
            {
                if (!AwaitRoom(context))
                {
                    break;
                }

                Offer(new ArrayExport(group, units));
                rowCount += group.Sum(batch => batch.RowCount);
            }

            context.Cancellation.ThrowIfCancellationRequested();
            End(State.Complete);
            context.Wait(running);
            return rowCount;
        }
        finally
        {
            // DuckDB must be done with the stream before its memory goes.
            End(State.Broken);
            running.WaitOut();
        }
    }

    private void RunToEnd(Action statement)
    {
        try
        {
            statement();
        }
        finally
        {
            End(State.Broken);
        }
    }

    /// <summary>False once the statement has ended, which before the last row means that it failed.</summary>
    private bool AwaitRoom(RunContext context)
    {
        while (true)
        {
            lock (_gate)
            {
                if (_waiting is null || _state != State.Flowing)
                {
                    return _state == State.Flowing;
                }

                Monitor.Wait(_gate, DeliveryIntervalMilliseconds);
            }

            context.Cancellation.ThrowIfCancellationRequested();
            context.Deliver();
        }
    }

    private void Offer(ArrayExport array)
    {
        lock (_gate)
        {
            _waiting = array;
            Monitor.PulseAll(_gate);
        }
    }

    private void End(State state)
    {
        lock (_gate)
        {
            _state = _state == State.Broken ? _state : state;
            Monitor.PulseAll(_gate);
        }
    }

    private int Take(CArrowArray* array)
    {
        lock (_gate)
        {
            while (_waiting is null && _state == State.Flowing)
            {
                Monitor.Wait(_gate);
            }

            *array = default;
            if (_state == State.Broken)
            {
                return InputOutputError;
            }

            _waiting?.MoveTo(array);
            _waiting = null;
            Monitor.PulseAll(_gate);
            return 0;
        }
    }
}

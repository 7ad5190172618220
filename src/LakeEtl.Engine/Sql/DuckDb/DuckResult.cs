using System.Runtime.InteropServices;
using static LakeEtl.Engine.Sql.DuckDb.DuckApi;

namespace LakeEtl.Engine.Sql.DuckDb;

/// <summary>What a statement gave: a count, or rows that DuckDB makes as they are asked for.</summary>
internal sealed unsafe class DuckResult : IDisposable
{
    private const int ReturnsRows = 3;

    private Result* _result = (Result*)NativeMemory.AllocZeroed((nuint)sizeof(Result));

    public long RowsChanged => duckdb_rows_changed(_result);

    public StatementKind Statement { get; private init; }

    /// <summary>It runs the statement again without streaming it. It is null where that is not safe.</summary>
    public Action? Repeat { get; set; }

    public static DuckResult Await(nint pending, StatementKind statement, DuckConnection connection, RunContext context)
    {
        var result = new DuckResult { Statement = statement };
        if (duckdb_execute_pending(pending, result._result) == 0)
        {
            return result;
        }

        using (result)
        {
            throw DuckErrors.Failure(duckdb_result_error(result._result), connection, context);
        }
    }

    /// <summary>
    /// Works on a statement until its result is ready. DuckDB's own wait keeps a core busy while it has nothing to do.
    /// </summary>
    public static void Work(nint pending, DuckConnection connection, RunContext context)
    {
        const int Ready = 0, Failed = 2, HasNoTask = 3;
        const int BusyMilliseconds = 50;
        long started = Environment.TickCount64;
        for (int state; (state = duckdb_pending_execute_task(pending)) != Ready;)
        {
            if (state == Failed)
            {
                throw DuckErrors.Failure(duckdb_pending_error(pending), connection, context);
            }

            // A short statement would notice the sleep.
            if (state == HasNoTask && Environment.TickCount64 - started > BusyMilliseconds)
            {
                Thread.Sleep(1);
            }
        }
    }

    public BatchStream ToStream(DuckConnection connection, RunContext context)
    {
        if (duckdb_result_return_type(*_result) != ReturnsRows)
        {
            return new BatchStream(LakeSchema.Empty, [], this);
        }

        var names = new string[duckdb_column_count(_result)];
        var readers = new VectorReader[names.Length];
        for (int i = 0; i < names.Length; i++)
        {
            names[i] = ReadText(duckdb_column_name(_result, i))!;
            readers[i] = new VectorReader(duckdb_column_logical_type(_result, i), names[i]);
        }

        return new BatchStream(VectorReader.SchemaOf(names, readers), ReadBatches(readers, connection, context), this);
    }

    public void Dispose()
    {
        if (_result is not null)
        {
            duckdb_destroy_result(_result);
            NativeMemory.Free(_result);
            _result = null;
        }
    }

    private IEnumerable<Batch> ReadBatches(VectorReader[] readers, DuckConnection connection, RunContext context)
    {
        for (long rowsBefore = 0; Fetch(readers, rowsBefore, connection, context) is { } batch; rowsBefore +=
            batch.RowCount)
        {
            yield return batch;
        }
    }

    /// <summary>A thread of DuckDB that fails interrupts the others, and a stream may report only that.</summary>
    private LakeException WithReason(LakeException failure)
    {
        if (!failure.Message.EndsWith("Interrupted!", StringComparison.Ordinal))
        {
            return failure;
        }

        try
        {
            Repeat?.Invoke();
            return DuckErrors.ReasonLost();
        }
        catch (LakeException error)
        {
            bool isAboutRepeating = error.Id != DuckErrors.QueryFailed
                || error.Message.Contains("transaction is aborted", StringComparison.Ordinal);
            return isAboutRepeating ? DuckErrors.ReasonLost() : error;
        }
    }

    private Batch? Fetch(VectorReader[] readers, long rowsBefore, DuckConnection connection, RunContext context)
    {
        ObjectDisposedException.ThrowIf(_result is null, this);
        context.Cancellation.ThrowIfCancellationRequested();
        using CancellationTokenRegistration interruption = connection.InterruptOnCancel(context);
        nint chunk = duckdb_fetch_chunk(*_result);
        if (chunk == 0)
        {
            nint error = duckdb_result_error(_result);
            return error == 0 ? null : throw WithReason(DuckErrors.Failure(error, connection, context));
        }

        try
        {
            int count = (int)duckdb_data_chunk_get_size(chunk);
            var columns = new Column[readers.Length];
            for (int i = 0; i < columns.Length; i++)
            {
                columns[i] = readers[i].Read(duckdb_data_chunk_get_vector(chunk, i), count, rowsBefore);
            }

            return new Batch(columns, count);
        }
        finally
        {
            duckdb_destroy_data_chunk(ref chunk);
        }
    }
}

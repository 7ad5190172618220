using static LakeEtl.Engine.Sql.DuckDb.DuckApi;

namespace LakeEtl.Engine.Sql.DuckDb;

/// <summary>A connection to DuckDB, for one statement at a time. Disposing it rolls back an open transaction.</summary>
public sealed class DuckConnection : IDisposable
{
    private readonly DuckDatabase _database;
    private nint _handle;

    private DuckConnection(DuckDatabase database)
    {
        _database = database;
        _handle = database.Connect();
    }

    /// <summary>Refuses the statements that write files, or that could get out of a read-only transaction.</summary>
    public bool RefusesWrites { get; set; }

    internal bool IsToFile => _database.IsFile;

    /// <inheritdoc cref="DuckDatabase.SpillPath"/>
    internal string SpillPath => _database.SpillPath;

    internal nint Handle => _handle != 0 ? _handle : throw new ObjectDisposedException(nameof(DuckConnection));

    /// <summary>
    /// Creates the file if it doesn't exist. All of a process's connections to one file share one database.
    /// </summary>
    public static DuckConnection OpenFile(string path, bool isReadOnly = false)
    {
        DuckConnection connection = Open(DuckDatabase.OpenFile(path, isReadOnly));

        // Given a CSV, JSON or Parquet file, DuckDB opens a database in memory, and whatever was loaded into it would
        // vanish.
        using (BatchStream files =
            connection.Query("SELECT 1 FROM duckdb_databases() WHERE path IS NOT NULL", Unobserved.Context))
        {
            if (files.Batches.Any())
            {
                return connection;
            }
        }

        connection.Dispose();
        throw DuckErrors.DatabaseUnreadable.With(
            $"{path} is a data file, not a DuckDB database. Give the database a file of its own, such as dw.duckdb.");
    }

    /// <summary>
    /// An empty database in memory. What exceeds the limit spills to a temporary folder, which goes with the last
    /// connection.
    /// </summary>
    public static DuckConnection OpenScratch(long? memoryLimit = null) => Open(DuckDatabase.OpenScratch(memoryLimit));

    /// <summary>A connection to the same database, with transactions of its own.</summary>
    public DuckConnection OpenAnother()
    {
        ObjectDisposedException.ThrowIf(_handle == 0, this);
        return Open(_database);
    }

    /// <summary>Runs one statement or several, and returns how many rows the last one changed.</summary>
    public long Execute(string sql, RunContext context)
    {
        using DuckResult result = Run(sql, null, isStreamed: false, context);
        return result.RowsChanged;
    }

    /// <summary>
    /// Runs one statement or several, and streams the last one's rows. Dispose them before the next statement.
    /// </summary>
    /// <param name="parameters">
    /// The values for <c>$name</c> or <c>@name</c>. Each is a column of one row, under the name alone.
    /// </param>
    public BatchStream Query(string sql, RunContext context, IReadOnlyDictionary<string, Column>? parameters = null)
    {
        DuckResult result = Run(sql, parameters, isStreamed: true, context);
        try
        {
            return result.ToStream(this, context);
        }
        catch
        {
            result.Dispose();
            throw;
        }
    }

    /// <summary>Runs each statement when its result is asked for. A result lasts until the next is.</summary>
    /// <inheritdoc cref="Query" path="/param"/>
    public IEnumerable<(BatchStream Rows, bool IsLoneSelect)> QueryEach(
        string sql, RunContext context, IReadOnlyDictionary<string, Column> parameters)
    {
        nint statements = Parse(DuckParameters.WithDollarSigns(sql, parameters), context, out long count);
        try
        {
            for (long i = 0; i < count; i++)
            {
                using DuckResult result = RunOne(statements, i, parameters, isStreamed: true, context);
                bool isLoneSelect = count == 1 && result.Statement == StatementKind.Select;
                result.Repeat = isLoneSelect ? () => RunWithoutRows(sql, parameters, context) : null;
                yield return (result.ToStream(this, context), isLoneSelect);
            }
        }
        finally
        {
            duckdb_destroy_extracted(ref statements);
        }
    }

    /// <summary>
    /// Writes the rows, in order and by position, within any open transaction. Returns how many were written.
    /// </summary>
    /// <param name="into">
    /// What goes before the SELECT, such as <c>INSERT INTO t (a, b)</c> or <c>CREATE TABLE t (a, b) AS</c>.
    /// </param>
    /// <param name="units">
    /// Each column's unit, by default microseconds. A value that its unit can't hold is an error.
    /// </param>
    public long Feed(BatchStream rows, string into, RunContext context, IReadOnlyList<TickUnit>? units = null) =>
        DuckFeed.Run(this, rows, into, units ?? new TickUnit[rows.Schema.Count], context);

    public void Dispose()
    {
        if (Interlocked.Exchange(ref _handle, 0) is not 0 and nint handle)
        {
            _database.Disconnect(handle);
        }
    }

    internal void CheckSyntax(string sql, RunContext context)
    {
        nint statements = Parse(sql, context, out _);
        duckdb_destroy_extracted(ref statements);
    }

    internal CancellationTokenRegistration InterruptOnCancel(RunContext context) =>
        context.Cancellation.UnsafeRegister(static handle => duckdb_interrupt((nint)handle!), Handle);

    private static DuckConnection Open(DuckDatabase database)
    {
        var connection = new DuckConnection(database);
        try
        {
            // DuckDB would take these settings from the machine.
            connection.Execute("SET TimeZone = 'UTC'; SET Calendar = 'gregorian'", Unobserved.Context);
            return connection;
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    private nint Parse(string sql, RunContext context, out long count)
    {
        if (sql.Contains('\0', StringComparison.Ordinal))
        {
            throw DuckErrors.QueryFailed.With(
                "The statement, or a name in it, holds the character U+0000, where DuckDB would stop reading. "
                + "Remove it.");
        }

        count = duckdb_extract_statements(Handle, sql, out nint statements);
        if (count > 0)
        {
            return statements;
        }

        try
        {
            nint error = duckdb_extract_statements_error(statements);
            throw error != 0
                ? DuckErrors.Failure(error, this, context)
                : DuckErrors.QueryFailed.With("The query holds no statement.");
        }
        finally
        {
            duckdb_destroy_extracted(ref statements);
        }
    }

    private DuckResult Run(
        string sql, IReadOnlyDictionary<string, Column>? parameters, bool isStreamed, RunContext context)
    {
        nint statements = Parse(DuckParameters.WithDollarSigns(sql, parameters), context, out long count);
        try
        {
            for (long i = 0; i < count - 1; i++)
            {
                RunOne(statements, i, parameters, isStreamed: false, context).Dispose();
            }

            DuckResult result = RunOne(statements, count - 1, parameters, isStreamed, context);
            bool isLoneSelect = count == 1 && result.Statement == StatementKind.Select;
            result.Repeat = isLoneSelect ? () => RunWithoutRows(sql, parameters, context) : null;
            return result;
        }
        finally
        {
            duckdb_destroy_extracted(ref statements);
        }
    }

    private void RunWithoutRows(string select, IReadOnlyDictionary<string, Column>? parameters, RunContext context) =>
        Run($"EXPLAIN ANALYZE {select}", parameters, isStreamed: false, context).Dispose();

    private void Admit(StatementKind kind)
    {
        if (kind == StatementKind.Load)
        {
            throw DuckErrors.QueryFailed.With(
                "LakeEtl doesn't install or load DuckDB extensions. "
                + "JSON, Parquet and ICU are built in; remove the INSTALL or LOAD.");
        }

        bool mayWrite = kind is StatementKind.Unknown or StatementKind.Explain or StatementKind.Prepare
            or StatementKind.Execute
            or StatementKind.Transaction or StatementKind.Copy or StatementKind.Export or StatementKind.Attach;
        if (RefusesWrites && mayWrite)
        {
            throw DuckErrors.Writes();
        }
    }

    private DuckResult RunOne(
        nint statements,
        long index,
        IReadOnlyDictionary<string, Column>? parameters,
        bool isStreamed,
        RunContext context)
    {
        context.Cancellation.ThrowIfCancellationRequested();
        using CancellationTokenRegistration interruption = InterruptOnCancel(context);
        nint statement = 0, pending = 0;
        try
        {
            if (duckdb_prepare_extracted_statement(Handle, statements, index, out statement) != 0)
            {
                throw DuckErrors.Failure(duckdb_prepare_error(statement), this, context);
            }

            var kind = (StatementKind)duckdb_prepared_statement_type(statement);
            Admit(kind);
            DuckParameters.Bind(statement, parameters);
            if ((isStreamed
                ? duckdb_pending_prepared_streaming(statement, out pending)
                : duckdb_pending_prepared(statement, out pending)) != 0)
            {
                throw DuckErrors.Failure(duckdb_pending_error(pending), this, context);
            }

            // Starting a statement clears an interruption that came just before it.
            if (context.Cancellation.IsCancellationRequested)
            {
                duckdb_interrupt(Handle);
            }

            if (kind == StatementKind.Insert && !isStreamed)
            {
                DuckResult.Work(pending, this, context);
            }

            return DuckResult.Await(pending, kind, this, context);
        }
        finally
        {
            duckdb_destroy_pending(ref pending);
            duckdb_destroy_prepare(ref statement);
        }
    }
}

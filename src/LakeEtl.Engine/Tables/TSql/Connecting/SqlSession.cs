using System.Data;
using System.Globalization;
using Microsoft.Data.SqlClient;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// A session is one command's connection. It opens when needed, stops on Ctrl+C, explains failures and hides secrets.
/// </summary>
/// <remarks>
/// Whatever a load changes goes through a virtual member, so a <see cref="RecordingSession"/> can hold it back.
/// </remarks>
/// <param name="refusal">A statement that the server refuses fails with this id.</param>
internal class SqlSession(SqlEndpoint endpoint, ErrorId refusal, RunContext context) : IDisposable
{
    private const int WatchMilliseconds = 250;
    private const int CancelTries = 20;
    private const int LongestVerboseText = 8000;
    private const double FirstPauseSeconds = 0.2;
    private const double LongestPauseSeconds = 30;

    private readonly List<string> _secrets = [];
    private SqlConnection? _connection;

    public SqlEndpoint Endpoint => endpoint;

    public RunContext Context { get; private set; } = context;

    public int MaxRetries { get; set; } = endpoint.MaxRetries;

    public bool InTransaction { get; private set; }

    public void Hide(string secret) => _secrets.AddRange([secret.Replace("'", "''", StringComparison.Ordinal), secret]);

    public SqlConnection Open()
    {
        if (_connection is { State: ConnectionState.Open })
        {
            return _connection;
        }

        // What follows would otherwise run on a new connection, outside the transaction.
        if (InTransaction)
        {
            throw SqlFailure.Lost("It closed during a transaction.");
        }

        Close();
        SqlConnection connection = endpoint.CreateConnection(Context.Cancellation);
        connection.InfoMessage += (_, message) => Context.Verbose(Redact(message.Message));

        // OpenAsync would queue behind every other unpooled connection of the process, and time out there.
        Task opening = Task.Factory.StartNew(
            connection.Open, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            Task.WaitAny([opening], Context.Cancellation);
            opening.GetAwaiter().GetResult();
            endpoint.HasConnected = true;
            return _connection = connection;
        }
        catch (SqlException error)
        {
            throw SqlFailure.OfLogin(error, endpoint, Redact);
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException or NotSupportedException)
        {
            throw SqlErrors.InvalidConnectionString.With(
                $"Could not connect to {endpoint} with these settings: {error.Message}");
        }
        finally
        {
            if (_connection is null)
            {
                opening.ContinueWith(_ => connection.Dispose(), TaskScheduler.Default);
            }
        }
    }

    /// <summary>It runs a statement that changes something.</summary>
    public void Execute(string statement) => Execute(statement, statement);

    /// <param name="shown">It stands for the statement in messages.</param>
    public virtual void Execute(string statement, string shown)
    {
        using SqlCommand command = CreateCommand(statement, shown);
        Await(shown, command.Cancel, command.ExecuteNonQuery);
    }

    public List<SqlRow> Query(string statement)
    {
        var rows = new List<SqlRow>();
        Query(statement, rows.Add);
        return rows;
    }

    /// <param name="take">It is called for each row, on another thread.</param>
    public void Query(string statement, Action<SqlRow> take)
    {
        using SqlCommand command = CreateCommand(statement, statement);
        Await(statement, command.Cancel, () =>
        {
            using SqlDataReader reader = command.ExecuteReader();
            string[] names = [.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetName)];
            while (reader.Read())
            {
                var values = new object[reader.FieldCount];
                reader.GetValues(values);
                take(new SqlRow(values, names));
            }

            // An error after the last row is raised only when it is read.
            while (reader.NextResult())
            {
            }

            return true;
        });
    }

    /// <summary>
    /// The result is null if the server refuses it. A refusal would end a transaction, so none may be open.
    /// </summary>
    public List<SqlRow>? TryQuery(string statement)
    {
        try
        {
            return Query(statement);
        }
        catch (SqlFailure failure) when (!failure.IsTransient && failure.Id == refusal)
        {
            Context.Verbose($"Going on without that answer. {failure.Message}");
            return null;
        }
    }

    /// <summary>
    /// It asks about what earlier statements did. The result is null if there is no row, or they were only listed.
    /// </summary>
    public SqlRow? QueryOutcome(string statement) => Perform(() => Query(statement)) is [SqlRow row, ..] ? row : null;

    /// <summary>
    /// It does work that no statement shows, or that needs what earlier ones made. A dry run gets null.
    /// </summary>
    public virtual T? Perform<T>(Func<T?> work) where T : class => work();

    /// <inheritdoc cref="Perform{T}"/>
    public void Perform(Action work) => Perform(AsFunction(work));

    /// <summary>It hands a load's rows to what takes them towards the server.</summary>
    public virtual void Send(IEnumerable<Batch> batches, Action<IEnumerable<Batch>> send) => send(batches);

    /// <summary>It makes a change only for as long as the read takes.</summary>
    public virtual T ReadAndRollBack<T>(Action change, Func<T> read) => Transact(() =>
    {
        change();
        return read();
    });

    /// <summary>It adds a remark to the list of statements, where one is kept.</summary>
    public virtual void Note(string remark)
    {
    }

    public long Count(string statement) => Query(statement)[0].Number(0);

    /// <param name="shown">It stands for the statement in messages. If it is empty, they show none.</param>
    public SqlCommand CreateCommand(string statement, string shown)
    {
        Context.Cancellation.ThrowIfCancellationRequested();
        SqlCommand command = Open().CreateCommand();
        command.CommandText = statement;
        shown = Redact(shown);
        if (shown.Length > 0)
        {
            Context.Verbose(shown.Length <= LongestVerboseText ? shown : $"{shown[..LongestVerboseText]}...");
        }

        return command;
    }

    /// <summary>
    /// It makes a call of the driver on another thread, so that this one can show progress and cancel it.
    /// </summary>
    public T Await<T>(string statement, Action cancel, Func<T> call) => Explained(statement, () =>
    {
        Task<T> work =
            Task.Factory.StartNew(call, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            for (long start = Environment.TickCount64; Task.WaitAny(
                [work], WatchMilliseconds, Context.Cancellation) < 0;)
            {
                Context.Progress($"Waiting for {endpoint}", $"{(Environment.TickCount64 - start) / 1000} s");
            }
        }
        finally
        {
            Stop(work, cancel);
        }

        return work.GetAwaiter().GetResult();
    });

    /// <summary>It makes a call of the driver, and turns its failure into ours.</summary>
    public T Explained<T>(string statement, Func<T> call)
    {
        try
        {
            return call();
        }
        catch (Exception error)
            when (error is SqlException
                || (error is InvalidOperationException or IOException && _connection?.State != ConnectionState.Open))
        {
            Context.Cancellation.ThrowIfCancellationRequested();
            throw error is SqlException reported
                ? SqlFailure.OfStatement(
                    reported, refusal, _connection?.State == ConnectionState.Open, statement, Redact)
                : SqlFailure.Lost(error.Message);
        }
    }

    /// <summary>
    /// It runs a repeatable step again after each passing fault, with a growing pause. No transaction may be open.
    /// </summary>
    public T Retry<T>(Func<T> step)
    {
        for (int retries = 0; ; retries++)
        {
            try
            {
                return step();
            }
            catch (SqlFailure failure) when (failure.IsTransient && retries < MaxRetries)
            {
                Close();

                // The random part keeps two loads that met from meeting again.
                double seconds = Math.Min(
                    FirstPauseSeconds * Math.Pow(3, retries),
                    LongestPauseSeconds) * (0.75 + (Random.Shared.NextDouble() / 2));
                Context.Verbose(
                    string.Create(CultureInfo.InvariantCulture, $"{failure.Message} Trying again in {seconds:0.0} s."));
                Context.Wait(Task.Delay(TimeSpan.FromSeconds(seconds), endpoint.Clock, Context.Cancellation));
            }
        }
    }

    /// <inheritdoc cref="Retry{T}"/>
    public void Retry(Action step) => Retry(AsFunction(step));

    /// <summary>
    /// It runs the work in a transaction, which it must <see cref="Commit"/> itself: otherwise it is rolled back.
    /// </summary>
    public T Transact<T>(Func<T> work)
    {
        try
        {
            Open();
            InTransaction = true;
            Execute("BEGIN TRANSACTION");
            return work();
        }
        finally
        {
            RollBack();
        }
    }

    public void Commit()
    {
        Execute("COMMIT TRANSACTION");
        InTransaction = false;
    }

    /// <summary>It runs work that must finish even after Ctrl+C, when the pipeline takes no more messages.</summary>
    public T Shielded<T>(Func<T> work, CancellationToken limit = default)
    {
        RunContext outer = Context;
        Context = new RunContext(new ShieldedObserver(outer), limit);
        try
        {
            return work();
        }
        finally
        {
            Context = outer;
        }
    }

    /// <inheritdoc cref="Shielded{T}"/>
    public void Shielded(Action work, CancellationToken limit = default) => Shielded(AsFunction(work), limit);

    public void Close()
    {
        _connection?.Dispose();
        _connection = null;
    }

    public void Dispose() => Close();

    protected string Redact(string text) =>
        _secrets.Aggregate(text, (shown, secret) => shown.Replace(secret, "***", StringComparison.Ordinal));

    private static Func<object?> AsFunction(Action work) => () =>
    {
        work();
        return null;
    };

    private void Stop(Task work, Action cancel)
    {
        // A cancel that comes before the statement was sent does nothing, so it is repeated.
        for (int tries = 0; tries < CancelTries && !work.IsCompleted; tries++)
        {
            cancel();
            Task.WaitAny([work], WatchMilliseconds);
        }

        if (!work.IsCompleted)
        {
            SqlConnection? blocked = _connection;
            _connection = null;
            work.ContinueWith(_ => blocked?.Dispose(), TaskScheduler.Default);
        }
    }

    private void RollBack()
    {
        try
        {
            if (InTransaction)
            {
                Shielded(() => Execute("ROLLBACK TRANSACTION"));
            }
        }
        catch (SqlFailure)
        {
            // Either the server has rolled back already, or it does when the connection closes.
            Close();
        }
        finally
        {
            InTransaction = false;
        }
    }
}

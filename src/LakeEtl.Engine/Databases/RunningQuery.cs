using System.Data;
using System.Data.Common;

namespace LakeEtl.Engine.Databases;

/// <summary>A query from its start to its end. It leaves the connection open or closed, as it found it.</summary>
internal sealed class RunningQuery(DatabaseQuery query, RunContext context) : IDisposable
{
    private DbCommand? _command;
    private DbDataReader? _reader;
    private Driver? _driver;
    private CancellationTokenRegistration _cancellation;
    private bool _hasOpened;
    private bool _mayWrite;
    private bool _mayCancel;
    private bool _isOver;

    public DbDataReader Reader => _reader!;

    public Driver Driver => _driver!;

    /// <summary>Runs the statements up to the first result with columns.</summary>
    public void Start()
    {
        OpenConnection();
        _driver = Ask(() => Driver.For(query));
        string? writingWord = new QueryText(query.Text, _driver.Syntax).WritingWord;
        if (context.IsDryRun && writingWord is not null)
        {
            throw DatabaseErrors.MayWrite(writingWord);
        }

        // Cancelling would undo the statement's work, or the whole of the user's transaction.
        _mayWrite = writingWord is not null;
        _mayCancel = !_mayWrite && (_hasOpened || !_driver.MayBeInTransaction(query));
        _command = Ask(() => _driver.CreateCommand(query));
        if (_driver.IsSqlServer)
        {
            new DatetimeComparison(query.Text).Warn(query.Parameters, AskCatalog, context);
        }

        _cancellation = context.Cancellation.Register(Cancel);
        _reader = Ask(_command.ExecuteReader);
        while (_reader.FieldCount == 0 && Ask(_reader.NextResult))
        {
        }
    }

    /// <summary>Calls the driver, whose exceptions may be of any type.</summary>
    public T Ask<T>(Func<T> call)
    {
        try
        {
            context.Cancellation.ThrowIfCancellationRequested();
            return call();
        }
        catch (Exception error) when (error is not LakeException)
        {
            _isOver = true;
            context.Cancellation.ThrowIfCancellationRequested();
            throw DatabaseErrors.Failed(error, _driver?.AdviceOn(error, query));
        }
    }

    /// <summary>Runs the statements that are left. An error after the last row shows only now.</summary>
    public void Finish()
    {
        bool hasMoreResults = false;
        while (Ask(Reader.NextResult))
        {
            hasMoreResults |= Reader.FieldCount > 0;
        }

        _isOver = true;
        if (hasMoreResults)
        {
            context.Warn("The query gave more than one result, and only the first was read. Import each on its own.");
        }
    }

    /// <summary>
    /// Ends the query when its reader has had enough rows. Statements that may write still have to succeed.
    /// </summary>
    public void StopEarly()
    {
        if (_mayWrite)
        {
            Finish();
        }
    }

    public void Dispose()
    {
        // Closing a reader fetches every row that is left.
        if (_reader is not null && !_isOver && _mayCancel)
        {
            Cancel();
        }

        Quietly(() => _reader?.Dispose());
        _cancellation.Dispose();
        Quietly(() => _command?.Dispose());
        (_reader, _command) = (null, null);
        if (_hasOpened)
        {
            _hasOpened = false;
            Quietly(query.Connection.Close);
        }
    }

    private static void Quietly(Action cleanUp)
    {
        try
        {
            cleanUp();
        }
        catch (Exception error) when (error is DbException or OperationCanceledException or InvalidOperationException)
        {
            // The server says that the statement was cancelled, or the connection is already lost.
        }
    }

    private long? AskCatalog(string statement) => Ask(() =>
    {
        using DbCommand command = Driver.CreateCommand(query with { Text = statement, Parameters = [] });
        try
        {
            return command.ExecuteScalar() is int number ? number : (long?)null;
        }
        catch (DbException refusal) when (_hasOpened)
        {
            // Only a warning depends on it. A connection that was open may have lost a transaction, though.
            context.Verbose($"Going on without the types of the columns. {refusal.Message}");
            return null;
        }
    });

    private void Cancel() => Quietly(() => Driver.Cancel(_command!));

    private void OpenConnection()
    {
        if (query.Connection.State != ConnectionState.Closed)
        {
            return;
        }

        try
        {
            query.Connection.OpenAsync(context.Cancellation).GetAwaiter().GetResult();
            _hasOpened = true;
        }
        catch (Exception error)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            throw DatabaseErrors.NotOpened(error);
        }
    }
}

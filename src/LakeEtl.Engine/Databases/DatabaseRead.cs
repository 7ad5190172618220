using System.Data.Common;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace LakeEtl.Engine.Databases;

/// <summary>
/// One read of a connection. Rows stream, but wait in a spool where a column takes its type from all of them, and when
/// a second read needs the connection: most drivers run one query at a time.
/// </summary>
internal sealed class DatabaseRead : IDisposable
{
    private static readonly ConditionalWeakTable<DbConnection, StrongBox<DatabaseRead?>> Users = [];

    // This holds the read that has the connection now. It is also the lock for every call of the driver.
    private readonly StrongBox<DatabaseRead?> _user;
    private readonly RunningQuery _query;
    private readonly RunContext _context;
    private readonly BatchSpool _spool = new();
    private readonly Queue<PackedBatch> _waiting = [];
    private ResultRows? _rows;
    private ExceptionDispatchInfo? _failure;

    private DatabaseRead(DatabaseQuery query, RunContext context)
    {
        _user = Users.GetOrCreateValue(query.Connection);
        _query = new RunningQuery(query, context);
        _context = context;
    }

    public static BatchStream Open(DatabaseQuery query, ReadRequest request, long? first, RunContext context)
    {
        var read = new DatabaseRead(query, context);
        try
        {
            return read.Start(request, first);
        }
        catch
        {
            read.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        lock (_user)
        {
            LeaveConnection();
        }

        _spool.Dispose();
    }

    private BatchStream Start(ReadRequest request, long? first)
    {
        lock (_user)
        {
            _user.Value?.SpoolTheRest();
            _user.Value = this;
            _query.Start();
            _rows = _query.Ask(() => new ResultRows(_query, request, first, _context));
            if (_rows.HasUnsettledTypes)
            {
                SpoolTheRest();
                _failure?.Throw();
            }

            LakeSchema schema = _rows.Settle();
            return new BatchStream(schema, Batches(schema), this) { OmittedColumns = _rows.OmittedColumns };
        }
    }

    private IEnumerable<Batch> Batches(LakeSchema schema)
    {
        while (Next() is { } batch)
        {
            IEnumerable<Column> columns = batch.Columns.Zip(schema, (column, field) => InType(column, field.Type));
            yield return new Batch([.. columns], batch.RowCount);
        }
    }

    private static Column InType(Column column, LakeType type) => ColumnConversion.ParseSettled(column, type);

    private Batch? Next()
    {
        lock (_user)
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            _failure?.Throw();
            return _waiting.TryDequeue(out PackedBatch? packed) ? _spool.Read(packed) : Fetch();
        }
    }

    private Batch? Fetch()
    {
        if (_user.Value != this)
        {
            return null;
        }

        Batch? batch = _rows!.ReadBatch();
        if (_rows.HasEnded)
        {
            LeaveConnection();
        }

        return batch;
    }

    /// <summary>A failure stays this read's own, even if another read asked for the connection.</summary>
    private void SpoolTheRest()
    {
        try
        {
            while (Fetch() is { } batch)
            {
                _waiting.Enqueue(_spool.Add(batch));
            }
        }
        catch (Exception error)
        {
            _failure = ExceptionDispatchInfo.Capture(error);
            LeaveConnection();
        }
    }

    private void LeaveConnection()
    {
        if (_user.Value == this)
        {
            _user.Value = null;
            _query.Dispose();
        }
    }
}

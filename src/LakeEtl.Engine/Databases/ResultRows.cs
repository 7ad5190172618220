using System.Data.Common;
using System.Data.SqlTypes;

namespace LakeEtl.Engine.Databases;

/// <summary>Turns the wanted columns of a driver's result into batches.</summary>
internal sealed class ResultRows
{
    // The first batch is small, so that a look at a slow query's first rows doesn't wait for thousands.
    private const int FirstBatchRows = 256;
    private const int BatchRows = 8192;
    private const int BatchBytes = 4 * 1024 * 1024;

    private readonly RunningQuery _query;
    private readonly RunContext _context;
    private readonly ColumnReader[] _columns;
    private readonly long _limit;
    private long _rowsRead;
    private bool _isAtLastRow;
    private bool _hasWarned;

    public ResultRows(RunningQuery query, ReadRequest request, long? first, RunContext context)
    {
        (_query, _context, _limit) = (query, context, first ?? long.MaxValue);
        ILookup<bool, ResultField> byWanted = ResultField.AllOf(query.Reader, query.Driver.HasDeclaredSizes)
            .ToLookup(field => request.Includes(field.Name));
        OmittedColumns = [.. byWanted[false].Select(field => field.Name)];
        _columns = [.. byWanted[true].Select(query.Driver.ReaderOf)];
        if (_columns.OfType<RefusedColumn>().Any())
        {
            throw DatabaseErrors.Refused(_columns.OfType<RefusedColumn>());
        }

        _isAtLastRow = query.Reader.FieldCount == 0;
    }

    public IReadOnlyList<string> OmittedColumns { get; }

    public bool HasEnded { get; private set; }

    /// <summary>
    /// True if <see cref="Settle"/> has to wait for the last row. So does a statement without a result.
    /// </summary>
    public bool HasUnsettledTypes => _isAtLastRow || Array.Exists(_columns, column => column.TakesTypeFromValues);

    public LakeSchema Settle() => new(_columns.Select(column => new LakeField(column.Field.Name, column.Type)));

    /// <summary>
    /// The result is null if no row was left. A column that takes its type from its values may still have another one
    /// here.
    /// </summary>
    public Batch? ReadBatch()
    {
        int rows = _query.Ask(AppendRows);
        HasEnded = _isAtLastRow || _rowsRead == _limit;
        if (_isAtLastRow)
        {
            _query.Finish();
        }
        else if (HasEnded)
        {
            _query.StopEarly();
        }

        var batch = new Batch(Array.ConvertAll(_columns, column => column.Take()), rows);
        WarnOfReplacement(batch);
        _context.Progress("Reading from the database", FormattableString.Invariant($"{_rowsRead:N0} rows"));
        return rows == 0 ? null : batch;
    }

    private static bool IsAboutValue(Exception error) =>
        error is InvalidCastException or ArithmeticException or FormatException or ArgumentException
            or NotSupportedException or SqlTypeException;

    private int AppendRows()
    {
        DbDataReader reader = _query.Reader;
        long most = Math.Min(_rowsRead == 0 ? FirstBatchRows : BatchRows, _limit - _rowsRead);
        int rows = 0;
        for (long bytes = 0; rows < most && bytes < BatchBytes && !_isAtLastRow;)
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            _isAtLastRow = !reader.Read();
            if (!_isAtLastRow)
            {
                rows++;
                _rowsRead++;
                bytes = AppendRow();
            }
        }

        return rows;
    }

    /// <summary>Returns the size of the batch so far.</summary>
    private long AppendRow()
    {
        long bytes = 0;
        int at = 0;
        try
        {
            for (; at < _columns.Length; at++)
            {
                if (_columns[at].TryAppend() is { } reason)
                {
                    throw DatabaseErrors.Inexact(_rowsRead, _columns[at], reason, cause: null);
                }

                bytes += _columns[at].ByteCount;
            }
        }
        catch (Exception error) when (IsAboutValue(error))
        {
            string reason = $"can't be read exactly. The driver says: {error.Message.TrimEnd('.')}";
            throw DatabaseErrors.Inexact(_rowsRead, _columns[at], reason, error);
        }

        return bytes;
    }

    // Drivers turn what they can't decode into U+FFFD, and give no way to tell that from a stored one.
    private void WarnOfReplacement(Batch batch)
    {
        for (int i = 0; i < _columns.Length && !_hasWarned; i++)
        {
            if (batch[i].Type.Kind == LakeKind.String && batch[i].Data.Span.IndexOf("\uFFFD"u8) >= 0)
            {
                _hasWarned = true;
                _context.Warn(
                    $"The column '{_columns[i].Field.Name}' has the replacement character U+FFFD. It may stand for "
                    + "text that the driver could not decode. Cast the column to a binary type to see.");
            }
        }
    }
}

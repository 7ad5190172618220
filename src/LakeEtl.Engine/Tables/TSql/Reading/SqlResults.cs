using System.Data;
using Microsoft.Data.SqlClient;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class reads a running statement's results, as batches. Disposing it early cancels the statement.
/// </summary>
internal sealed class SqlResults : IDisposable
{
    private const int BatchRows = 4096;
    private const int BatchBytes = 4 * 1024 * 1024;

    private readonly SqlSession _session;
    private readonly string _shown;
    private readonly SqlCommand _command;
    private readonly SqlDataReader _reader;
    private readonly CancellationTokenRegistration _cancellation;
    private bool _isFinished;
    private bool _hasWarned;

    /// <param name="parameters">
    /// They are given for a user's statement, which no message shows: it can hold a secret, as CREATE LOGIN does.
    /// </param>
    public SqlResults(SqlSession session, string statement, IReadOnlyDictionary<string, Column>? parameters = null)
    {
        _session = session;
        _shown = parameters is null ? statement : "";
        _command = session.CreateCommand(statement, _shown);
        _command.Parameters.AddRange(
            [.. parameters?.Select(parameter => ParameterOf(parameter.Key, parameter.Value)) ?? []]);
        _reader = session.Await(_shown, _command.Cancel, _command.ExecuteReader);
        _cancellation = session.Context.Cancellation.Register(_command.Cancel);
    }

    /// <summary>It is false where the statement gives no result.</summary>
    public bool HasColumns => !_isFinished && _reader.FieldCount > 0;

    /// <summary>True if reading ended in an error.</summary>
    public bool HasFailed { get; private set; }

    /// <summary>
    /// These are the present result's column names as the server gave them, which may be empty or repeated.
    /// </summary>
    public string[] Names => [.. Enumerable.Range(0, _reader.FieldCount).Select(_reader.GetName)];

    public string[] TypeNames => [.. Enumerable.Range(0, _reader.FieldCount).Select(_reader.GetDataTypeName)];

    /// <summary>It gives the values for a message, or null if the query finds no row.</summary>
    public static string?[]? FirstRowAsText(SqlSession session, string statement)
    {
        using var results = new SqlResults(session, statement);
        Batch? first = results.Read(ColumnNames.MakeUnique(results.Names)).Batches.ToList().FirstOrDefault();
        results.MoveNext();
        return first?.Columns.Select(column => ValueText.Format(column, 0)).ToArray();
    }

    /// <summary>It reads the present result.</summary>
    /// <param name="names">Each column has one name, and no two are the same.</param>
    public (LakeSchema Schema, IEnumerable<Batch> Batches) Read(IReadOnlyList<string> names)
    {
        ResultColumn[] columns =
            [.. _reader.GetColumnSchema().Take(names.Count).Select(column => new ResultColumn(column))];
        var schema = new LakeSchema(names.Zip(columns, (name, column) => new LakeField(name, column.Type)));
        return (schema, Batches(schema, columns));
    }

    public bool MoveNext()
    {
        _isFinished = !Watched(() => _session.Await(_shown, _command.Cancel, _reader.NextResult));
        return !_isFinished;
    }

    /// <summary>It lets the statements run on, and throws their errors.</summary>
    public void SkipToEnd()
    {
        while (!_isFinished)
        {
            MoveNext();
        }
    }

    public void Dispose()
    {
        _cancellation.Dispose();
        try
        {
            // Closing a reader would fetch every row that is left.
            if (!_isFinished)
            {
                _command.Cancel();
            }

            _reader.Dispose();
        }
        catch (SqlException)
        {
            // The server reports in this way that the statement was cancelled.
        }

        _command.Dispose();
    }

    private static SqlParameter ParameterOf(string name, Column value)
    {
        var parameter = new SqlParameter($"@{name}", value.Type.Kind switch
        {
            LakeKind.Bool => SqlDbType.Bit,
            LakeKind.Int => SqlDbType.Int,
            LakeKind.Long => SqlDbType.BigInt,
            LakeKind.Double => SqlDbType.Float,
            LakeKind.Decimal => SqlDbType.Decimal,
            LakeKind.Binary => SqlDbType.VarBinary,
            LakeKind.Date => SqlDbType.Date,
            LakeKind.Time => SqlDbType.Time,
            LakeKind.Timestamp => SqlDbType.DateTime2,
            LakeKind.TimestampTz => SqlDbType.DateTimeOffset,
            LakeKind.Guid => SqlDbType.UniqueIdentifier,
            _ => SqlDbType.NVarChar,
        })
        {
            Value = BatchReader.DriverValue(value, 0),
            Precision = (byte)value.Type.Precision,
            Scale = (byte)value.Type.Scale,
        };

        // The name is part of the statement's declarations, where nothing can be quoted.
        bool isPlain = name.All(character => char.IsLetterOrDigit(character) || character == '_');
        if (!isPlain || name.Length is 0 or >= SqlText.MaxNameLength)
        {
            throw SqlErrors.QueryFailed.With($"'{name}' is not a parameter name. Use letters, digits and underscores.");
        }

        return parameter.Value is double number && !double.IsFinite(number)
            ? throw SqlErrors.QueryFailed.With(
                $"The parameter '{name}' is NaN or infinite, which T-SQL has no value for.")
            : parameter;
    }

    private IEnumerable<Batch> Batches(LakeSchema schema, ResultColumn[] columns)
    {
        Batch? Next(long rowsBefore) =>
            Watched(() => _session.Explained(_shown, () => ReadBatch(schema, columns, rowsBefore)));
        for (long rows = 0; Next(rows) is { } batch; rows += batch.RowCount)
        {
            _session.Context.Progress($"Reading from {_session.Endpoint}", $"{rows + batch.RowCount} rows");
            WarnOfReplacement(schema, batch);
            yield return batch;
        }
    }

    private T Watched<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch
        {
            HasFailed = true;
            throw;
        }
    }

    // The driver turns what it can't decode into U+FFFD, and gives no way to tell that from a stored one.
    private void WarnOfReplacement(LakeSchema schema, Batch batch)
    {
        for (int i = 0; i < schema.Count && !_hasWarned; i++)
        {
            if (schema[i].Type.Kind == LakeKind.String && batch[i].Data.Span.IndexOf("\uFFFD"u8) >= 0)
            {
                _hasWarned = true;
                _session.Context.Warn(
                    $"The column '{schema[i].Name}' has the replacement character U+FFFD. It may stand for stored text "
                    + "that is not valid, such as half of an emoji. Cast the column to varbinary to see.");
            }
        }
    }

    private Batch? ReadBatch(LakeSchema schema, ResultColumn[] columns, long rowsBefore)
    {
        _session.Context.Cancellation.ThrowIfCancellationRequested();
        ColumnBuilder[] builders = [.. schema.Select(field => new ColumnBuilder(field.Type))];
        int rows = 0;
        for (long bytes = 0; rows < BatchRows && bytes < BatchBytes && _reader.Read(); rows++)
        {
            bytes = 0;
            for (int i = 0; i < columns.Length; i++)
            {
                if (columns[i].TryAppend(_reader, builders[i]) is { } reason)
                {
                    throw DataErrors.ValueDoesNotFit.With(
                        $"Row {rowsBefore + rows + 1}, column '{schema[i].Name}': the value {reason}. "
                        + "Cast it to another type in a query.");
                }

                bytes += builders[i].Data.Length;
            }
        }

        return rows == 0 ? null : new Batch(Array.ConvertAll(builders, builder => builder.Build()), rows);
    }
}

using Microsoft.Data.SqlClient;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This transfer uses SqlBulkCopy, on the connection itself. The batches wait in a spool, so that the work table's text
/// columns are no wider than the values, and a broken connection doesn't need the source read again.
/// </summary>
internal sealed class BulkTransfer(LoadScope scope) : RowTransfer
{
    private const int SpoolMemory = 8 * 1024 * 1024;
    private const int NoBulkRight = 4834;
    private const string StagingAdvice = "Give a -StagingPath, so that they go by COPY INTO.";

    // The driver calls this function in its look at the table. The documents of a dedicated pool and Fabric don't list
    // it.
    private const string DriversFunction = "HAS_PERMS_BY_NAME";

    // This is a full row group of a columnstore, and well within a dedicated pool's limit on a transaction.
    private const int RowsPerTransaction = 1024 * 1024;

    private readonly BatchSpool _spool = new(SpoolMemory);
    private List<PackedBatch> _batches = [];

    public override LoadMethod Method => LoadMethod.BulkCopy;

    public override void Take(LakeSchema schema, IReadOnlyList<SqlColumn> targets, IEnumerable<Batch> batches) =>
        scope.Session.Send(batches, rows => _batches = [.. rows.SelectInOrder(_spool.Add, scope.Context)]);

    public override void Deliver(TableName table, IReadOnlyList<SqlColumn> columns)
    {
        string description = $"The rows go into {SqlText.Table(table)} by bulk copy.";
        scope.Session.Note(description);
        scope.Session.Perform(() => scope.Context.Verbose($"-- {description}"));
        if (scope.Session.Perform(() => TryBulkCopy(table, columns)) is { } refusal)
        {
            string message = "This server doesn't take the driver's bulk copy, so the rows go in INSERT statements, "
                + $"which is much slower. {refusal}";
            Action<string> report = _batches.Count > 1 ? scope.Context.Warn : scope.Context.Verbose;
            report(message);
            foreach (string statement in ConstantRows.Statements(scope.Dialect, table, columns, _batches.Select(_spool.Read)))
            {
                scope.Session.Execute(statement, shown: $"INSERT INTO {SqlText.Table(table)} ...");
            }
        }
    }

    public override void Dispose()
    {
        _spool.Dispose();
        base.Dispose();
    }

    private static bool LacksDriversFunction(InvalidOperationException error) =>
        error.InnerException is SqlException reported
        && reported.Message.Contains(DriversFunction, StringComparison.OrdinalIgnoreCase);

    /// <summary>It returns why not, where the server or the driver refused before the first row.</summary>
    private string? TryBulkCopy(TableName table, IReadOnlyList<SqlColumn> columns)
    {
        using var reader = new BatchReader(columns.Count, _batches.Select(_spool.Read));
        using var copy = new SqlBulkCopy(
            scope.Session.Open(), SqlBulkCopyOptions.TableLock | SqlBulkCopyOptions.KeepNulls, null)
        {
            DestinationTableName = SqlText.Table(table),
            BatchSize = RowsPerTransaction,
            BulkCopyTimeout = 0,
        };

        // Columns are mapped by name, so that the driver fails if its own look at the table misses a column, as it does
        // on Babelfish.
        for (int i = 0; i < columns.Count; i++)
        {
            copy.ColumnMappings.Add(i, columns[i].Name);
        }

        try
        {
            return scope.Session.Await<string?>($"INSERT BULK {SqlText.Table(table)}", reader.Cancel, () =>
            {
                copy.WriteToServer(reader);
                return null;
            });
        }
        catch (InvalidOperationException error) when (!reader.HasGivenValue && LacksDriversFunction(error))
        {
            return $"The driver needs {DriversFunction}, which the server lacks. {StagingAdvice}";
        }
        catch (InvalidOperationException error)
        {
            // The driver wraps what the server said to its look at the table.
            return error.InnerException is SqlException reported ? scope.Session.Explained<string>(
                SqlText.Table(table), () => throw reported)
                : reader.HasGivenValue
                    ? throw WarehouseErrors.LoadFailed.With(
                        $"The bulk copy for {scope.Request.Table} failed: {error.Message}")
                : error.Message;
        }
        catch (SqlFailure failure)
            when (!reader.HasGivenValue
                && failure.Message.Contains("not a supported statement type", StringComparison.Ordinal))
        {
            return StagingAdvice;
        }
        catch (SqlFailure failure) when (failure.Has(NoBulkRight) && scope.Dialect.HasCopy)
        {
            throw TransferErrors.NoBulkRight(failure);
        }
    }
}

namespace LakeEtl.Engine.Tables;

/// <summary>These are a table's rows. The choice of columns, the condition and the limit reach the database.</summary>
public sealed class TableFrame(IWarehouse warehouse, TableName table, long? first) : SourceFrame
{
    // A read that no load waits for may still fill a variable. A sum of so few rows is not felt.
    private const long MostRowsSummedUnasked = 100_000;

    public override string ToString() => $"table({table})";

    /// <inheritdoc cref="IWarehouse.Measure"/>
    public IReadOnlyDictionary<string, ColumnSummary> Measure(ColumnChoice columns, RunContext context) =>
        first is null
            ? OnBehalf(own => warehouse.Measure(table, columns, own), context)
            : new Dictionary<string, ColumnSummary>();

    protected override BatchStream OpenCore(ReadRequest request, RunContext context)
    {
        // The first rows are those of the table, not those that pass.
        long? limit = new[] { first, request.Limit }.Min();
        using IDisposable? file = warehouse.KeepOpen(context);
        TableWatch.NoteRead(warehouse.IdentityOf(table), Look, Origin, context);
        BatchStream rows = warehouse.Read(
            table, request with { Limit = limit, Condition = limit is null ? request.Condition : null }, context);
        return rows.Derive(rows.Schema, rows.Batches.TakeRows(first));

        TableState? Look(bool isAwaited) => (isAwaited, limit is null && context.GivesRowsToScript) switch
        {
            (true, _) => warehouse.LookAt(table, long.MaxValue, context),
            (_, true) => warehouse.LookAt(table, MostRowsSummedUnasked, context),
            _ => null,
        };
    }
}

/// <summary>These are the rows of a query's first result.</summary>
public sealed class WarehouseQueryFrame(IWarehouse warehouse, WarehouseQuery query) : SourceFrame
{
    /// <summary>Call it before statements run whose rows go into a pipeline.</summary>
    public static void NoteReads(IWarehouse warehouse, WarehouseQuery query, IRunObserver? reader, RunContext context)
    {
        foreach (TableName table in warehouse.TablesIn(query).DistinctBy(warehouse.IdentityOf))
        {
            TableState? Look(bool isAwaited) => isAwaited ? warehouse.LookAt(table, long.MaxValue, context) : null;
            TableWatch.NoteRead(warehouse.IdentityOf(table), Look, reader, context);
        }
    }

    // The text may hold a secret.
    public override string ToString() => $"query({warehouse.Info.Name})";

    protected override BatchStream OpenCore(ReadRequest request, RunContext context)
    {
        WarehouseQuery asked =
            query with { Limit = new[] { query.Limit, request.Limit }.Min(), IsReadOnly = context.IsDryRun };
        NoteReads(warehouse, query, Origin, context);
        IEnumerator<BatchStream> results = warehouse.Query(asked, context).GetEnumerator();
        try
        {
            return results.MoveNext()
                ? new BatchStream(results.Current.Schema, results.Current.Batches.TakeRows(query.Limit), results)
                : new BatchStream(LakeSchema.Empty, [], results);
        }
        catch
        {
            results.Dispose();
            throw;
        }
    }
}

using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Loading;

/// <summary>
/// Decides what a load changes: first from its request, and then from its rows and the table's columns.
/// </summary>
internal static class ChangePlanner
{
    public static ChangeRequest Plan(LoadRequest request)
    {
        ModeEffect effect = request.Effect;
        return new ChangeRequest(request)
        {
            NeedsNewTable = effect.IfExists != IfExists.GoOn,
            RemovesOldRows = effect.RemovesOldRows,
            Where = request.Where,
            Key = request.Key,
            Clauses = effect.MatchesByKey ? ClausesOf(request) : [],
            MayAlter = request.SchemaChange == SchemaChange.Evolve,
            Recreates = request.SchemaChange == SchemaChange.Recreate,
            Watch = request.Watch,

            // A restarted script runs an Overwrite without an id again, and must then repeat the loads that follow it.
            // It skips one with an id, and must then skip the loads before it too.
            KeepsLoadIds = request.LoadId is not null,
            Entry = request.IsLogged
                ? new LogEntry(request.LoadId ?? Guid.NewGuid().ToString(), request.Mode, request.SourceFiles ?? [])
                : null,
        };
    }

    /// <summary>Refuses rows that no table could take under this request.</summary>
    public static void CheckRows(LoadRequest request, IncomingRows rows)
    {
        if (!rows.HasRows && !request.AllowEmpty)
        {
            request.Effect.RefuseToEmpty(request.Table.ToString());
        }

        if (rows is { HasRows: true, Schema.Count: 0 })
        {
            throw WarehouseErrors.ColumnRequired.With(
                $"The rows for {request.Table} have no columns. Keep at least one.");
        }

        string?[] named =
            [.. request.Key, .. request.ColumnTypes.Keys, request.Latest, .. request.Where?.Columns() ?? []];
        if (rows.Schema.Count > 0
            && named.OfType<string>().FirstOrDefault(name => rows.Schema.IndexOf(name) < 0) is { } unknown)
        {
            throw ColumnPath.NoWholeColumn(unknown, rows.Schema, omitted: []);
        }
    }

    public static FittedRows Fit(
        LoadRequest request, IncomingRows rows, ITableWriter table, NullColumns nullColumns, RunContext context)
    {
        if (rows.Schema.Count == 0)
        {
            return new FittedRows(rows) { Part = PartOf(request, table.Columns) };
        }

        IReadOnlyList<TableColumn>? kept = request.SchemaChange == SchemaChange.Recreate ? null : table.Columns;
        SchemaEvolution columns = kept is null
            ? SchemaEvolution.OfNewTable(rows, table.Designer)
            : SchemaEvolution.Plan(request, rows, kept, table.Designer, nullColumns);
        var fit = new TableFit(request, rows.Schema, columns.All) { NewColumns = columns.Added };
        if (rows is not LocalRows)
        {
            fit.CheckSpellings();
        }

        TablePart? part = PartOf(request, columns.All);
        IEnumerable<Batch> batches = rows is LocalRows local ? fit.Apply(local.Batches, context) : [];
        batches = table.AsStored(batches, fit.Schema);
        batches = part is null ? batches : PartCheck.RequireWithin(request, part, fit.Schema, batches);
        batches = request.Latest is null ? batches : new LatestRows(request, fit.Schema, context).Keep(batches);
        return new FittedRows(rows)
        {
            Part = part,
            IsForNewTable = kept is null,
            Added = columns.Added,
            Widened = columns.Widened,
            Retyped = columns.Retyped,
            Filled = fit.Columns,
            Schema = fit.Schema,
            Batches = batches,
            SparseColumns = BlankedValues.ColumnsToCount(request, rows.Schema),
        };
    }

    private static Clause[] ClausesOf(LoadRequest request)
    {
        ClauseCondition[] isNotOlder = request.Latest is null ? [] : [new IsNotOlder(request.Latest)];
        var update = new Clause(RowCase.Matched, new TakeNewValues(request.SkipNull), isNotOlder);
        var insert = new Clause(RowCase.NotMatched, new InsertRow());
        var delete = new Clause(RowCase.MissingFromSource, new DeleteRow());
        return request.Effect.RemovesUnmatchedRows ? [delete, update, insert] : [update, insert];
    }

    private static TablePart? PartOf(LoadRequest request, IReadOnlyList<TableColumn>? table) =>
        request.Where is null || table is null ? null : new TablePart(request.Where, table);
}

using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Loading;

/// <summary>
/// This is one load, from its first look at the table to its commit. The same steps serve every kind of table, and
/// -WhatIf.
/// </summary>
internal sealed class TableLoad : IDisposable
{
    private readonly LoadRequest _request;
    private readonly ChangeRequest _change;
    private readonly LoadChecks _checks;
    private readonly RunContext _context;

    // This is set only in a dry run on a warehouse.
    private readonly IWarehouse? _dryRunSource;
    private DryRunCounts? _dryRunCounts;

    private TableLoad(LoadRequest request, IWarehouse? dryRunSource, RunContext context)
    {
        (_request, _dryRunSource, _context) = (request, dryRunSource, context);
        _change = ChangePlanner.Plan(request);
        _checks = new LoadChecks(request, _change);
    }

    /// <summary>Leaves the table wholly old or wholly new.</summary>
    /// <param name="dryRun">If given, nothing changes, and the statements are put here.</param>
    public static LoadResult Run(ITableStore store, LoadRequest request, List<string>? dryRun, RunContext context)
    {
        using var load = new TableLoad(request, dryRun is null ? null : store.DryRunSource, context);
        LoadResult result = store.Write(load._change, dryRun, load.Run, context);
        return load._dryRunCounts is { } counts && result.Skip is null ? counts.AddTo(result, load._checks) : result;
    }

    public void Dispose() => _dryRunCounts?.Dispose();

    private LoadResult Run(ITableWriter table)
    {
        var nullColumns = new NullColumns(_request, table);
        if (_change.IsLogged && table.ConsultLog(_checks.CheckLog) is { } recorded)
        {
            return Skipped(table, recorded);
        }

        // An empty or failing source must end the load before anything that can't be undone.
        using IncomingRows? early = table.HasLastingPreActions ? Read(table, nullColumns) : null;
        if (early is not null && CheckRows(table, early) is { } heldBackEarly)
        {
            return heldBackEarly;
        }

        // The source may also hold locks that the actions need.
        (early as LocalRows)?.Spool();
        IPreparedTable prepared = table.Prepare();
        if (_checks.CheckExisting(table.Columns is not null) is { } ignored)
        {
            return Skipped(table, ignored);
        }

        IOpenTable open = prepared.Open();
        StagedChange staged;
        bool isCountable;
        using (IncomingRows rows = early ?? Read(table, nullColumns))
        {
            if (CheckRows(table, rows) is { } heldBack)
            {
                return heldBack;
            }

            // Only now is it known that the log will stay, and that its files count.
            if (_change is { IsLogged: true, IsRewrite: true } && table.ConsultLog(_checks.CheckLog) is { } taken)
            {
                return Skipped(table, taken);
            }

            open.CheckColumns(rows);
            FittedRows fitted = ChangePlanner.Fit(_request, rows, table, nullColumns, _context);
            isCountable = _dryRunSource is null || rows is LocalRows;
            if (_dryRunSource is not null && isCountable && _change.MatchesByKey)
            {
                _dryRunCounts = new DryRunCounts(_change, fitted, _dryRunSource, table.Columns, _context);
                fitted = fitted with { Batches = _dryRunCounts.Watch() };
            }

            staged = open.Stage(fitted);
        }

        return Commit(table, staged) with
        {
            WhyUncounted = isCountable ? null : "they would not pass through this machine.",
        };
    }

    private IncomingRows Read(ITableWriter table, NullColumns nullColumns)
    {
        TextDemand text = TextTargets.Of(_request, table.Columns ?? [], nullColumns, table.KeepsNestedValues);
        IncomingRows rows = table.Read(_request.Input, text);
        _request.Watch?.AddEarlier(_context.TablesRead);
        return rows;
    }

    /// <summary>Gives a result if the load ends here for want of rows.</summary>
    private LoadResult? CheckRows(ITableWriter table, IncomingRows rows)
    {
        if (!rows.HasRows && EmptyLoad.IsHeldBack(_request))
        {
            return Skipped(table, EmptyLoad.Skip) with { ColumnsOfNoRows = rows.Schema };
        }

        ChangePlanner.CheckRows(_request, rows);
        return null;
    }

    private LoadResult Commit(ITableWriter table, StagedChange staged)
    {
        if (_change.MatchesByKey && staged.FindRepeatedKey() is { } key)
        {
            throw WarehouseErrors.RepeatedKey(_change, key);
        }

        WriteOutcome outcome = staged.Commit(_checks);
        if (outcome.Skip is { } skip)
        {
            return Skipped(table, skip);
        }

        BlankedValues.Report(_request, outcome.Blanked, _context);
        return new LoadResult(table.Method, outcome.RowCount, _change.Entry?.LoadId) { Counts = outcome.Counts };
    }

    private LoadResult Skipped(ITableWriter table, LoadSkip skip) =>
        new(table.Method, 0, _request.LoadId) { Skip = skip };
}

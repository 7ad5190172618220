using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Reading;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>
/// A load whose rows have all been taken: into <paramref name="Files"/>, or to wait in <paramref name="Keyed"/>.
/// </summary>
/// <param name="Table">As it was when the rows were fitted to it. It is null if there was none.</param>
internal sealed record StagedLoad(
    ChangeRequest Request,
    DeltaSnapshot? Table,
    Definition Definition,
    FittedRows Fitted,
    long RowCount,
    DataFiles? Files,
    KeyedRows? Keyed);

/// <summary>
/// Commits a load on top of the latest version, as if it had waited for its turn. When another writer is quicker, all
/// that depends on the table is worked out again.
/// </summary>
internal sealed class LoadCommit(DeltaStore store, StagedLoad load, List<string>? dryRun, RunContext context)
{
    private ChangeRequest Request => load.Request;

    public WriteOutcome Run(ILoadChecks checks)
    {
        DeltaSnapshot? table = load.Table;
        for (int attempt = 1; attempt <= NextVersion.MostAttempts; attempt++)
        {
            table = DeltaSnapshot.Latest(store.Path, table, context);
            if (table != load.Table && CheckAgain(table, checks) is { } skip)
            {
                return new WriteOutcome(0) { Skip = skip };
            }

            RequireUnchangedSinceRead(table);
            if (TryOn(table, checks) is { } outcome)
            {
                return outcome;
            }

            context.Verbose($"Another writer changed {Request.Table} first. Trying again on top of its change.");
            NextVersion.PauseAfter(attempt, context);
        }

        throw DeltaErrors.Conflict(store.Path, $"was quicker {NextVersion.MostAttempts} times");
    }

    private LoadSkip? CheckAgain(DeltaSnapshot? table, ILoadChecks checks)
    {
        if (table is null)
        {
            throw DeltaErrors.Conflict(store.Path, "removed it");
        }

        // The files that this load has written may have gone with the old table.
        if (load.Table is not null && DeltaState.Of(load.Table.Log).WasReplacedBy(table.Log))
        {
            throw DeltaErrors.Conflict(store.Path, "made it again");
        }

        LoadSkip? recorded = Request.IsLogged ? checks.CheckLog(new DeltaLoadLog(table)) : null;
        return recorded ?? checks.CheckExisting(tableExists: true);
    }

    private void RequireUnchangedSinceRead(DeltaSnapshot? table)
    {
        IEnumerable<DeltaState> states = Request.Watch?.States<DeltaState>(hadTable: table is not null) ?? [];
        if (states.Any(state => table is null || state.WasChangedIn(table.Log, context.Cancellation)))
        {
            throw DeltaErrors.Conflict(store.Path, "changed the rows that this load read from it");
        }
    }

    /// <summary>The result is null if another writer was quicker.</summary>
    private WriteOutcome? TryOn(DeltaSnapshot? table, ILoadChecks checks)
    {
        WriterFeatures? features = table is null ? null : new WriterFeatures(table);
        Definition definition = table == load.Table ? load.Definition : Rebase(table!, features!);
        using var change = new RowChange(Request, load.Fitted, load.Keyed, table, definition, context);
        using var rewritten = new DataFiles(definition.Layout, features, dryRun is not null, context);
        try
        {
            change.Plan(checks);
            RequireNoUnseenRowsLost(table, change);
            rewritten.Write(change.RowsToWrite());
        }
        catch (Exception error) when (DataFile.MayBeVacuumed(error) && HasMovedOn(table))
        {
            // The file was replaced, and then vacuumed.
            return null;
        }

        long inserted = load.Keyed is null ? load.RowCount : change.NewKeys;
        var counts = new RowCounts(inserted, change.Updated, change.Deleted);
        var outcome = new WriteOutcome(load.RowCount) { Counts = counts, Blanked = change.Blanked };
        long now = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
        DeltaAction[] actions =
        [
            .. table is null ? [definition.NewProtocol] : Array.Empty<DeltaAction>(),
            .. definition.IsChanged ? [definition.Metadata] : Array.Empty<DeltaAction>(),
            .. new DeltaLoadLog(table).ActionsFor(Request),
            .. change.Removed.Select(file => file.Logged.ToRemove(now)),
            .. load.Files?.Added ?? [],
            .. rewritten.Added,
        ];
        var next = new NextVersion(store.Path, table, context);
        var description = new LoadDescription(load, definition, counts);
        if (dryRun is not null)
        {
            long? version = actions.Length > 0 || inserted > 0 ? next.Version : null;
            dryRun.AddRange(description.Steps(version, [.. change.Removed]));
            return outcome;
        }

        if (actions.Length == 0)
        {
            return outcome;
        }

        if (!next.TryCommit(description.CommitInfo(), actions, KeepFiles))
        {
            return null;
        }

        CheckpointWriter.WriteIfDue(table, next.Version, context);
        return outcome;

        void KeepFiles()
        {
            load.Files?.Keep();
            rewritten.Keep();
        }
    }

    private bool HasMovedOn(DeltaSnapshot? table) =>
        DeltaLog.List(store.Path, context.Cancellation).LatestVersion != table?.Version;

    private Definition Rebase(DeltaSnapshot table, WriterFeatures features)
    {
        features.RequireNewRows();
        if (load.Files is not null)
        {
            features.RequireNoDefaults(load.Fitted.Schema);
        }

        Definition definition = load.Definition.Rebase(load.Table, table, isExact: Request.Recreates)
            ?? throw DeltaErrors.Conflict(store.Path, "changed its columns or partitions");

        // The new types were chosen for the values that the table had then.
        return definition.NeedsAllFilesAgain
            && Arrivals.Since(load.Table!.Version, table, context.Cancellation).Count > 0
            ? throw DeltaErrors.Conflict(store.Path, "added rows in the old types")
            : definition;
    }

    /// <summary>
    /// The load's rows may have been made from the table's own, and would then lack those that came later.
    /// </summary>
    private void RequireNoUnseenRowsLost(DeltaSnapshot? table, RowChange change)
    {
        if (table is null || change.Deleted == 0)
        {
            return;
        }

        long lastSeen = store.Start.WasReplacedBy(table.Log) ? -1 : store.Start.Version;
        HashSet<string> arrivals = Arrivals.Since(lastSeen, table, context.Cancellation);
        if (change.Removed.Any(file => file.Deleted > 0 && arrivals.Contains(file.Logged.Identity)))
        {
            throw DeltaErrors.Conflict(store.Path, "wrote rows that this load would delete");
        }
    }
}

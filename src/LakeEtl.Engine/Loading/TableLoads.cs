using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Loading;

/// <summary>This is the way into <see cref="TableLoad"/>.</summary>
public static class TableLoads
{
    /// <summary>Leaves the table wholly old or wholly new.</summary>
    public static LoadResult Load(this ITableStore store, LoadRequest request, RunContext context) =>
        Run(store, request, dryRun: null, context);

    /// <summary>Loads for a script that may later put back the rows that it has read from the table.</summary>
    public static LoadResult Load(this ITableStore store, LoadRequest request, KeptReads kept, RunContext context)
    {
        string identity = store.IdentityOf(request.Table);
        TableRead[] reads = kept.Where(read => read.Table == identity, request.Watch);
        TableRead[] current = KeptReads.StillCurrent(reads, context);
        TableRead[] ofThisLog = Array.FindAll(current, read => read.Files is null);
        bool needsLog = ofThisLog.Length > 0 && (request.IsLogged || request.EmptiesTable);
        (string, string)[]? files = needsLog ? KeptReads.Try(ReadLog, context) : null;
        if (needsLog && files is null)
        {
            // Without their files, these rows can't be put back safely.
            current = [.. current.Except(ofThisLog)];
        }

        LoadResult result;
        try
        {
            result = store.Load(request, context);
        }
        catch when (request.PreActions.Count > 0 && request.Watch?.IsRewrite != true)
        {
            // On some engines the pre-actions outlast a failure. That of a rewrite may be another job's doing.
            KeptReads.MoveOn(current, context);
            throw;
        }

        if (result.Skip is null || request.PreActions.Count > 0)
        {
            KeptReads.MoveOn(current, context);
        }

        if (result.Skip is null && ChangePlanner.Plan(request) is { IsLogged: true } or { ForgetsFiles: true })
        {
            Array.ForEach(ofThisLog, read => read.Files = files);
        }

        return result;

        (string, string)[] ReadLog(RunContext quiet) =>
            [.. store.ReadLoadedFiles(request.Table, quiet).Select(file => (file.Address, file.Version))];
    }

    /// <summary>
    /// Makes a load's checks and returns its statements, without secrets, and last its counts. Changes nothing.
    /// </summary>
    public static IReadOnlyList<string> DryRun(this ITableStore store, LoadRequest request, RunContext context)
    {
        var statements = new List<string>();
        LoadResult result = Run(store, request, statements, context);
        return result.Skip is { } skip ? [$"-- {skip.Reason}"] : [.. statements, $"-- {Describe(result, request)}"];
    }

    private static LoadResult Run(ITableStore store, LoadRequest request, List<string>? dryRun, RunContext context)
    {
        bool isHeldBack = request.IsKnownEmpty && EmptyLoad.IsHeldBack(request);
        LoadResult? whole = isHeldBack ? null : TableLoad.Run(store, request, dryRun, context);
        if (whole is { ColumnsOfNoRows: null })
        {
            return whole;
        }

        dryRun?.Clear();
        LoadRequest remainder = EmptyLoad.WhatRemainsOf(request, whole?.ColumnsOfNoRows ?? LakeSchema.Empty);
        LoadResult result = TableLoad.Run(store, remainder, dryRun, context);
        return result with { Skip = result.Skip ?? EmptyLoad.Skip };
    }

    private static string Describe(LoadResult result, LoadRequest request)
    {
        if (result.WhyUncounted is { } reason)
        {
            return $"The rows are not counted, because {reason}";
        }

        RowCounts counts = result.Counts;
        string deleted = counts.Deleted is { } count ? $"{count}" : "all";
        string note = request.HasActions ? " (the actions are not counted)" : "";
        return $"RowsInserted {counts.Inserted}, RowsUpdated {counts.Updated}, RowsDeleted {deleted}{note}";
    }
}

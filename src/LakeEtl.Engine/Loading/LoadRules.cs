using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Loading;

/// <summary>Says what can be settled about a load without its table.</summary>
public static class LoadRules
{
    private const string NoNewFile = "There is no new file.";

    /// <summary>Refuses options that contradict each other.</summary>
    public static void CheckOptions(LoadRequest request)
    {
        string? problem = FindModeProblem(request) ?? request.Synapse.FindProblem(hasWhere: request.Where is not null);
        if (problem is not null)
        {
            throw WarehouseErrors.InvalidLoadOption.With(problem);
        }

        if (request.Where is not null)
        {
            TablePart.CheckForm(request.Where);
        }
    }

    /// <summary>
    /// No new file is a quiet success that needs no database. An Overwrite goes on, to meet its own rule for no rows.
    /// </summary>
    public static LoadSkip? CheckSourceFiles(LoadRequest request, RunContext context)
    {
        if (request.SourceFiles is not { Count: 0 })
        {
            return null;
        }

        // A total or an outer join has rows even when no file was piped in.
        if (!request.EmptiesTable && StartsWithNoFile(request.Input))
        {
            return new LoadSkip(NoNewFile);
        }

        using var rows = new LocalRows(request.Input, context);
        if (rows.HasRows)
        {
            throw WarehouseErrors.InvalidLoadOption.With(
                "There are rows, but -SourceFile names no file, so nothing would keep them from being loaded twice. "
                + "Check its variable.");
        }

        return request.EmptiesTable ? null : new LoadSkip(NoNewFile);
    }

    private static bool StartsWithNoFile(Frame plan) =>
        plan is StepFrame step
        && (step.NeedsInput
            ? StartsWithNoFile(step.Input)
            : step.Sources().First() is FileFrame { Source.Paths.Count: 0 });

    private static string? FindModeProblem(LoadRequest request) => request switch
    {
        { Effect.OnlyInPartitionsOfRows: true } =>
            $"-Mode {request.Mode} is for folders of files. To replace one part of a table, "
            + "use -Mode Overwrite with -Where, as in -Where { $_.Day -eq $day }.",
        { Effect.MatchesByKey: true, Key.Count: 0 } =>
            $"-Mode {request.Mode} needs -Key: the columns that identify a row.",
        { Effect.MatchesByKey: false, Key.Count: > 0 } =>
            "-Key is for -Mode Upsert or Sync. Add that, or leave -Key out.",
        { Effect.MatchesByKey: false, SkipNull: true } =>
            "-SkipNull is for -Mode Upsert or Sync. Add that, or leave -SkipNull out.",
        { Effect.MatchesByKey: false, Latest: not null } =>
            "-Latest is for -Mode Upsert or Sync. Add that, or leave -Latest out.",
        { Latest: { } latest } when request.Key.Contains(latest, ColumnNames.Comparer) =>
            $"-Latest orders the rows that share a key, so '{latest}' can't be part of -Key. Take it out of -Key.",
        { Effect.DeletesRows: false, Where: not null } =>
            "-Where names the part of the table to replace, so it needs -Mode Overwrite or Sync. "
            + "To load only some rows, use Select-LakeRow.",
        { Effect.RemovesUnmatchedRows: false, MaxDeletePercent: not null } =>
            "-MaxDeletePercent is for -Mode Sync. Add that, or leave -MaxDeletePercent out.",
        { MaxDeletePercent: not (null or (>= 0 and <= 100)) } => "-MaxDeletePercent is a number from 0 to 100.",
        { Where: not null, SchemaChange: SchemaChange.Recreate } =>
            "-SchemaChange Recreate discards all of the table's rows, so it can't go with -Where. "
            + "Use -SchemaChange Evolve.",
        { Effect.RemovesOldRows: false, SchemaChange: SchemaChange.Recreate } =>
            "-SchemaChange Recreate discards the table's rows, so it needs -Mode Overwrite. "
            + "To keep them, use -SchemaChange Evolve.",
        { LoadId.Length: > LoadLog.MaxLoadIdLength } => $"-LoadId may have {LoadLog.MaxLoadIdLength} characters.",
        _ => null,
    };
}

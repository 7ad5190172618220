using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Loading;

/// <summary>
/// Decides whether a load is still to be done, before the rows are read and again under the table's lock.
/// </summary>
internal sealed class LoadChecks(LoadRequest request, ChangeRequest change) : ILoadChecks
{
    private const double DefaultMaxDeletePercent = 50;

    public LoadSkip? CheckLog(ILogEntries log)
    {
        // The log is asked without an id too, since that also checks its format.
        if (log.LoadsWithId(request.LoadId ?? "").Any(load => load.LoadId == request.LoadId))
        {
            return new LoadSkip($"The load '{request.LoadId}' is already in {request.Table}.");
        }

        if (request.SourceFiles is not { Count: > 0 } sources || change.ForgetsFiles)
        {
            return null;
        }

        Dictionary<string, LoadedFile> byAddress = sources.ToDictionary(file => file.Address);

        // A load that replaces rows can't double them, and needs the files that an earlier one has read too.
        bool mayRepeat = request.Effect.DeletesRows;
        bool IsTaken(LoadedFile recorded) => byAddress.TryGetValue(recorded.Address, out LoadedFile? source)
            && (source.IsExpectedNew || (source.Version == recorded.Version && !mayRepeat));
        string[] taken = [.. log.FilesAt([.. byAddress.Keys]).Where(IsTaken).Select(file => file.Address).Distinct()];
        return taken.Length == 0 ? null : TakenByAnotherRun(taken, sources.Count);
    }

    public LoadSkip? CheckExisting(bool tableExists) => (tableExists, request.Effect.IfExists) switch
    {
        (true, IfExists.Skip) => new LoadSkip($"{request.Table} exists, and the mode is Ignore."),
        (true, IfExists.Refuse) => throw WarehouseErrors.ModeNeeded(request.Table),
        _ => null,
    };

    public void CheckDeletions(long unmatched, long present)
    {
        double limit = request.MaxDeletePercent ?? DefaultMaxDeletePercent;
        if (unmatched * 100m <= present * (decimal)limit)
        {
            return;
        }

        string place = request.Where is null ? $"{request.Table}" : $"{request.Table} that are within -Where";
        throw WarehouseErrors.SyncDeletesTooMuch(place, unmatched, present, limit);
    }

    private LoadSkip TakenByAnotherRun(string[] taken, int count) => new(
        $"Nothing was loaded into {request.Table}, because another run has already loaded {taken.Length} of these "
        + $"{count} file(s), such as '{taken[0]}'.{(taken.Length < count ? " The next run picks up the others." : "")}",
        IsWarning: true);
}

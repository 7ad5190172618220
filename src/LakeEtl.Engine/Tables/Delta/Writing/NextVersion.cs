using System.Text.Json.Nodes;
using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Reading;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>
/// One try at a table's next version. Its file appears whole or not at all, and never replaces another.
/// </summary>
/// <param name="table">As it is now. It is null while there is none.</param>
internal sealed class NextVersion(LakePath path, DeltaSnapshot? table, RunContext context)
{
    /// <summary>Each lost try is another writer's success, so only a crowd of them uses these up.</summary>
    public const int MostAttempts = 200;

    private const string RowIdDomain = "delta.rowTracking";
    private const string LastRowId = "rowIdHighWaterMark";
    private const int LongestPauseMilliseconds = 1000;

    private readonly string _id = Guid.NewGuid().ToString();
    private readonly WriterFeatures? _features = table is null ? null : new WriterFeatures(table);

    public long Version { get; } = (table?.Version ?? -1) + 1;

    private LakePath File => DeltaLog.CommitPath(path, Version);

    /// <summary>The pause is random, so that writers who lost together don't meet again.</summary>
    public static void PauseAfter(int attempt, RunContext context)
    {
        context.Cancellation.WaitHandle.WaitOne(Random.Shared.Next(Math.Min(20 * attempt, LongestPauseMilliseconds)));
        context.Cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>The result is false if another writer got this version first.</summary>
    /// <param name="info">What the history shows of it.</param>
    /// <param name="keepFiles">Called once the commit has happened, or may have.</param>
    public bool TryCommit(JsonObject info, IEnumerable<DeltaAction> actions, Action keepFiles)
    {
        // From here on Ctrl+C would only hide whether it worked.
        context.Cancellation.ThrowIfCancellationRequested();
        using PendingFile file = path.Storage.Create(File.Key, overwrite: false, CancellationToken.None);
        DeltaAction[] numbered = [.. WithRowIds(actions)];
        info[CommitInfoAction.ActionCountField] = numbered.Length;
        ActionWriter.WriteLines([Complete(info), .. numbered], file.Content);
        try
        {
            file.CommitDurably();
        }
        catch (Exception error) when (error is LakeException or IOException)
        {
            // The reply may be all that was lost, and a request that was sent again then meets its own file.
            bool? isOurs = IsOurs();
            if (isOurs is false)
            {
                return false;
            }

            if (isOurs is null && IsRefusal(error))
            {
                throw;
            }

            if (isOurs is null)
            {
                keepFiles();
                throw DeltaErrors.UnknownOutcome(path, Version, error);
            }
        }

        keepFiles();
        return true;
    }

    private bool IsRefusal(Exception error) =>
        path.Storage is LocalStorage
            ? (error as LakeException)?.Id != StorageErrors.PathExists
            : error is LakeException { Id.Kind: ErrorKind.PermissionDenied or ErrorKind.AuthenticationError };

    /// <summary>The result is null if no commit of this version can be read.</summary>
    private bool? IsOurs()
    {
        try
        {
            return path.Storage.Find(File.Key, CancellationToken.None) is { } found
                ? DeltaLog.ReadInfo(found, CancellationToken.None)?.Text("txnId") == _id
                : null;
        }
        catch (Exception error) when (error is LakeException or IOException)
        {
            return null;
        }
    }

    private CommitInfoAction Complete(JsonObject info)
    {
        long now = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
        info["timestamp"] = now;
        info["engineInfo"] = "LakeEtl";
        info["txnId"] = _id;
        if (table is not null)
        {
            info["readVersion"] = table.Version;
        }

        if (table?.Metadata.IsEnabled(DeltaHistory.InCommitTimestamps) == true)
        {
            long previous = table.ReadCommitInfo(CancellationToken.None)?.InCommitTimestamp ?? 0;
            info["inCommitTimestamp"] = Math.Max(now, previous + 1);
        }

        if (_features?.TracksRows == true)
        {
            info["tags"] = new JsonObject { ["delta.rowTracking.preserved"] = "true" };
        }

        return new CommitInfoAction(info);
    }

    private IEnumerable<DeltaAction> WithRowIds(IEnumerable<DeltaAction> actions)
    {
        if (_features?.AssignsRowIds != true)
        {
            return actions;
        }

        string? recorded = table!.Domains.GetValueOrDefault(RowIdDomain)?.Configuration;
        long first = (recorded is null ? -1 : JsonNode.Parse(recorded)![LastRowId]!.GetValue<long>()) + 1;
        long next = first;
        var numbered = new List<DeltaAction>();
        foreach (DeltaAction action in actions)
        {
            if (action is not AddAction file)
            {
                numbered.Add(action);
                continue;
            }

            numbered.Add(file with { BaseRowId = next, DefaultRowCommitVersion = Version });
            next += FileRanges.LiveRowsOf(file)!.Value;
        }

        string mark = new JsonObject { [LastRowId] = next - 1 }.ToJsonString();
        return next == first ? numbered : [.. numbered, new DomainMetadataAction(RowIdDomain, mark, Removed: false)];
    }
}

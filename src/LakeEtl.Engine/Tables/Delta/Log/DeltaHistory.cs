namespace LakeEtl.Engine.Tables.Delta.Log;

/// <param name="Info">What its writer said of it, if anything.</param>
public sealed record DeltaCommit(long Version, DateTimeOffset Timestamp, CommitInfoAction? Info);

/// <summary>
/// When each version was made. As in Spark, that is when its file was written, unless the table keeps the time in
/// the commit itself.
/// </summary>
public sealed class DeltaHistory
{
    public const string InCommitTimestamps = "delta.enableInCommitTimestamps";

    private const int CommitsUnderWay = 8;

    private readonly DeltaLog _log;
    private readonly RunContext _context;
    private readonly Dictionary<long, long> _fileTimes = [];
    private readonly long _firstWithOwnTime = long.MaxValue;

    public DeltaHistory(DeltaLog log, RunContext context)
    {
        (_log, _context) = (log, context);

        // The times are there to see even where the rows need a feature that we lack.
        MetadataAction metadata = DeltaSnapshot.Open(log, null, context, readsRows: false).Metadata;
        if (metadata.IsEnabled(InCommitTimestamps))
        {
            _firstWithOwnTime = metadata.Number("delta.inCommitTimestampEnablementVersion") ?? 0;
        }

        // Storage has coarse clocks, and a later version must have a later time.
        long last = long.MinValue;
        foreach (CommitFile commit in log.Commits)
        {
            _fileTimes[commit.Version] = last = Math.Max(last + 1, commit.File.LastModified.ToUnixTimeMilliseconds());
        }
    }

    /// <summary>They come newest first, as far back as the log goes.</summary>
    public IEnumerable<DeltaCommit> Commits(long? first = null) => _log.Commits
        .Reverse()
        .Take((int)Math.Min(first ?? int.MaxValue, int.MaxValue))
        .SelectInOrder(Describe, _context, CommitsUnderWay);

    /// <summary>Gives the version that was the latest at that moment.</summary>
    public long VersionAt(DateTimeOffset moment)
    {
        long earliest = _log.EarliestVersion();
        long? oldest = null;
        foreach (CommitFile commit in _log.Commits.Reverse().TakeWhile(commit => commit.Version >= earliest))
        {
            oldest = commit.Version < _firstWithOwnTime
                ? _fileTimes[commit.Version]
                : Describe(commit).Timestamp.ToUnixTimeMilliseconds();
            if (oldest <= moment.ToUnixTimeMilliseconds())
            {
                return commit.Version;
            }
        }

        string reach = oldest is { } time
            ? $"Its oldest is from {Text(DateTimeOffset.FromUnixTimeMilliseconds(time))}; Get-LakeDeltaHistory lists them."
            : "Its log has only a checkpoint, which has no time. Leave -Timestamp out.";
        throw DeltaErrors.DeltaVersionNotFound.With(
            $"The Delta table '{_log.Table}' has no version from {Text(moment)} or before. {reach}");
    }

    private static string Text(DateTimeOffset moment) =>
        FormattableString.Invariant($"{moment.UtcDateTime:yyyy-MM-ddTHH:mm:ss.FFF}Z");

    private DeltaCommit Describe(CommitFile commit)
    {
        CommitInfoAction? info = DeltaLog.ReadInfo(commit.File, _context.Cancellation);
        long? own = commit.Version >= _firstWithOwnTime ? info?.InCommitTimestamp : null;
        return new(commit.Version, DateTimeOffset.FromUnixTimeMilliseconds(own ?? _fileTimes[commit.Version]), info);
    }
}

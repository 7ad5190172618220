using System.Globalization;

namespace LakeEtl.Engine.Tables.Delta.Log;

/// <summary>Says what the name of a file in <c>_delta_log</c> says.</summary>
/// <param name="Parts">How many files the checkpoint has; 0 for a commit.</param>
/// <param name="Set">Equal for the files of one checkpoint.</param>
public sealed record LogFileName(long Version, int Parts, string Set)
{
    public const string LastCheckpoint = "_last_checkpoint";

    private const int VersionDigits = 20;
    private const int PartDigits = 10;

    public bool IsCommit => Parts == 0;

    public static string Commit(long version) => $"{Padded(version)}.json";

    public static string Checkpoint(long version) => $"{Padded(version)}.checkpoint.parquet";

    /// <summary>
    /// Null for a checksum, a compacted range of commits, and anything else that a reader can do without.
    /// </summary>
    public static LogFileName? Parse(string name)
    {
        string[] pieces = name.Split('.');
        if (Number(pieces[0], VersionDigits) is not { } version)
        {
            return null;
        }

        return pieces switch
        {
            [_, "json"] => new LogFileName(version, 0, name),
            [_, "checkpoint", "parquet"] => new LogFileName(version, 1, name),
            [_, "checkpoint", _, "parquet" or "json"] => new LogFileName(version, 1, name),
            [_, "checkpoint", var part, var parts, "parquet"]
                when Number(parts, PartDigits) is <= int.MaxValue and long count
                    && Number(part, PartDigits) is > 0 and long number
                    && number <= count => new LogFileName(version, (int)count, $"{pieces[0]}.{parts}"),
            _ => null,
        };
    }

    private static string Padded(long version) => version.ToString("D20", CultureInfo.InvariantCulture);

    private static long? Number(string text, int digits) =>
        text.Length == digits && long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long number)
            ? number
            : null;
}

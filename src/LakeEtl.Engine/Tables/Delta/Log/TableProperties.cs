using System.Globalization;

namespace LakeEtl.Engine.Tables.Delta.Log;

/// <summary>These are the settings in a table's metadata that are more than true or false.</summary>
public static class TableProperties
{
    public const string DeletedFileRetention = "delta.deletedFileRetentionDuration";
    public const string TransactionRetention = "delta.setTransactionRetentionDuration";

    public static TimeSpan DefaultRetention { get; } = TimeSpan.FromDays(7);

    public static long? Number(this MetadataAction metadata, string property) =>
        long.TryParse(metadata.Property(property), CultureInfo.InvariantCulture, out long number) ? number : null;

    /// <summary>
    /// Such as <c>interval 1 week 2 days</c>. It is null if it is not set. One that we can't read counts as endless, so
    /// that nothing is thrown away early.
    /// </summary>
    public static TimeSpan? Duration(this MetadataAction metadata, string property)
    {
        if (metadata.Property(property) is not { } text)
        {
            return null;
        }

        string[] words = text.ToLowerInvariant().Split(' ', StringSplitOptions.RemoveEmptyEntries);
        double seconds = 0;
        foreach (string[] part in words.SkipWhile(word => word == "interval").Chunk(2))
        {
            seconds += part is [var count, var unit]
                && uint.TryParse(count, CultureInfo.InvariantCulture, out uint units)
                ? units * SecondsIn(unit.TrimEnd('s'))
                : double.NaN;
        }

        return seconds < int.MaxValue ? TimeSpan.FromSeconds(seconds) : TimeSpan.MaxValue;
    }

    /// <summary>Gives the log's time for that long ago.</summary>
    public static long MillisecondsAgo(TimeSpan age) =>
        DateTimeOffset.UtcNow.ToUnixTimeMilliseconds() - (age.Ticks / TimeSpan.TicksPerMillisecond);

    private static double SecondsIn(string unit) => unit switch
    {
        "week" => 7 * 86_400,
        "day" => 86_400,
        "hour" => 3_600,
        "minute" => 60,
        "second" => 1,
        "millisecond" => 0.001,
        _ => double.NaN,
    };
}

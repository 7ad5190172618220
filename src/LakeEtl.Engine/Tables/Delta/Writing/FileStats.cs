using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using LakeEtl.Engine.Formats.Parquet;
using LakeEtl.Engine.Tables.Delta.Log;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>
/// A file's statistics as the log has them. Readers skip files by these, so a bound is safe or left out.
/// </summary>
internal static class FileStats
{
    /// <summary>Spark has the same number.</summary>
    public const int UsualColumns = 32;

    private const int LongestText = 32;

    private static readonly Rune GreatestRune = new(0x10FFFF);

    /// <param name="columns">How many of the stored columns to describe.</param>
    /// <param name="isInstant">True if the table's type for the timestamps at a path has a zone.</param>
    public static string Format(FileStatistics file, int columns, Func<IReadOnlyList<string>, bool> isInstant)
    {
        (JsonObject least, JsonObject greatest, JsonObject nulls) = ([], [], []);
        foreach (LeafStatistics leaf in file.Leaves.Where(leaf => !leaf.IsRepeated).Take(columns))
        {
            Set(nulls, leaf.Path, leaf.Nulls);
            if (leaf.Bounds is { } bounds && BoundsOf(bounds, () => isInstant(leaf.Path)) is ({ } low, { } high))
            {
                Set(least, leaf.Path, low);
                Set(greatest, leaf.Path, high);
            }
        }

        var stats = new JsonObject
        {
            ["numRecords"] = file.RowCount,
            ["minValues"] = least,
            ["maxValues"] = greatest,
            ["nullCount"] = nulls,
        };
        return ActionWriter.TextOf(json => stats.WriteTo(json));
    }

    private static void Set(JsonObject figures, IReadOnlyList<string> path, JsonNode value)
    {
        foreach (string name in path.SkipLast(1))
        {
            figures = (JsonObject)(figures[name] ??= new JsonObject());
        }

        figures[path[^1]] = value;
    }

    private static (JsonNode?, JsonNode?) BoundsOf(Column bounds, Func<bool> isInstant) => bounds.Type.Kind switch
    {
        LakeKind.String => TextBounds(bounds.GetString(0), bounds.GetString(1)),
        LakeKind.Date => (ValueText.Format(bounds, 0), ValueText.Format(bounds, 1)),
        LakeKind.Timestamp or LakeKind.TimestampTz => ClockBounds(bounds.Values<long>(), isInstant() ? "Z" : ""),
        LakeKind.Double when !bounds.Values<double>().ToArray().All(double.IsFinite) => default,
        _ when bounds.Type.IsNumber =>
            (JsonNode.Parse(ValueText.Format(bounds, 0)!), JsonNode.Parse(ValueText.Format(bounds, 1)!)),
        _ => default,
    };

    /// <summary>
    /// In milliseconds. Not every reader allows for a greatest value that was cut off, so it is rounded up.
    /// </summary>
    private static (JsonNode?, JsonNode?) ClockBounds(ReadOnlySpan<long> ticks, string zone)
    {
        long ceiling =
            Math.Min(ticks[1] + ClrValues.EpochTicks + TimeSpan.TicksPerMillisecond - 1, DateTime.MaxValue.Ticks);
        return (Text(ClrValues.ToTimestamp(ticks[0])), Text(new DateTime(ceiling)));

        string Text(DateTime clock) => clock.ToString("yyyy-MM-dd'T'HH:mm:ss.fff", CultureInfo.InvariantCulture) + zone;
    }

    private static (JsonNode?, JsonNode?) TextBounds(string least, string greatest)
    {
        Rune[] start = [.. greatest.EnumerateRunes().Take(LongestText + 1)];
        if (start.Length > LongestText && start[^1] == GreatestRune)
        {
            return default;
        }

        // A greatest value that is cut short must be raised above all that start with it.
        string ceiling = start.Length > LongestText ? string.Concat(start[..^1].Append(GreatestRune)) : greatest;
        return (string.Concat(least.EnumerateRunes().Take(LongestText)), ceiling);
    }
}

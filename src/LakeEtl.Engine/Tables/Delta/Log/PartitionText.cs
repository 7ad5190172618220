using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace LakeEtl.Engine.Tables.Delta.Log;

/// <summary>This is a partition value as the log has it.</summary>
public static class PartitionText
{
    /// <summary>
    /// Appends the value and returns null, or appends nothing and returns why, to complete "the value ...". Empty text
    /// is a null, and a <c>timestamp</c> without a zone is in UTC.
    /// </summary>
    public static string? TryAppend(string? text, ColumnBuilder builder)
    {
        if (string.IsNullOrEmpty(text))
        {
            builder.AppendNull();
            return null;
        }

        byte[] bytes = Encoding.UTF8.GetBytes(text);
        switch (builder.Type.Kind)
        {
            case LakeKind.Binary:
                builder.AppendBytes(bytes);
                return null;
            case LakeKind.Double when TryReadDouble(text, out double number):
                builder.Append(number);
                return null;
            case LakeKind.TimestampTz
                when TemporalText.TryReadTimestamp(bytes, out long ticks, out TimeSpan? offset) && offset is null:
                builder.Append(ticks - ClrValues.EpochTicks);
                return null;
            default:
                return ValueParser.TryAppend(bytes, builder);
        }
    }

    /// <summary>Says why the value would not come back from <see cref="Format"/> as it is, or null.</summary>
    public static string? Obstacle(Column column, int row) => column.Type.Kind switch
    {
        _ when column.IsNull(row) => null,
        LakeKind.Struct or LakeKind.List => "is nested",
        LakeKind.String or LakeKind.Binary when column.GetBytes(row).IsEmpty => "is empty, which Delta reads as null",
        LakeKind.Binary when !Utf8.IsValid(column.GetBytes(row)) => "is not UTF-8 text",
        LakeKind.Timestamp or LakeKind.TimestampTz
            when column.Values<long>()[row] % TimeSpan.TicksPerMicrosecond != 0 =>
            "has more than the six decimals that Delta keeps",
        _ => null,
    };

    /// <summary>
    /// The result is null for a null. An instant is written in ISO 8601, so that no reader applies its own zone.
    /// </summary>
    public static string? Format(Column column, int row) => column.Type.Kind switch
    {
        _ when column.IsNull(row) => null,
        LakeKind.Binary => column.GetString(row),
        LakeKind.Timestamp => Clock(column, row, "yyyy-MM-dd HH:mm:ss.ffffff"),
        LakeKind.TimestampTz => Clock(column, row, "yyyy-MM-dd'T'HH:mm:ss.ffffff'Z'"),
        _ => ValueText.Format(column, row),
    };

    private static string Clock(Column column, int row, string format) =>
        ClrValues.ToTimestamp(column.Values<long>()[row]).ToString(format, CultureInfo.InvariantCulture);

    // Java's digits are not always the shortest, and Rust spells infinity its own way.
    private static bool TryReadDouble(string text, out double number) => double.TryParse(
        text is "inf" or "-inf" ? $"{text}inity" : text, NumberStyles.Float, CultureInfo.InvariantCulture, out number);
}

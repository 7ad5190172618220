using System.Globalization;
using System.Text.Json;

namespace LakeEtl.Engine.Formats.Avro;

/// <summary>What a stored number, text or run of bytes means.</summary>
internal sealed record AvroLogicalType(LakeType Type)
{
    private const int UuidBytes = 16;
    private const int DurationBytes = 12;
    private const int MostDecimalDigits = 1000;

    /// <summary>Months, days and milliseconds, as ISO 8601 text.</summary>
    public static AvroLogicalType Duration { get; } = new(LakeType.String);

    /// <summary>The unit of a time or timestamp, in nanoseconds.</summary>
    public long Unit { get; private init; }

    /// <summary>It is null for anything but a decimal.</summary>
    public int? Scale { get; private init; }

    /// <summary>True if Spark wrote the value with Julian dates before 1582.</summary>
    public bool HasHybridCalendar { get; init; }

    public static AvroLogicalType? Of(JsonElement schema, AvroKind kind, int size)
    {
        bool isNamed =
            schema.TryGetProperty("logicalType", out JsonElement name) && name.ValueKind == JsonValueKind.String;
        return (isNamed ? name.GetString() : null, kind) switch
        {
            ("decimal", AvroKind.Bytes or AvroKind.Fixed) => DecimalOf(schema),
            ("uuid", AvroKind.String) => new(LakeType.Guid),
            ("uuid", AvroKind.Fixed) when size == UuidBytes => new(LakeType.Guid),
            ("duration", AvroKind.Fixed) when size == DurationBytes => Duration,
            ("date", AvroKind.Int) => new(LakeType.Date),
            ("time-millis", AvroKind.Int) => Clock(LakeType.Time, ForeignValues.Millisecond),
            ("time-micros", AvroKind.Long) => Clock(LakeType.Time, ForeignValues.Microsecond),
            ("timestamp-millis", AvroKind.Long) => Clock(LakeType.TimestampTz, ForeignValues.Millisecond),
            ("timestamp-micros", AvroKind.Long) => Clock(LakeType.TimestampTz, ForeignValues.Microsecond),
            ("timestamp-nanos", AvroKind.Long) => Clock(LakeType.TimestampTz, ForeignValues.Nanosecond),
            ("local-timestamp-millis", AvroKind.Long) => Clock(LakeType.Timestamp, ForeignValues.Millisecond),
            ("local-timestamp-micros", AvroKind.Long) => Clock(LakeType.Timestamp, ForeignValues.Microsecond),
            ("local-timestamp-nanos", AvroKind.Long) => Clock(LakeType.Timestamp, ForeignValues.Nanosecond),
            _ => null,
        };
    }

    private static AvroLogicalType Clock(LakeType type, long unit) => new(type) { Unit = unit };

    private static AvroLogicalType? DecimalOf(JsonElement schema)
    {
        int precision = NumberIn(schema, "precision"), scale = NumberIn(schema, "scale");
        if (precision is < 1 or > MostDecimalDigits || scale < 0 || scale > precision)
        {
            return null;
        }

        LakeType type = precision > LakeType.MaxPrecision ? LakeType.String : LakeType.Decimal(precision, scale);
        return new(type) { Scale = scale };
    }

    // Some writers put these numbers in quotes.
    private static int NumberIn(JsonElement schema, string key)
    {
        if (!schema.TryGetProperty(key, out JsonElement value))
        {
            return 0;
        }

        return int.TryParse(value.ToString(), CultureInfo.InvariantCulture, out int number) ? number : -1;
    }
}

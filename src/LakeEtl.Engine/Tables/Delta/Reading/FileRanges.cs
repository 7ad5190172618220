using System.Text;
using System.Text.Json;
using LakeEtl.Engine.Plans.Expressions;
using LakeEtl.Engine.Tables.Delta.Log;

namespace LakeEtl.Engine.Tables.Delta.Reading;

/// <summary>
/// What the log says of the values in one file. A wrong bound would lose rows, so an uncertain one is left out.
/// </summary>
internal sealed class FileRanges(AddAction file, DeltaLayout layout)
{
    /// <summary>Writers cut timestamps to milliseconds, and old offsets from UTC to minutes.</summary>
    private const long ClockSlack = TimeSpan.TicksPerMinute;

    /// <summary>Some writers put decimals through a double.</summary>
    private const int SafeDigits = 15;

    private JsonFields? _stats;

    private JsonFields Stats => _stats ??= Parse(file.Stats);

    public static ColumnRange OfConstant(Column value) => value.IsNull(0)
        ? new ColumnRange(MayHaveNulls: true, MayHaveValues: false)
        : new ColumnRange(MayHaveNulls: false, MayHaveValues: true) { Bounds = BoundsOfConstant(value) };

    /// <summary>Gives the file's rows less the deleted ones, or null if the log doesn't say.</summary>
    public static long? LiveRowsOf(AddAction file) => StoredRowsOf(file) - (file.DeletionVector?.Cardinality ?? 0);

    /// <summary>The count includes the deleted rows.</summary>
    public static long? StoredRowsOf(AddAction file) => Count(Parse(file.Stats).Find("numRecords"));

    /// <summary>Drops the other statistics, which would be most of a file that is kept in memory.</summary>
    public static AddAction WithOnlyRowCount(AddAction file) => file with
    {
        Stats = StoredRowsOf(file) is { } rows ? FormattableString.Invariant($"{{\"numRecords\":{rows}}}") : null,
    };

    public ColumnRange? Of(string name)
    {
        if (layout.Schema.Find(name) is not { Type: DeltaPrimitive } column)
        {
            return null;
        }

        if (layout.IsPartition(column))
        {
            return OfConstant(layout.PartitionValue(file, column));
        }

        long? nulls = Count(Find("nullCount", column));
        bool isAllNull = nulls is not null && nulls == Count(Stats.Find("numRecords"));
        return new ColumnRange(MayHaveNulls: nulls != 0, MayHaveValues: !isAllNull) { Bounds = BoundsOf(column) };
    }

    private static Column? BoundsOfConstant(Column value) =>
        value.Type.Kind == LakeKind.Binary
            || (value.Type.Kind == LakeKind.Double && double.IsNaN(value.Values<double>()[0]))
            ? null
            : value.Repeat(2);

    private static JsonFields Parse(string? stats)
    {
        try
        {
            var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(stats ?? "null"));
            return new JsonFields(JsonElement.ParseValue(ref reader));
        }
        catch (JsonException)
        {
            return default;
        }
    }

    private static long? Count(JsonElement? value) =>
        value is { ValueKind: JsonValueKind.Number } number && number.TryGetInt64(out long count) ? count : null;

    // A float's bound may be written with the digits of a float or of a double.
    private static bool HasReliableBounds(DeltaField column, LakeType type) =>
        !column.Metadata.ContainsKey("delta.typeChanges")
        && column.Type is not DeltaPrimitive { Name: "float" or "binary" }
        && (type.Kind != LakeKind.Decimal || type.Precision <= SafeDigits);

    private static byte[]? TextOf(JsonElement? bound)
    {
        try
        {
            return bound?.ValueKind switch
            {
                null or JsonValueKind.Object or JsonValueKind.Array => null,
                JsonValueKind.String => Encoding.UTF8.GetBytes(bound.Value.GetString()!),
                _ => Encoding.UTF8.GetBytes(bound.Value.GetRawText()),
            };
        }
        catch (InvalidOperationException)
        {
            // Text that was cut in the middle of a character.
            return null;
        }
    }

    private JsonElement? Find(string figure, DeltaField column) =>
        Stats.Find(figure) is { } figures ? new JsonFields(figures).Find(column.PhysicalName(layout.Mapping)) : null;

    private Column? BoundsOf(DeltaField column)
    {
        LakeType type = column.ToLakeType();
        if (!HasReliableBounds(column, type)
            || TextOf(Find("minValues", column)) is not { } least
            || TextOf(Find("maxValues", column)) is not { } greatest)
        {
            return null;
        }

        // The greatest text may be only the start of a value.
        var bounds = new ColumnBuilder(type, 2);
        greatest = type.Kind == LakeKind.String ? [.. greatest, .. "\U0010FFFF"u8] : greatest;
        if (ValueParser.TryAppend(least, bounds) is not null || ValueParser.TryAppend(greatest, bounds) is not null)
        {
            return null;
        }

        Column exact = bounds.Build();
        if (!type.HasTicks)
        {
            return type.Kind == LakeKind.Double && exact.Values<double>().Contains(double.NaN) ? null : exact;
        }

        var widened = new ColumnBuilder(type, 2);
        widened.Append(exact.Values<long>()[0] - ClockSlack);
        widened.Append(exact.Values<long>()[1] + ClockSlack);
        return widened.Build();
    }
}

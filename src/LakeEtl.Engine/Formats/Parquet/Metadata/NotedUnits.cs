using System.Text.Json;
using System.Text.RegularExpressions;
using Apache.Arrow.Ipc;
using Apache.Arrow.Types;

namespace LakeEtl.Engine.Formats.Parquet.Metadata;

/// <summary>What a column of integers counts.</summary>
/// <param name="Type">A time for a duration; else the timestamp that it counts up to from 1970.</param>
internal sealed record NotedUnit(LakeType Type, long Nanoseconds)
{
    public bool IsDuration => Type.Kind == LakeKind.Time;
}

/// <summary>
/// Parquet has no durations. Arrow, pandas and Spark store integers, and note their unit in the footer.
/// </summary>
internal static partial class NotedUnits
{
    /// <summary>A top-level column's name, and the unit of each of its leaves.</summary>
    private sealed record NotedColumn(string? Name, NotedUnit?[] Leaves);

    public static Dictionary<SchemaNode, NotedUnit> Find(SchemaNode root, IReadOnlyDictionary<string, string> notes)
    {
        var units = new Dictionary<SchemaNode, NotedUnit>();
        if (notes.Count == 0 || !root.Flatten().Any(MayCount))
        {
            return units;
        }

        // The pandas note comes last, because it is not updated when a table is cast before it is written.
        NotedColumn[]? noted = Read(FooterNotes.ArrowSchema, FromArrow)
            ?? Read(FooterNotes.SparkSchema, FromSpark)
            ?? Read(FooterNotes.PandasSchema, FromPandas);
        foreach (NotedColumn column in noted?.Where(column => column.Leaves.Any(unit => unit is not null)) ?? [])
        {
            SchemaNode? stored = root.Children.FirstOrDefault(child => child.Name == column.Name);
            SchemaNode[] leaves = [.. stored?.Flatten().Where(node => node.Physical is not null) ?? []];
            for (int i = 0; i < leaves.Length && leaves.Length == column.Leaves.Length; i++)
            {
                if (column.Leaves[i] is { } unit && MayCount(leaves[i]))
                {
                    units[leaves[i]] = unit;
                }
            }
        }

        return units;

        NotedColumn[]? Read(string key, Func<string, NotedColumn[]> parse)
        {
            try
            {
                return notes.TryGetValue(key, out string? note) ? parse(note) : null;
            }
            catch (Exception error) when (error is not OperationCanceledException)
            {
                // Other programs' notes are optional, and Arrow's reader fails on a strange one in many ways.
                return null;
            }
        }
    }

    private static bool MayCount(SchemaNode node) => node is
    {
        Physical: ParquetPhysicalType.Int64,
        Annotation: { Kind: ParquetLogicalKind.None } or { Kind: ParquetLogicalKind.Integer, IsSigned: true },
    };

    private static NotedColumn[] FromArrow(string note)
    {
        using var reader = new ArrowStreamReader(Convert.FromBase64String(note));
        return [.. reader.Schema.FieldsList.Select(field =>
            new NotedColumn(field.Name, [.. LeavesOf(field.DataType)]))];
    }

    private static IEnumerable<NotedUnit?> LeavesOf(IArrowType type) => type switch
    {
        DurationType duration => [new NotedUnit(LakeType.Time, NanosecondsIn(duration.Unit))],
        DictionaryType coded => LeavesOf(coded.ValueType),
        NestedType nested => nested.Fields.SelectMany(field => LeavesOf(field.DataType)),
        _ => [null],
    };

    private static long NanosecondsIn(TimeUnit unit) => unit switch
    {
        TimeUnit.Second => 1_000_000_000,
        TimeUnit.Millisecond => 1_000_000,
        TimeUnit.Microsecond => 1_000,
        _ => 1,
    };

    private static NotedColumn[] FromSpark(string note)
    {
        using var schema = JsonDocument.Parse(note);
        return [.. schema.RootElement.GetProperty("fields").EnumerateArray().Select(ColumnOf)];

        static NotedColumn ColumnOf(JsonElement field) =>
            new(field.GetProperty("name").GetString(), [.. LeavesOf(field.GetProperty("type"))]);
    }

    // Spark stores every interval from days to seconds in microseconds.
    private static IEnumerable<NotedUnit?> LeavesOf(JsonElement type)
    {
        if (type.ValueKind == JsonValueKind.String)
        {
            return [SparkDuration().IsMatch(type.GetString()!) ? new NotedUnit(LakeType.Time, 1_000) : null];
        }

        IEnumerable<JsonElement> parts = type.GetProperty("type").GetString() switch
        {
            "struct" => type.GetProperty("fields").EnumerateArray().Select(field => field.GetProperty("type")),
            "array" => [type.GetProperty("elementType")],
            "map" => [type.GetProperty("keyType"), type.GetProperty("valueType")],
            _ => [],
        };
        return parts.SelectMany(LeavesOf);
    }

    private static NotedColumn[] FromPandas(string note)
    {
        using var schema = JsonDocument.Parse(note);
        return [.. schema.RootElement.GetProperty("columns").EnumerateArray().Select(ColumnOf)];

        static NotedColumn ColumnOf(JsonElement column) =>
            new(TextOf(column, "field_name") ?? TextOf(column, "name"), [UnitOf(column)]);
    }

    private static NotedUnit? UnitOf(JsonElement pandasColumn)
    {
        Match clock = NumpyClock().Match(TextOf(pandasColumn, "numpy_type") ?? "");
        if (!clock.Success)
        {
            return null;
        }

        LakeType type = clock.Groups["kind"].Value switch
        {
            "timedelta64" => LakeType.Time,
            _ when TextOf(pandasColumn, "pandas_type") == "datetimetz" => LakeType.TimestampTz,
            _ => LakeType.Timestamp,
        };
        TimeUnit unit = clock.Groups["unit"].Value switch
        {
            "s" => TimeUnit.Second,
            "ms" => TimeUnit.Millisecond,
            "us" => TimeUnit.Microsecond,
            _ => TimeUnit.Nanosecond,
        };
        return new NotedUnit(type, NanosecondsIn(unit));
    }

    private static string? TextOf(JsonElement record, string key) =>
        record.TryGetProperty(key, out JsonElement value) && value.ValueKind == JsonValueKind.String
            ? value.GetString()
            : null;

    [GeneratedRegex("^interval (day|hour|minute|second)")]
    private static partial Regex SparkDuration();

    [GeneratedRegex(@"^(?<kind>timedelta64|datetime64)\[(?<unit>[mun]?s)[,\]]")]
    private static partial Regex NumpyClock();
}

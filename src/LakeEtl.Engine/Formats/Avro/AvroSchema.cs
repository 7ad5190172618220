using System.Text;
using System.Text.Json;

namespace LakeEtl.Engine.Formats.Avro;

/// <summary>Reads the schema in a file's header. Any name is taken, also one that the format forbids.</summary>
internal sealed class AvroSchema(bool hasHybridCalendar)
{
    // A level of a value takes up to four of JSON: a record, its fields, a field and a union.
    private static readonly JsonDocumentOptions Options = new()
    {
        MaxDepth = (4 * Limits.Depth) + 4,
        CommentHandling = JsonCommentHandling.Skip,
    };

    private readonly Dictionary<string, AvroType> _named = [];

    public static AvroType Parse(string json, bool hasHybridCalendar)
    {
        try
        {
            using var document = JsonDocument.Parse(json, Options);
            return new AvroSchema(hasHybridCalendar).Read(document.RootElement, "");
        }
        catch (Exception error)
            when (error is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            throw new InvalidDataException("its schema is not valid, or is nested too deep", error);
        }
    }

    private static AvroKind? PrimitiveOf(string name) => name switch
    {
        "null" => AvroKind.Null,
        "boolean" => AvroKind.Boolean,
        "int" => AvroKind.Int,
        "long" => AvroKind.Long,
        "float" => AvroKind.Float,
        "double" => AvroKind.Double,
        "bytes" => AvroKind.Bytes,
        "string" => AvroKind.String,
        _ => null,
    };

    private static string TextOf(JsonElement text) => text.GetString() ?? throw new FormatException();

    private static string Qualified(string name, string space) =>
        space.Length == 0 || name.Contains('.', StringComparison.Ordinal) ? name : $"{space}.{name}";

    private static string FullNameOf(JsonElement schema, string space)
    {
        string? own = schema.TryGetProperty("namespace", out JsonElement given) ? given.GetString() : null;
        return Qualified(TextOf(schema.GetProperty("name")), own ?? space);
    }

    private AvroType Read(JsonElement schema, string space)
    {
        if (schema.ValueKind == JsonValueKind.String)
        {
            return Find(TextOf(schema), space);
        }

        if (schema.ValueKind == JsonValueKind.Array)
        {
            AvroType union = Holding(AvroKind.Union, schema.EnumerateArray(), space);
            return union.Parts.Exists(branch => branch.Kind == AvroKind.Union) ? throw new FormatException() : union;
        }

        JsonElement type = schema.GetProperty("type");
        return (type.ValueKind == JsonValueKind.String ? TextOf(type) : null) switch
        {
            "record" or "error" => ReadRecord(schema, space),
            "enum" => _named[FullNameOf(schema, space)] = ReadEnum(schema),
            "fixed" => _named[FullNameOf(schema, space)] = ReadFixed(schema),
            "array" => Holding(AvroKind.Array, [schema.GetProperty("items")], space),
            "map" => Holding(AvroKind.Map, [schema.GetProperty("values")], space),
            { } name when PrimitiveOf(name) is { } kind => ReadPrimitive(schema, kind),
            _ => Read(type, space),
        };
    }

    private static AvroType ReadEnum(JsonElement schema) => new(AvroKind.Enum)
    {
        Plain = LakeType.String,
        Symbols = [.. schema.GetProperty("symbols").EnumerateArray().Select(TextOf).Select(Encoding.UTF8.GetBytes)],
    };

    private static AvroType ReadFixed(JsonElement schema) => schema.GetProperty("size").GetInt32() is >= 0 and int size
        ? AvroType.Of(AvroKind.Fixed, size, AvroLogicalType.Of(schema, AvroKind.Fixed, size))
        : throw new FormatException();

    private AvroType ReadPrimitive(JsonElement schema, AvroKind kind)
    {
        // Spark converts only dates and instants to the hybrid calendar, and never a timestamp without a zone.
        AvroLogicalType? logical = AvroLogicalType.Of(schema, kind, 0);
        bool isHybrid = hasHybridCalendar && logical?.Type.Kind is LakeKind.Date or LakeKind.TimestampTz;
        return AvroType.Of(kind, 0, isHybrid ? logical! with { HasHybridCalendar = true } : logical);
    }

    private AvroType Find(string name, string space)
    {
        if (PrimitiveOf(name) is { } kind)
        {
            return AvroType.Of(kind);
        }

        return _named.GetValueOrDefault(Qualified(name, space)) ?? _named.GetValueOrDefault(name)
            ?? throw new InvalidDataException($"its schema does not define the type '{DataErrors.Excerpt(name)}'");
    }

    private AvroType Holding(AvroKind kind, IEnumerable<JsonElement> parts, string space)
    {
        var type = new AvroType(kind);
        type.Parts.AddRange(parts.Select(part => Read(part, space)));
        return type;
    }

    private AvroType ReadRecord(JsonElement schema, string space)
    {
        string name = FullNameOf(schema, space);
        string inner = name[..Math.Max(name.LastIndexOf('.'), 0)];
        AvroType record = _named[name] = new AvroType(AvroKind.Record);
        var uses = new Dictionary<string, int>(ColumnNames.Comparer);
        foreach (JsonElement field in schema.GetProperty("fields").EnumerateArray())
        {
            string key = TextOf(field.GetProperty("name"));
            record.Keys.Add(new FieldKey(key, uses[key] = uses.GetValueOrDefault(key, -1) + 1));
            record.Parts.Add(Read(field.GetProperty("type"), inner));
        }

        return record;
    }
}

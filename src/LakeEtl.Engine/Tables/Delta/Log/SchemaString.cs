using System.Text.Json;
using System.Text.Json.Nodes;

namespace LakeEtl.Engine.Tables.Delta.Log;

/// <summary>This is a table's schema as the JSON text in its metadata.</summary>
public static class SchemaString
{
    private static readonly JsonDocumentOptions Options = new() { MaxDepth = (3 * Limits.Depth) + 8 };

    public static DeltaStruct Parse(string text, LakePath table)
    {
        if (text.Length == 0)
        {
            return new DeltaStruct([]);
        }

        try
        {
            using var document = JsonDocument.Parse(text, Options);
            return ReadType(document.RootElement) as DeltaStruct ?? throw new JsonException("it is not a struct");
        }
        catch (Exception error) when (ActionReader.IsBadJson(error))
        {
            throw DeltaErrors.Damaged($"The schema of '{table}'", ActionReader.ReasonOf(error), error);
        }
    }

    public static string Format(DeltaStruct schema) => ActionWriter.TextOf(json => WriteType(schema, json));

    private static DeltaType ReadType(JsonElement element)
    {
        if (element.ValueKind == JsonValueKind.String)
        {
            return new DeltaPrimitive(element.GetString()!);
        }

        var type = new JsonFields(element);
        return type.RequiredText("type") switch
        {
            "struct" => new DeltaStruct((type.Items("fields") ?? []).ConvertAll(ReadField)),
            "array" => new DeltaArray(ReadType(type.Require("elementType")), type.Bool("containsNull") ?? true),
            "map" => new DeltaMap(
                ReadType(type.Require("keyType")),
                ReadType(type.Require("valueType")),
                type.Bool("valueContainsNull") ?? true),
            "udt" => ReadType(type.Require("sqlType")),
            var other => new DeltaPrimitive(other),
        };
    }

    private static DeltaField ReadField(JsonElement element)
    {
        var field = new JsonFields(element);
        JsonObject metadata = field.Find("metadata") is { } found ? JsonObject.Create(found.Clone())! : [];

        // This builds its dictionary, so that a repeated key fails here and threads may then share it.
        _ = metadata.Count;
        return new DeltaField(
            field.RequiredText("name"), ReadType(field.Require("type")), field.Bool("nullable") ?? true)
        {
            Metadata = metadata,
        };
    }

    private static void WriteType(DeltaType type, Utf8JsonWriter json)
    {
        if (type is DeltaPrimitive primitive)
        {
            json.WriteStringValue(primitive.Name);
            return;
        }

        json.WriteStartObject();
        switch (type)
        {
            case DeltaArray array:
                json.WriteString("type", "array");
                WriteType("elementType", array.Element, json);
                json.WriteBoolean("containsNull", array.ContainsNull);
                break;
            case DeltaMap map:
                json.WriteString("type", "map");
                WriteType("keyType", map.Key, json);
                WriteType("valueType", map.Value, json);
                json.WriteBoolean("valueContainsNull", map.ValueContainsNull);
                break;
            case DeltaStruct parts:
                json.WriteString("type", "struct");
                json.WriteStartArray("fields");
                foreach (DeltaField field in parts.Fields)
                {
                    WriteField(field, json);
                }

                json.WriteEndArray();
                break;
        }

        json.WriteEndObject();
    }

    private static void WriteType(string property, DeltaType type, Utf8JsonWriter json)
    {
        json.WritePropertyName(property);
        WriteType(type, json);
    }

    private static void WriteField(DeltaField field, Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteString("name", field.Name);
        WriteType("type", field.Type, json);
        json.WriteBoolean("nullable", field.Nullable);
        json.WritePropertyName("metadata");
        field.Metadata.WriteTo(json);
        json.WriteEndObject();
    }
}

using System.Text.Json;

namespace LakeEtl.Engine.Tables.Delta.Log;

/// <summary>
/// An object of the log. A null field counts as absent, and one of the wrong type is a JsonException.
/// </summary>
internal readonly struct JsonFields(JsonElement element)
{
    public JsonElement? Find(string name) =>
        element.ValueKind == JsonValueKind.Object
        && element.TryGetProperty(name, out JsonElement value)
        && value.ValueKind != JsonValueKind.Null
            ? value
            : null;

    public JsonElement Require(string name) => Find(name) ?? throw Missing(name);

    public JsonFields? Object(string name) =>
        Find(name) is { } value ? new JsonFields(Checked(value, JsonValueKind.Object, name)) : null;

    public string? Text(string name) => Find(name) is { } value ? TextOf(value, name) : null;

    public string RequiredText(string name) => Text(name) ?? throw Missing(name);

    public long? Long(string name)
    {
        if (Find(name) is not { } value)
        {
            return null;
        }

        return Checked(value, JsonValueKind.Number, name).TryGetInt64(out long number) ? number : throw Wrong(name);
    }

    public long RequiredLong(string name) => Long(name) ?? throw Missing(name);

    public int? Int(string name) => Long(name) switch
    {
        null => null,
        >= int.MinValue and <= int.MaxValue and long number => (int)number,
        _ => throw Wrong(name),
    };

    public int RequiredInt(string name) => Int(name) ?? throw Missing(name);

    public bool? Bool(string name) => Find(name)?.ValueKind switch
    {
        null => null,
        JsonValueKind.True => true,
        JsonValueKind.False => false,
        _ => throw Wrong(name),
    };

    public List<JsonElement>? Items(string name) =>
        Find(name) is { } value ? [.. Checked(value, JsonValueKind.Array, name).EnumerateArray()] : null;

    public List<string>? Texts(string name) => Items(name)?.ConvertAll(item => TextOf(item, name));

    /// <summary>Reads an object, or the list of keys and values that a checkpoint's map is read as.</summary>
    public Dictionary<string, string?>? Map(string name)
    {
        if (Find(name) is not { } value)
        {
            return null;
        }

        var map = new Dictionary<string, string?>();
        if (value.ValueKind == JsonValueKind.Array)
        {
            foreach (JsonElement item in value.EnumerateArray())
            {
                var entry = new JsonFields(item);
                map[entry.RequiredText(ColumnNames.Key)] = entry.Text(ColumnNames.Value);
            }

            return map;
        }

        foreach (JsonProperty entry in Checked(value, JsonValueKind.Object, name).EnumerateObject())
        {
            map[entry.Name] = entry.Value.ValueKind switch
            {
                JsonValueKind.Null => null,
                JsonValueKind.String => entry.Value.GetString(),
                _ => entry.Value.GetRawText(),
            };
        }

        return map;
    }

    private static string TextOf(JsonElement value, string name) =>
        Checked(value, JsonValueKind.String, name).GetString()!;

    private static JsonElement Checked(JsonElement value, JsonValueKind kind, string name) =>
        value.ValueKind == kind ? value : throw Wrong(name);

    private static JsonException Missing(string name) => new($"'{name}' is missing");

    private static JsonException Wrong(string name) => new($"'{name}' has the wrong type");
}

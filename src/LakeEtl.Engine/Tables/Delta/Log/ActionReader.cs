using System.Text.Json;
using System.Text.Json.Nodes;
using JsonValue = System.Text.Json.Nodes.JsonValue;

namespace LakeEtl.Engine.Tables.Delta.Log;

/// <summary>Makes actions of JSON. Unknown actions and fields are passed over, as the protocol demands.</summary>
public static class ActionReader
{
    private const int BufferBytes = 16 * 1024;

    private static readonly JsonDocumentOptions Options = new() { MaxDepth = 4 * Limits.Depth };
    private static readonly Dictionary<string, string?> NoEntries = [];

    /// <summary>Gives the actions of a commit or a JSON checkpoint, as they are read. Disposes the stream.</summary>
    /// <param name="withStats">False leaves out the files' statistics, which are most of a log.</param>
    public static IEnumerable<DeltaAction> ReadLines(Func<Stream> open, string address, bool withStats = true)
    {
        using Stream content = open();
        var actions = new List<DeltaAction>();
        var text = new ByteBuffer(BufferBytes + 1);
        JsonReaderState start = new(new JsonReaderOptions { MaxDepth = Options.MaxDepth });
        int number = 1;
        long? announced = null;
        for (bool isEnd = false; !isEnd;)
        {
            Span<byte> room = text.GetSpan(Math.Max(text.Length, BufferBytes));
            int count = content.ReadAtLeast(room, room.Length, throwOnEndOfStream: false);
            isEnd = count < room.Length;
            text.Advance(count);

            // An action is one line by the protocol, but Spark also reads one that is spread over several.
            int used = 0;
            while (NextValue(text.Memory[used..], isEnd, start, address, number) is { IsEmpty: false } value)
            {
                ReadObject(value.TrimStart(Blanks), withStats, actions, address, number++);
                used += value.Length;
            }

            text.Span[used..].CopyTo(text.Span);
            text.Truncate(text.Length - used);
            foreach (DeltaAction action in actions)
            {
                announced ??= (action as CommitInfoAction)?.Number(CommitInfoAction.ActionCountField);
                yield return action;
            }

            actions.Clear();
        }

        // The number is that of the next line, and the line with the count is not counted itself.
        if (number - 2 < announced)
        {
            throw DeltaErrors.Damaged($"The commit '{address}'", $"it ends after {number - 2} of {announced} actions");
        }
    }

    /// <summary>
    /// Reads the value of a checkpoint's column. It is null for a kind of action that nobody here needs.
    /// </summary>
    internal static DeltaAction? Read(string kind, ReadOnlyMemory<byte> json, bool withStats, string address)
    {
        try
        {
            using var document = JsonDocument.Parse(json, Options);
            return Read(kind, document.RootElement, withStats);
        }
        catch (Exception error) when (IsBadJson(error))
        {
            throw DeltaErrors.Damaged($"A row of '{address}'", ReasonOf(error), error);
        }
    }

    // Text that is not UTF-8 shows only when it is fetched, and a repeated key only in a JsonObject.
    internal static bool IsBadJson(Exception error) =>
        error is JsonException or InvalidOperationException or ArgumentException;

    internal static string ReasonOf(Exception error) =>
        error is JsonException { LineNumber: null } ? error.Message : "it is not valid JSON";

    /// <summary>These bytes are white space, or part of a byte order mark.</summary>
    private static ReadOnlySpan<byte> Blanks => " \t\r\n\uFEFF"u8;

    /// <summary>Gives the text up to the end of its first value. Empty if that value isn't whole yet.</summary>
    private static ReadOnlyMemory<byte> NextValue(
        ReadOnlyMemory<byte> text, bool isEnd, JsonReaderState start, string address, int number)
    {
        ReadOnlySpan<byte> rest = text.Span.TrimStart(Blanks);
        if (rest.IsEmpty)
        {
            return default;
        }

        try
        {
            var reader = new Utf8JsonReader(rest, isEnd, start);
            bool isWhole = reader.Read() && reader.TrySkip();
            return isWhole ? text[..(text.Length - rest.Length + (int)reader.BytesConsumed)] : default;
        }
        catch (JsonException error)
        {
            throw DeltaErrors.Damaged(Place(address, number), ReasonOf(error), error);
        }
    }

    private static string Place(string address, int number) => $"Action {number} of '{address}'";

    private static void ReadObject(
        ReadOnlyMemory<byte> json, bool withStats, List<DeltaAction> actions, string address, int number)
    {
        try
        {
            using var document = JsonDocument.Parse(json, Options);
            foreach (JsonProperty property in document.RootElement.EnumerateObject())
            {
                if (property.Value.ValueKind != JsonValueKind.Null
                    && Read(property.Name, property.Value, withStats) is { } action)
                {
                    actions.Add(action);
                }
            }
        }
        catch (Exception error) when (IsBadJson(error))
        {
            throw DeltaErrors.Damaged(Place(address, number), ReasonOf(error), error);
        }
    }

    private static DeltaAction? Read(string kind, JsonElement value, bool withStats)
    {
        var fields = new JsonFields(value);
        return kind switch
        {
            "add" => ReadAdd(fields, withStats),
            "remove" => ReadRemove(fields, withStats),
            "metaData" => ReadMetadata(fields),
            "protocol" => ReadProtocol(fields),
            "txn" => new TransactionAction(fields.RequiredText("appId"), fields.RequiredLong("version"))
            {
                LastUpdated = fields.Long("lastUpdated"),
            },
            "domainMetadata" => new DomainMetadataAction(
                fields.RequiredText("domain"), fields.Text("configuration") ?? "", fields.Bool("removed") ?? false),
            "cdc" => new ChangeFileAction(
                fields.RequiredText("path"), fields.Map("partitionValues") ?? NoEntries, fields.Long("size") ?? 0),
            "sidecar" => new SidecarAction(fields.Text("path") ?? fields.RequiredText("fileName")),
            "commitInfo" => ReadCommitInfo(value),
            _ => null,
        };
    }

    private static CommitInfoAction ReadCommitInfo(JsonElement value)
    {
        var content = new JsonObject();
        if (value.ValueKind == JsonValueKind.Object)
        {
            foreach (JsonProperty property in value.Clone().EnumerateObject())
            {
                content[property.Name] = property.Value.ValueKind switch
                {
                    JsonValueKind.Object => JsonObject.Create(property.Value),
                    JsonValueKind.Array => JsonArray.Create(property.Value),
                    _ => JsonValue.Create(property.Value),
                };
            }
        }

        return new CommitInfoAction(content);
    }

    private static ProtocolAction ReadProtocol(JsonFields fields) =>
        new(fields.RequiredInt("minReaderVersion"), fields.RequiredInt("minWriterVersion"))
        {
            ReaderFeatures = fields.Texts("readerFeatures"),
            WriterFeatures = fields.Texts("writerFeatures"),
        };

    // Early versions of Spark committed a table's metadata before its schema.
    private static MetadataAction ReadMetadata(JsonFields fields) => new(
        fields.Text("id") ?? "",
        fields.Text("schemaString") ?? "",
        fields.Texts("partitionColumns") ?? [],
        fields.Map("configuration") ?? NoEntries)
    {
        Name = fields.Text("name"),
        Description = fields.Text("description"),
        CreatedTime = fields.Long("createdTime"),
        Provider = fields.Object("format")?.Text("provider") ?? "parquet",
        FormatOptions = fields.Object("format")?.Map("options") ?? NoEntries,
    };

    private static AddAction ReadAdd(JsonFields fields, bool withStats) => new(
        fields.RequiredText("path"),
        fields.Map("partitionValues") ?? NoEntries,
        fields.RequiredLong("size"),
        fields.Long("modificationTime") ?? 0)
    {
        DataChange = fields.Bool("dataChange") ?? true,
        Stats = withStats ? StatsOf(fields) : null,
        Tags = fields.Map("tags"),
        DeletionVector = VectorOf(fields),
        BaseRowId = fields.Long("baseRowId"),
        DefaultRowCommitVersion = fields.Long("defaultRowCommitVersion"),
        ClusteringProvider = fields.Text("clusteringProvider"),
    };

    private static RemoveAction ReadRemove(JsonFields fields, bool withStats) => new(fields.RequiredText("path"))
    {
        DeletionTimestamp = fields.Long("deletionTimestamp"),
        DataChange = fields.Bool("dataChange") ?? true,
        ExtendedFileMetadata = fields.Bool("extendedFileMetadata"),
        PartitionValues = fields.Map("partitionValues"),
        Size = fields.Long("size"),
        Stats = withStats ? StatsOf(fields) : null,
        Tags = fields.Map("tags"),
        DeletionVector = VectorOf(fields),
        BaseRowId = fields.Long("baseRowId"),
        DefaultRowCommitVersion = fields.Long("defaultRowCommitVersion"),
    };

    private static string? StatsOf(JsonFields fields) =>
        fields.Text("stats") ?? fields.Find("stats_parsed")?.GetRawText();

    private static DeletionVector? VectorOf(JsonFields file) => file.Object("deletionVector") is { } vector
        ? new DeletionVector(
            vector.RequiredText("storageType"),
            vector.RequiredText("pathOrInlineDv"),
            vector.Int("offset"),
            vector.RequiredInt("sizeInBytes"),
            vector.RequiredLong("cardinality"))
        : null;
}

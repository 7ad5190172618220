using System.Text.Encodings.Web;
using System.Text.Json;

namespace LakeEtl.Engine.Tables.Delta.Log;

/// <summary>Writes actions as JSON. Absent fields are left out, since Synapse refuses some nulls.</summary>
public static class ActionWriter
{
    /// <summary>Escapes no more than JSON asks for.</summary>
    public static JsonWriterOptions Options { get; } = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <summary>Gives the content of a commit file: a line for each action.</summary>
    public static void WriteLines(IEnumerable<DeltaAction> actions, Stream output)
    {
        var line = new ByteBuffer();
        using var json = new Utf8JsonWriter(line, Options);
        foreach (DeltaAction action in actions)
        {
            line.Clear();
            json.Reset();
            Write(action, json);
            json.Flush();
            line.Append("\n"u8);
            output.Write(line.Span);
        }
    }

    /// <summary>Gives an action's line, without its end.</summary>
    public static string Format(DeltaAction action) => TextOf(json => Write(action, json));

    /// <summary>Gives any JSON, escaped as the log's is.</summary>
    public static string TextOf(Action<Utf8JsonWriter> write)
    {
        var text = new ByteBuffer();
        using (var json = new Utf8JsonWriter(text, Options))
        {
            write(json);
        }

        return text.ToString();
    }

    /// <summary>Writes an object whose one property is named for the kind of action.</summary>
    public static void Write(DeltaAction action, Utf8JsonWriter json)
    {
        json.WriteStartObject();
        if (action is CommitInfoAction info)
        {
            json.WritePropertyName("commitInfo");
            info.Content.WriteTo(json);
        }
        else
        {
            WriteKnown(action, json);
            json.WriteEndObject();
        }

        json.WriteEndObject();
    }

    private static void WriteKnown(DeltaAction action, Utf8JsonWriter json)
    {
        switch (action)
        {
            case AddAction add:
                json.WriteStartObject("add");
                WriteAdd(add, json);
                break;
            case RemoveAction remove:
                json.WriteStartObject("remove");
                WriteRemove(remove, json);
                break;
            case MetadataAction metadata:
                json.WriteStartObject("metaData");
                WriteMetadata(metadata, json);
                break;
            case ProtocolAction protocol:
                json.WriteStartObject("protocol");
                json.WriteNumber("minReaderVersion", protocol.MinReaderVersion);
                json.WriteNumber("minWriterVersion", protocol.MinWriterVersion);
                json.Texts("readerFeatures", protocol.ReaderFeatures);
                json.Texts("writerFeatures", protocol.WriterFeatures);
                break;
            case TransactionAction transaction:
                json.WriteStartObject("txn");
                json.WriteString("appId", transaction.AppId);
                json.WriteNumber("version", transaction.Version);
                json.Number("lastUpdated", transaction.LastUpdated);
                break;
            case DomainMetadataAction domain:
                json.WriteStartObject("domainMetadata");
                json.WriteString("domain", domain.Domain);
                json.WriteString("configuration", domain.Configuration);
                json.WriteBoolean("removed", domain.Removed);
                break;
            case ChangeFileAction change:
                json.WriteStartObject("cdc");
                json.WriteString("path", change.Path);
                json.Map("partitionValues", change.PartitionValues);
                json.WriteNumber("size", change.Size);
                json.WriteBoolean("dataChange", false);
                break;
            default:
                throw new ArgumentException($"A commit cannot hold a {action.GetType().Name}.", nameof(action));
        }
    }

    private static void WriteMetadata(MetadataAction metadata, Utf8JsonWriter json)
    {
        json.WriteString("id", metadata.Id);
        json.Text("name", metadata.Name);
        json.Text("description", metadata.Description);
        json.WriteStartObject("format");
        json.WriteString("provider", metadata.Provider);
        json.Map("options", metadata.FormatOptions);
        json.WriteEndObject();
        json.WriteString("schemaString", metadata.SchemaString);
        json.Texts("partitionColumns", metadata.PartitionColumns);
        json.Map("configuration", metadata.Configuration);
        json.Number("createdTime", metadata.CreatedTime);
    }

    private static void WriteAdd(AddAction add, Utf8JsonWriter json)
    {
        json.WriteString("path", add.Path);
        json.Map("partitionValues", add.PartitionValues);
        json.WriteNumber("size", add.Size);
        json.WriteNumber("modificationTime", add.ModificationTime);
        WriteFile(add, json);
        json.Text("clusteringProvider", add.ClusteringProvider);
    }

    private static void WriteRemove(RemoveAction remove, Utf8JsonWriter json)
    {
        json.WriteString("path", remove.Path);
        json.Number("deletionTimestamp", remove.DeletionTimestamp);
        if (remove.ExtendedFileMetadata is { } isExtended)
        {
            json.WriteBoolean("extendedFileMetadata", isExtended);
        }

        json.Map("partitionValues", remove.PartitionValues);
        json.Number("size", remove.Size);
        WriteFile(remove, json);
    }

    private static void WriteFile(FileAction file, Utf8JsonWriter json)
    {
        json.WriteBoolean("dataChange", file.DataChange);
        json.Text("stats", file.Stats);
        json.Map("tags", file.Tags);
        if (file.DeletionVector is { } vector)
        {
            json.WriteStartObject("deletionVector");
            json.WriteString("storageType", vector.StorageType);
            json.WriteString("pathOrInlineDv", vector.PathOrInlineDv);
            json.Number("offset", vector.Offset);
            json.WriteNumber("sizeInBytes", vector.SizeInBytes);
            json.WriteNumber("cardinality", vector.Cardinality);
            json.WriteEndObject();
        }

        json.Number("baseRowId", file.BaseRowId);
        json.Number("defaultRowCommitVersion", file.DefaultRowCommitVersion);
    }

    private static void Text(this Utf8JsonWriter json, string name, string? text)
    {
        if (text is not null)
        {
            json.WriteString(name, text);
        }
    }

    private static void Number(this Utf8JsonWriter json, string name, long? number)
    {
        if (number is not null)
        {
            json.WriteNumber(name, number.Value);
        }
    }

    private static void Texts(this Utf8JsonWriter json, string name, IReadOnlyList<string>? texts)
    {
        if (texts is null)
        {
            return;
        }

        json.WriteStartArray(name);
        foreach (string text in texts)
        {
            json.WriteStringValue(text);
        }

        json.WriteEndArray();
    }

    private static void Map(this Utf8JsonWriter json, string name, IReadOnlyDictionary<string, string?>? map)
    {
        if (map is null)
        {
            return;
        }

        json.WriteStartObject(name);
        foreach ((string key, string? value) in map)
        {
            json.WriteString(key, value);
        }

        json.WriteEndObject();
    }
}

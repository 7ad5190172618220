using System.Text.Json.Nodes;
using JsonValue = System.Text.Json.Nodes.JsonValue;

namespace LakeEtl.Engine.Tables.Delta.Log;

/// <summary>This is a line of a commit, or a row of a checkpoint. Times are milliseconds since 1970.</summary>
public abstract record DeltaAction;

public sealed record ProtocolAction(int MinReaderVersion, int MinWriterVersion) : DeltaAction
{
    /// <summary>They are null below reader version 3, and are then left out of the log.</summary>
    public IReadOnlyList<string>? ReaderFeatures { get; init; }

    /// <summary>They are null below writer version 7.</summary>
    public IReadOnlyList<string>? WriterFeatures { get; init; }
}

/// <param name="PartitionColumns">By their logical names.</param>
public sealed record MetadataAction(
    string Id,
    string SchemaString,
    IReadOnlyList<string> PartitionColumns,
    IReadOnlyDictionary<string, string?> Configuration) : DeltaAction
{
    public string? Name { get; init; }

    public string? Description { get; init; }

    public long? CreatedTime { get; init; }

    public string Provider { get; init; } = "parquet";

    public IReadOnlyDictionary<string, string?> FormatOptions { get; init; } = new Dictionary<string, string?>();

    /// <summary>Gives a table property, or null. As in Spark, letter case doesn't matter.</summary>
    public string? Property(string name) =>
        Configuration.FirstOrDefault(pair => pair.Key.Equals(name, StringComparison.OrdinalIgnoreCase)).Value;

    public bool IsEnabled(string property) => "true".Equals(Property(property), StringComparison.OrdinalIgnoreCase);
}

/// <param name="Path">As the log has it: a URI, and so percent-encoded. See <see cref="DeltaPaths"/>.</param>
public abstract record FileAction(string Path) : DeltaAction
{
    public bool DataChange { get; init; } = true;

    /// <summary>This is JSON text.</summary>
    public string? Stats { get; init; }

    public IReadOnlyDictionary<string, string?>? Tags { get; init; }

    public DeletionVector? DeletionVector { get; init; }

    public long? BaseRowId { get; init; }

    public long? DefaultRowCommitVersion { get; init; }

    /// <summary>It is equal for the actions that speak of one file with one deletion vector.</summary>
    public string Identity =>
        DeletionVector is null ? DeltaPaths.Canonical(Path) : $"{DeltaPaths.Canonical(Path)}\0{DeletionVector.Id}";
}

/// <param name="PartitionValues">By the columns' physical names.</param>
public sealed record AddAction(
    string Path,
    IReadOnlyDictionary<string, string?> PartitionValues,
    long Size,
    long ModificationTime) : FileAction(Path)
{
    public string? ClusteringProvider { get; init; }

    /// <summary>Gives the action that takes this file out of the table.</summary>
    public RemoveAction ToRemove(long deletionTimestamp, bool dataChange = true) => new(Path)
    {
        DeletionTimestamp = deletionTimestamp,
        DataChange = dataChange,
        ExtendedFileMetadata = true,
        PartitionValues = PartitionValues,
        Size = Size,

        // The protocol wants the row count wherever a deletion vector is.
        Stats = DeletionVector is null ? null : Stats,
        Tags = Tags,
        DeletionVector = DeletionVector,
        BaseRowId = BaseRowId,
        DefaultRowCommitVersion = DefaultRowCommitVersion,
    };
}

public sealed record RemoveAction(string Path) : FileAction(Path)
{
    public long? DeletionTimestamp { get; init; }

    public bool? ExtendedFileMetadata { get; init; }

    public IReadOnlyDictionary<string, string?>? PartitionValues { get; init; }

    public long? Size { get; init; }
}

/// <summary>This is a file of the change feed. It is no part of a snapshot.</summary>
public sealed record ChangeFileAction(string Path, IReadOnlyDictionary<string, string?> PartitionValues, long Size)
    : DeltaAction;

public sealed record TransactionAction(string AppId, long Version) : DeltaAction
{
    public long? LastUpdated { get; init; }
}

public sealed record DomainMetadataAction(string Domain, string Configuration, bool Removed) : DeltaAction;

/// <summary>This is a file in <c>_sidecars</c> that holds some of a V2 checkpoint's file actions.</summary>
public sealed record SidecarAction(string Path) : DeltaAction;

/// <summary>This is whatever a writer cared to say of its commit.</summary>
public sealed record CommitInfoAction(JsonObject Content) : DeltaAction
{
    public const string LoadIdField = "lakeetlLoadId";

    /// <summary>
    /// Says how many actions follow it. Nothing else shows that a commit was cut off between two lines.
    /// </summary>
    public const string ActionCountField = "lakeetlActions";

    public long? Timestamp => Number("timestamp");

    public long? InCommitTimestamp => Number("inCommitTimestamp");

    public string? Operation => Text("operation");

    public string? Text(string name) => Content[name] is JsonValue value && value.TryGetValue(out string? text)
        ? text
        : null;

    public long? Number(string name) => Content[name] is JsonValue value && value.TryGetValue(out long number)
        ? number
        : null;
}

/// <summary>Says where to find the positions of a file's deleted rows.</summary>
/// <param name="StorageType"><c>u</c> for a file in the table, <c>p</c> for a path, <c>i</c> for inline.</param>
public sealed record DeletionVector(
    string StorageType, string PathOrInlineDv, int? Offset, int SizeInBytes, long Cardinality)
{
    public string Id => Offset is null ? StorageType + PathOrInlineDv : $"{StorageType}{PathOrInlineDv}@{Offset}";
}

using System.Text.Json;

namespace LakeEtl.Engine.Clusters.Api;

// These are the parts of the REST API's JSON that are used. The names on the wire are in snake case.

/// <summary>A SQL warehouse as the workspace describes it.</summary>
public sealed record ClusterInfo(
    string Id, string Name, string? State, string? ClusterSize, int AutoStopMins, WarehouseHealth? Health);

public sealed record WarehouseHealth(string? Summary);

internal sealed record WarehousePage(ClusterInfo[]? Warehouses, string? NextPageToken);

internal sealed record CreatedWarehouse(string Id);

/// <param name="ErrorCode">A name, or from some parts of the service a number.</param>
internal sealed record ServiceError(JsonElement? ErrorCode, string? Message);

/// <param name="Value">It is null for SQL's NULL.</param>
internal sealed record StatementParameter(string Name, string? Value);

internal sealed record StatementReply(
    string StatementId, StatementStatus? Status, ResultManifest? Manifest, ResultChunk? Result);

internal sealed record StatementStatus(string? State, ServiceError? Error);

internal sealed record ResultManifest(ResultSchema? Schema, int TotalChunkCount, long? TotalRowCount, bool Truncated);

internal sealed record ResultSchema(SparkColumn[]? Columns);

internal sealed record SparkColumn(string Name, string TypeText);

internal sealed record ResultChunk(string?[][]? DataArray, ChunkLink[]? ExternalLinks);

/// <summary>
/// This is no record, because a record's text would show the link and its headers, which are credentials.
/// </summary>
internal sealed class ChunkLink
{
    public required Uri ExternalLink { get; init; }

    public int ChunkIndex { get; init; }

    public DateTimeOffset? Expiration { get; init; }

    public Dictionary<string, string>? HttpHeaders { get; init; }
}

using System.Globalization;
using System.Text.Json.Nodes;
using LakeEtl.Engine.Tables.Delta.Log;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>Says what a load says of itself: in the table's history, and under -WhatIf.</summary>
internal sealed class LoadDescription(StagedLoad load, Definition definition, RowCounts counts)
{
    private ChangeRequest Request => load.Request;

    private IReadOnlyList<string> Partitions => definition.Metadata.PartitionColumns;

    /// <summary>The commit is described in Spark's words, which Databricks and Fabric show.</summary>
    public JsonObject CommitInfo()
    {
        JsonObject info = Request.MatchesByKey ? OfMerge() : OfWrite();
        if (Request.Entry is { } entry)
        {
            info[CommitInfoAction.LoadIdField] = entry.LoadId;
        }

        return info;
    }

    /// <param name="version">It is null if nothing would be committed.</param>
    public IEnumerable<string> Steps(long? version, IReadOnlyList<FileOutcome> removed)
    {
        if (definition.IsChanged)
        {
            IEnumerable<string> columns = definition.Layout.Schema.Fields.Select(field => $"{field.Name} {field.Type}");
            string verb = version == 0 ? "Create" : "Change";
            string partitions = Partitions.Count == 0 ? "" : $", partitioned by {string.Join(", ", Partitions)}";
            yield return $"{verb} the table {Request.Table} ({string.Join(", ", columns)}){partitions}";
        }

        if (removed.Count > 0)
        {
            int rewritten = removed.Count(file => file.IsRewritten);
            yield return $"Remove {removed.Count} file(s), and copy rows from {rewritten} of them";
        }

        yield return version is null ? "Commit nothing, since nothing changes" : $"Commit version {version}";
    }

    private static string Text(long number) => number.ToString(CultureInfo.InvariantCulture);

    private JsonObject OfWrite() => new()
    {
        ["operation"] = "WRITE",
        ["operationParameters"] = new JsonObject
        {
            ["mode"] = Request.RemovesOldRows ? "Overwrite" : "Append",
            ["partitionBy"] = new JsonArray([.. Partitions.Select(name => (JsonNode)name)]).ToJsonString(),
        },
        ["operationMetrics"] = new JsonObject { ["numOutputRows"] = Text(counts.Inserted) },
        ["isBlindAppend"] = !Request.RemovesOldRows && !definition.NeedsAllFilesAgain,
    };

    private JsonObject OfMerge() => new()
    {
        ["operation"] = "MERGE",
        ["operationParameters"] = new JsonObject(),
        ["operationMetrics"] = new JsonObject
        {
            ["numSourceRows"] = Text(load.RowCount),
            ["numTargetRowsInserted"] = Text(counts.Inserted),
            ["numTargetRowsUpdated"] = Text(counts.Updated),
            ["numTargetRowsDeleted"] = Text(counts.Deleted ?? 0),
        },
        ["isBlindAppend"] = false,
    };
}

using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using LakeEtl.Engine.Formats.Parquet;
using LakeEtl.Engine.Tables.Delta.Log;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>Writes a table's whole state as one classic checkpoint, in the form that Spark gives it.</summary>
internal static class CheckpointWriter
{
    private const int UsualInterval = 10;
    private const int BatchRows = 1024;
    private const string Texts = "map<string,string>";

    private const string Vector =
        "deletionVector:struct<storageType:string,pathOrInlineDv:string,offset:int,sizeInBytes:int,cardinality:long>,"
        + "baseRowId:long,defaultRowCommitVersion:long";

    private static readonly LakeType Row = TypeSyntax.Parse(
        "struct<txn:struct<appId:string,version:long,lastUpdated:long>,"
        + $"add:struct<path:string,partitionValues:{Texts},size:long,modificationTime:long,dataChange:bool,"
        + $"tags:{Texts},{Vector},clusteringProvider:string,stats:string>,"
        + "remove:struct<path:string,deletionTimestamp:long,dataChange:bool,extendedFileMetadata:bool,"
        + $"partitionValues:{Texts},size:long,{Vector}>,"
        + $"metaData:struct<id:string,name:string,description:string,format:struct<provider:string,options:{Texts}>,"
        + $"schemaString:string,partitionColumns:list<string>,configuration:{Texts},createdTime:long>,"
        + "protocol:struct<minReaderVersion:int,minWriterVersion:int,"
        + "readerFeatures:list<string>,writerFeatures:list<string>>,"
        + "domainMetadata:struct<domain:string,configuration:string,removed:bool>>");

    /// <summary>This never fails, since the commit has happened and the table is whole without a checkpoint.</summary>
    /// <param name="before">The table as it was just before that version, or at it.</param>
    public static void WriteIfDue(DeltaSnapshot? before, long version, RunContext context)
    {
        if (before is null)
        {
            return;
        }

        try
        {
            if (IsDue(before, version, context))
            {
                Write(DeltaSnapshot.Open(DeltaLog.List(before.Table, context.Cancellation), version, context), context);
            }
        }
        catch (Exception error) when (error is LakeException or IOException or UnauthorizedAccessException)
        {
            context.Warn(
                $"Version {version} of '{before.Table}' is written, but not its checkpoint, which only makes the table "
                + $"quicker to open. A later load tries again. {FullDisk.MessageOf(error)}");
        }
    }

    // A checkpoint that was missed is made up for, but not by every writer that follows while it is under way.
    // One of ours also sets delta-rs right, since it has no file that was removed in any spelling.
    private static bool IsDue(DeltaSnapshot before, long version, RunContext context)
    {
        long interval = before.Metadata.Number("delta.checkpointInterval") is > 0 and long own ? own : UsualInterval;
        return new WriterFeatures(before).TakesOurCheckpoints
            && (version % interval == 0
                || (version - (before.CheckpointVersion ?? 0)) / 2 > interval
                || before.MisleadsDeltaRs(context));
    }

    private static void Write(DeltaSnapshot table, RunContext context)
    {
        LakePath folder = DeltaLog.FolderOf(table.Table);
        long size;
        try
        {
            string key = folder.Child(LogFileName.Checkpoint(table.Version)).Key;
            using PendingFile file = folder.Storage.Create(key, overwrite: false, context.Cancellation);

            // Fabric's SQL endpoint has failed on checkpoints with dictionaries.
            var options = new ParquetOptions { UsesDictionaries = false };
            IEnumerable<Batch> batches = StateOf(table, context).Chunk(BatchRows).Select(ToBatch);
            size = ParquetWriter.Write(Row.Fields, batches, file.Content, options, context);
            file.CommitDurably();
        }
        catch (LakeException error) when (error.Id == StorageErrors.PathExists)
        {
            return;
        }

        // Synapse serverless fails on a long one, so it has only what the protocol demands.
        string hint = folder.Child(LogFileName.LastCheckpoint).Key;
        using PendingFile pointer = folder.Storage.Create(hint, overwrite: true, context.Cancellation);
        var content = new JsonObject { ["version"] = table.Version, ["size"] = size };
        pointer.Content.Write(Encoding.UTF8.GetBytes($"{content.ToJsonString()}\n"));
        pointer.CommitDurably();
    }

    private static IEnumerable<DeltaAction> StateOf(DeltaSnapshot table, RunContext context)
    {
        var loads = new DeltaLoadLog(table);
        long oldest = TableProperties.MillisecondsAgo(
            table.Metadata.Duration(TableProperties.DeletedFileRetention) ?? TableProperties.DefaultRetention);
        IEnumerable<DeltaAction> files = table.FilesAndTombstones(context)
            .Where(file => file is not RemoveAction { DeletionTimestamp: { } time } || time >= oldest)
            .Select(file => file is RemoveAction removal ? AsTombstone(removal) : file with { DataChange = false });
        DeltaAction[] own =
        [
            table.Protocol,
            table.Metadata,
            .. table.Transactions.Values.Where(entry => !loads.IsForgotten(entry)),
            .. table.Domains.Values,
        ];
        return own.Concat(files);
    }

    // delta-rs can write no checkpoint of its own after one in which a tombstone has a null partition value.
    private static RemoveAction AsTombstone(RemoveAction removal)
    {
        RemoveAction tombstone = removal with { DataChange = false, Stats = null, Tags = null };
        return removal.PartitionValues?.Values.Contains(null) == true
            ? tombstone with { ExtendedFileMetadata = false, PartitionValues = null }
            : tombstone;
    }

    // Through JSON, so that one writer knows the actions.
    private static Batch ToBatch(DeltaAction[] actions)
    {
        var rows = new ColumnBuilder(Row, actions.Length);
        var line = new ByteBuffer();
        using var json = new Utf8JsonWriter(line, ActionWriter.Options);
        foreach (DeltaAction action in actions)
        {
            line.Clear();
            json.Reset();
            ActionWriter.Write(action, json);
            json.Flush();
            if (ValueParser.TryAppend(line.Span, rows) is { } reason)
            {
                throw DeltaErrors.DamagedDeltaLog.With($"An action in its log {reason}.");
            }
        }

        return new Batch(rows.Build().Children, actions.Length);
    }
}

using LakeEtl.Engine.Clusters.Sql;
using LakeEtl.Engine.Formats.Parquet;
using LakeEtl.Engine.Formats.Parquet.Metadata;
using LakeEtl.Engine.Tables.Files;

namespace LakeEtl.Engine.Clusters;

/// <summary>A Parquet export whose files the cluster writes. This machine only moves them into place.</summary>
public static class ClusterExport
{
    private const int MostPartitions = 1000;

    /// <summary>
    /// Returns null and does nothing if the rows must come here, as for a local target or a step that Spark can't run.
    /// </summary>
    public static ExportOutcome? TryRun(Frame input, ExportTarget target, ParquetFormat format, RunContext context)
    {
        if (input.Runner is null || !SparkFiles.IsReachable(target.Path))
        {
            return null;
        }

        string codec = format.Options.Compression switch
        {
            ParquetCompression.None => "uncompressed",
            ParquetCompression.Brotli =>
                throw ClusterErrors.NotSupportedOnCluster.With(
                    "A cluster can't write Brotli. Choose another -Compression, such as Zstd."),
            var other => other.ToString().ToLowerInvariant(),
        };

        // Compiling can read every file, so an export that is refused or skipped ends before it.
        if (!FileExport.Check(target, format.Extension, context))
        {
            return ExportOutcome.Nothing;
        }

        var request =
            new ReadRequest { Text = TextDemand.By(column => TextUse.When(IsRespelledPartition(column, target))) };
        if (ClusterPlan.Compile(input, request, context, out _) is not { } plan || plan.Query == SparkQuery.Nothing)
        {
            return null;
        }

        bool isFolder = target.Path.Storage.Find(target.Path.Key, context.Cancellation)?.IsDirectory ?? target.IsFolder;
        LakeSchema keys = Partitioner.FolderColumns(new BatchStream(plan.Query.Schema, []), target.PartitionBy);
        if (format.IsPortable && plan.Query.Schema.Except(keys).FirstOrDefault(NeedsFooterNote) is { } typed)
        {
            context.Warn(
                $"The rows are being downloaded from '{plan.Cluster.Info.Name}' and written from this machine, because "
                + $"a cluster has no portable form for '{typed.Name}', which is {typed.Type}. "
                + "The cluster writes the files if you do without Export-LakeParquet -Portable.");
            return null;
        }

        var names = new FolderNames([]) { PortableColumns = format.IsPortable ? keys : null };
        long WriteParts(LakePath folder) => keys.Count == 0
            ? Write(plan, folder, codec, !isFolder, context)
            : WritePartitions(plan, keys, names, folder, codec, context);
        return FileExport.Run(target, format, keys, WriteParts, context);
    }

    private static bool NeedsFooterNote(LakeField column) => column.Type.HasLeaf(PortableTypes.IsStoredAsAnother);

    private static bool IsRespelledPartition(LakeField column, ExportTarget target) =>
        column is { Type.IsNumber: true, LostSpelling: not null }
        && target.PartitionBy.Contains(column.Name, ColumnNames.Comparer);

    private static long Write(ClusterPlan plan, LakePath folder, string codec, bool asOneFile, RunContext context)
    {
        plan.Write(folder, codec, context, asOneFile);
        return plan.ReadBack(folder).Aggregate("Counting the rows", ["count(*)"], context)[0];
    }

    // Spark SQL writes no partitions into a bare folder. The plan runs once, sorted, so that each partition's statement
    // reads little of the copy.
    private static long WritePartitions(
        ClusterPlan plan, LakeSchema keys, FolderNames names, LakePath folder, string codec, RunContext context)
    {
        string[] columns = [.. keys.Names.Select(SparkQuery.Column)];
        LakePath copy = folder.Parent.Child("sorted");
        string keyList = string.Join(", ", columns);
        SparkQuery ordered = plan.Query.Select(plan.Query.Schema, plan.Query.Columns, $" ORDER BY {keyList}");
        long rows = Write(plan with { Query = ordered }, copy, "snappy", asOneFile: false, context);
        ClusterPlan sorted = plan.ReadBack(copy);
        ClusterPlan grouped = sorted with { Query = sorted.Query.Select(keys, columns, $" GROUP BY {keyList}") };
        using BatchStream distinct = grouped.Download(new ReadRequest(Limit: MostPartitions + 1), context);
        Batch[] batches = [.. distinct.Batches];
        if (batches.Sum(batch => batch.RowCount) > MostPartitions)
        {
            throw ClusterErrors.NotSupportedOnCluster.With(
                $"-PartitionBy gives more than {MostPartitions} folders, and a cluster runs a statement for each. "
                + "Partition by fewer or coarser columns.");
        }

        var rest = new LakeSchema(plan.Query.Schema.Where(field => keys.IndexOf(field.Name) < 0));
        foreach ((Batch batch, int row) in batches.SelectMany(batch =>
            Enumerable.Range(0, batch.RowCount).Select(row => (batch, row))))
        {
            string filter =
                string.Join(" AND ", columns.Select((column, i) => $"{column} <=> {SparkSql.Value(batch[i], row)}"));
            string partition =
                string.Join('/', keys.Select((key, i) => names.NameOf(i, key.Name, ValueText.Format(batch[i], row))));
            (sorted with
            {
                Query = sorted.Query.Select(rest, rest.Names.Select(SparkQuery.Column), $" WHERE {filter}"),
            }).Write(folder.Child(partition), codec, context);
        }

        return rows;
    }
}

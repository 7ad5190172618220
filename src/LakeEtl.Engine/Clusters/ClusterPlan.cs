using System.Globalization;
using Apache.Arrow;
using Apache.Arrow.Ipc;
using LakeEtl.Engine.Clusters.Api;
using LakeEtl.Engine.Clusters.Sql;
using LakeEtl.Engine.Data.Arrow;

namespace LakeEtl.Engine.Clusters;

/// <summary>The first step of a plan that Spark cannot run.</summary>
/// <param name="Reason">The words complete "because ...".</param>
internal sealed record LocalStep(Frame Step, string Reason);

/// <summary>A query on its cluster, and the ways to run it.</summary>
internal sealed record ClusterPlan(Cluster Cluster, SparkQuery Query)
{
    /// <summary>
    /// The whole plan as one query. Null if it doesn't start on a cluster, or has a step that must run here.
    /// </summary>
    public static ClusterPlan? Compile(Frame plan, ReadRequest request, RunContext context, out LocalStep? obstacle)
    {
        obstacle = null;
        if (plan.Runner is not ClusterFrame source)
        {
            return null;
        }

        var compiler = new PlanCompiler(source, context);
        SparkQuery? query = compiler.Compile(plan, request);
        obstacle = compiler.Obstacle;
        return query is null ? null : new ClusterPlan(source.Cluster, query);
    }

    /// <summary>The columns that Spark gives the query, without reading its rows.</summary>
    public SparkColumn[] Describe(RunContext context) =>
        Statement.Run(
            Cluster,
            "Finding the columns",
            $"SELECT * FROM {Query.AsTable} WHERE false",
            Query.Parameters,
            context).Manifest?.Schema?.Columns
        ?? [];

    /// <summary>The statement runs when the first row is asked for.</summary>
    public BatchStream Download(ReadRequest request, RunContext context)
    {
        var schema = new LakeSchema(Query.Schema.Where(field => request.Includes(field.Name)));
        SparkQuery wanted = schema.Count == Query.Schema.Count
            ? Query
            : Query.Select(schema, schema.Names.Select(SparkQuery.Column));
        long? limit = request.Limit <= int.MaxValue ? request.Limit : null;
        IEnumerable<Batch> batches = limit == 0 || Query == SparkQuery.Nothing
            ? []
            : (this with { Query = wanted.Limit(limit) }).ReadBatches(limit, context);
        return new BatchStream(schema, batches)
        {
            OmittedColumns = [.. Query.Omitted, .. Query.Schema.Names.Except(schema.Names)],
        };
    }

    /// <summary>Replaces what the folder holds with the rows, as Parquet files.</summary>
    /// <param name="codec">The compression, in Spark's spelling.</param>
    public void Write(LakePath folder, string codec, RunContext context, bool asOneFile = false)
    {
        string address = SparkSql.Text(SparkFiles.AddressOf(folder));
        string calendar = string.Join(", ", SparkSql.RebaseOptions.Select(option => $"'{option}' = 'CORRECTED'"));
        string options = $"'compression' = {SparkSql.Text(codec)}, {calendar}";
        string rows = asOneFile ? $"SELECT /*+ COALESCE(1) */ * FROM {Query.AsTable}" : Query.Sql;
        string sql = $"INSERT OVERWRITE DIRECTORY {address} USING PARQUET OPTIONS ({options}) {rows}";
        Statement.Run(Cluster, "Writing Parquet files", sql, Query.Parameters, context);
        FinishReads(context);
    }

    /// <summary>
    /// Reads the rows that <see cref="Write"/> put into the folder. It avoids read_files, which may skip a folder below
    /// a hidden one.
    /// </summary>
    public ClusterPlan ReadBack(LakePath folder) =>
        this with
        {
            Query = new SparkQuery($"SELECT * FROM parquet.{SparkSql.Name(SparkFiles.GlobOf(folder))}", Query.Schema),
        };

    /// <summary>Computes whole numbers over all the rows, such as a count. A null counts as 0.</summary>
    public long[] Aggregate(string activity, IEnumerable<string> aggregates, RunContext context)
    {
        string sql = $"SELECT {string.Join(", ", aggregates)} FROM {Query.AsTable}";
        StatementReply reply = Statement.Run(Cluster, activity, sql, Query.Parameters, context);
        return reply.Result?.DataArray is [var values]
            ? [.. values.Select(value => long.Parse(value ?? "0", CultureInfo.InvariantCulture))]
            : throw Statement.Lost(reply.StatementId);
    }

    private IEnumerable<Batch> ReadBatches(long? limit, RunContext context)
    {
        StatementReply reply =
            Statement.Run(Cluster, "Running the pipeline", Query.Sql, Query.Parameters, context, asArrow: true);
        long? expected = reply.Manifest?.TotalRowCount;
        long rows = 0;
        foreach (Batch batch in new ResultChunks(Cluster.Workspace, reply, context)
            .Download()
            .SelectMany(chunk => Decode(chunk, reply)))
        {
            long before = rows;
            rows += batch.RowCount;
            context.Progress(
                $"Downloading from '{Cluster.Info.Name}'",
                FormattableString.Invariant($"{rows:N0} rows"),
                (double)rows / expected);

            // A guid or a time comes as text, and a nested value may.
            yield return new Batch(
                [.. Query.Schema.Select((
                    field, i) => ColumnConversion.Convert(batch[i], field.Type, (row, value, reason) =>
                        DataErrors.DoesNotFit(
                            $"Row {before + row + 1}",
                            field.Name,
                            value,
                            reason,
                            "Cast the column to a string with Invoke-LakeQuery.")))],
                batch.RowCount);
        }

        if (rows != expected)
        {
            throw ClusterErrors.ResultTruncated.With(
                $"Statement {reply.StatementId} has {expected} rows, but {rows} arrived. Run the command again.");
        }

        if (rows != limit)
        {
            FinishReads(context);
        }
    }

    private void FinishReads(RunContext context)
    {
        foreach (ClusterRead read in Query.Reads.Distinct())
        {
            read.Finish(context);
        }
    }

    private static List<Batch> Decode(byte[] chunk, StatementReply reply)
    {
        var batches = new List<Batch>();
        try
        {
            using var reader = new ArrowStreamReader(chunk);
            ArrowImport? import = null;
            while (chunk.Length > 0 && reader.ReadNextRecordBatch() is RecordBatch records)
            {
                using (records)
                {
                    batches.Add((import ??= new ArrowImport(records.Schema)).Convert(records));
                }
            }
        }
        catch (Exception error)
            when (error is InvalidDataException or ArgumentException or InvalidOperationException or IOException)
        {
            throw ClusterErrors.ResultLost.With(
                $"A chunk of statement {reply.StatementId} is not Arrow data. Check that no proxy alters downloads.",
                error);
        }

        return batches;
    }
}

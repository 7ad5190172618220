using System.Globalization;
using LakeEtl.Engine.Clusters.Api;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Reading;
using static LakeEtl.Engine.Clusters.Sql.SparkSql;

namespace LakeEtl.Engine.Clusters.Sql;

/// <summary>
/// A Delta table as a query. Its log is not read here, so the table may have any feature that the cluster has.
/// </summary>
internal static class SparkDeltaImport
{
    public static SparkQuery Compile(ClusterFrame frame, DeltaFrame delta, ReadRequest request, RunContext context)
    {
        string table = $"delta.{Name(SparkFiles.AddressOf(delta.Table))}{AsOf(delta)}";
        TableState? Look(bool isAwaited) =>
            isAwaited ? DeltaState.Of(DeltaLog.List(delta.Table, context.Cancellation)) : null;
        TableWatch.NoteRead(DeltaState.IdentityOf(delta.Table), Look, frame.Origin, context);
        var whole = new ClusterPlan(frame.Cluster, new SparkQuery($"SELECT * FROM {table}", LakeSchema.Empty));
        SparkColumn[] columns = frame.Once(table, () => whole.Describe(context), context);
        SparkColumn[] wanted = Array.FindAll(columns, column => request.Includes(column.Name));
        SparkType[] types = Array.ConvertAll(wanted, column => SparkType.Parse(column.TypeText, column.Name));
        var schema = new LakeSchema(wanted.Zip(types, (column, type) => new LakeField(column.Name, type.Type)));
        string list =
            SparkQuery.ListOf(wanted.Zip(types, (column, type) => type.Convert(Name(column.Name))), schema.Names);
        return new SparkQuery($"SELECT {list} FROM {table}{SparkQuery.LimitClause(delta.First)}", schema)
        {
            Omitted = [.. columns.Except(wanted).Select(column => column.Name)],
        };
    }

    private static string AsOf(DeltaFrame delta) => delta switch
    {
        { Version: { } version } => $" VERSION AS OF {Number(version)}",
        { Timestamp: { } moment } =>
            $" TIMESTAMP AS OF {Text(moment.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.ffffff'Z'", CultureInfo.InvariantCulture))}",
        _ => "",
    };
}

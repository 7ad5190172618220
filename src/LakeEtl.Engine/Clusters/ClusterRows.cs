using LakeEtl.Engine.Clusters.Sql;
using LakeEtl.Engine.Tables.TSql;

namespace LakeEtl.Engine.Clusters;

/// <summary>
/// A load's rows as Parquet files that the cluster writes to the staging folder, in forms that every pool is documented
/// to read.
/// </summary>
internal sealed class ClusterRows(ClusterPlan plan, bool needsHexBinary) : RemoteRows
{
    // Spark stores narrower decimals as integers.
    private const int FixedLengthPrecision = 19;
    private const string HexPrefix = "0x";

    public override LakeSchema Schema { get; } =
        new(plan.Query.Schema.Select(field => field.Type.IsNested ? field.WithType(LakeType.String) : field));

    /// <summary>The result is null if the plan is not on a cluster, or has a step that must run here.</summary>
    public static ClusterRows? For(Frame input, TextDemand text, bool needsHexBinary, RunContext context)
    {
        ClusterPlan? plan = ClusterPlan.Compile(input, new ReadRequest { Text = text }, context, out _);
        return plan is null || plan.Query == SparkQuery.Nothing ? null : new ClusterRows(plan, needsHexBinary);
    }

    public override RemoteFiles Provide(Func<LakePath> stagingFolder, RunContext context)
    {
        LakePath folder = stagingFolder();
        SparkQuery stored = plan.Query.Change(Store);
        var inFiles =
            new LakeSchema(stored.Schema.Select((field, i) => new LakeField(RowTransfer.ColumnName(i), field.Type)));
        ClusterPlan staged = plan with { Query = stored.Select(inFiles, stored.Columns) };
        staged.Write(folder, "snappy", context);

        // The files are measured, so that the numbers are those of the rows that were written.
        IEnumerable<string> measures = inFiles.Zip(staged.Query.Columns, MeasuresOf).SelectMany(column => column);
        long[] found =
            staged.ReadBack(folder).Aggregate("Measuring the staged rows", ["count(*)", .. measures], context);
        long rowCount = found[0];
        return new RemoteFiles(folder, rowCount, [.. found[1..].Chunk(2).Select(Describe)]);

        RemoteColumn Describe(long[] measured, int i)
        {
            (LakeType type, long count, long extreme) = (inFiles[i].Type, measured[0], measured[1]);
            bool isHex = IsHex(Schema[i].Type);
            long longest = isHex ? Math.Max(extreme - HexPrefix.Length, 0) / 2 : extreme;
            return new RemoteColumn(inFiles[i].Name, i, isHex ? null : StoredAs(type, Schema[i].Type))
            {
                IsHex = isHex,
                NullCount = rowCount - count,
                MaxBytes = type.Width == 0 ? longest : 0,
                Earliest = type.Kind == LakeKind.Date ? DateBefore1970(extreme) : null,
            };
        }
    }

    /// <summary>The number of values, and the longest text or the earliest date. Timestamps are text here.</summary>
    private static string[] MeasuresOf(LakeField field, string column)
    {
        string extreme = field.Type switch
        {
            { Width: 0 } => $"max(octet_length({column}))",
            { Kind: LakeKind.Date } => $"min(unix_date({column}))",
            _ => "0",
        };
        return [$"count({column})", extreme];
    }

    private static DateTime? DateBefore1970(long day) => day < 0 ? ClrValues.ToDate((int)day) : null;

    private bool IsHex(LakeType type) => needsHexBinary && type.Kind == LakeKind.Binary;

    // How Spark stores a timestamp depends on the workspace's settings.
    private (string Expression, LakeType Type) Store(LakeField field, string value)
    {
        switch (field.Type.Kind)
        {
            case LakeKind.Time or LakeKind.Timestamp or LakeKind.TimestampTz or LakeKind.Guid or LakeKind.Struct
                or LakeKind.List:
                return (SparkConversion.TextOf(value, field.Type), LakeType.String);
            case LakeKind.Binary when IsHex(field.Type):
                return ($"CASE WHEN {value} IS NOT NULL THEN concat('{HexPrefix}', hex({value})) END", LakeType.String);
            case LakeKind.Decimal when field.Type.Precision < FixedLengthPrecision:
                var wide = LakeType.Decimal(FixedLengthPrecision, field.Type.Scale);
                return ($"CAST({value} AS {SparkSql.Type(wide)})", wide);
            case LakeKind.Double:
                var finite = new Converted(value, $"abs({value}) < CAST('Infinity' AS DOUBLE)");
                return (
                    finite.OrFail(
                        value,
                        field,
                        "is not a number that a table can hold. Filter such rows out, or make the value null."),
                    field.Type);
            default:
                return (value, field.Type);
        }
    }

    private static SqlColumnType? StoredAs(LakeType inFiles, LakeType own) => inFiles switch
    {
        _ when inFiles.Equals(own) => null,
        { Kind: LakeKind.Decimal } => new SqlColumnType("decimal", inFiles.Precision, inFiles.Scale),
        _ => new SqlColumnType("varchar", SqlColumnType.Max),
    };
}

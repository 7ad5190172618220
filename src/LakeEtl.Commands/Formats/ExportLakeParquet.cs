using LakeEtl.Engine.Clusters;
using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Formats.Parquet;
using LakeEtl.Engine.Tables.Files;

namespace LakeEtl.Commands.Formats;

[Cmdlet(VerbsData.Export, "LakeParquet", SupportsShouldProcess = true)]
[OutputType(typeof(LakeExportResult))]
public sealed class ExportLakeParquet : ExportFileCmdlet
{
    private const string Auto = nameof(Auto);

    [Parameter]
    [ValidateSet("Snappy", "None", "Gzip", "Zstd", "Brotli", "Lz4")]
    public string Compression { get; set; } = nameof(ParquetCompression.Snappy);

    [Parameter]
    [ValidateSet(Auto, "Microseconds", "Nanoseconds", "Int96")]
    public string TimestampUnit { get; set; } = Auto;

    [Parameter]
    public SwitchParameter Portable { get; set; }

    private protected override ExportFormat CreateFormat(ExportTarget target)
    {
        ParquetCompression compression = Enum.Parse<ParquetCompression>(Compression, ignoreCase: true);
        ParquetTimestamps? unit =
            Enum.TryParse(TimestampUnit, ignoreCase: true, out ParquetTimestamps chosen) ? chosen : null;
        string? refused = compression == ParquetCompression.Brotli ? "-Compression Brotli"
            : unit == ParquetTimestamps.Nanoseconds ? "-TimestampUnit Nanoseconds"
            : null;
        return Portable && refused is not null
            ? throw CommandErrors.InvalidArgument.With(
                $"Spark cannot read files that are written with {refused}. Leave out that or -Portable.")
            : new ParquetFormat(compression, unit, Portable);
    }

    private protected override ExportOutcome Export(Frame input, ExportTarget target, ExportFormat format)
    {
        if (input.Runner is not null && IsBound(nameof(TimestampUnit)))
        {
            throw ClusterErrors.NotSupportedOnCluster.With(
                "-TimestampUnit does not go with -Cluster, where Spark chooses the unit. Leave one of them out.");
        }

        return ClusterExport.TryRun(input, target, (ParquetFormat)format, Run) ?? base.Export(input, target, format);
    }
}

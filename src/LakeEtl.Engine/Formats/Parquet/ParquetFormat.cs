using System.Runtime.CompilerServices;
using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Formats.Parquet.Writing;

namespace LakeEtl.Engine.Formats.Parquet;

/// <param name="timestamps">Null to give each column the first form that holds all of its values.</param>
/// <param name="isPortable">Whether to use only the types and folder names that Spark, Synapse and Fabric read.</param>
public sealed class ParquetFormat(
    ParquetCompression compression, ParquetTimestamps? timestamps = null, bool isPortable = false) : ExportFormat
{
    private const int SpoolBytes = 16 * 1024 * 1024;

    private LakeSchema _fileColumns = LakeSchema.Empty;

    public ParquetOptions Options { get; private set; } =
        new() { Compression = compression, Timestamps = timestamps ?? default, IsPortable = isPortable };

    public override bool IsPortable => isPortable;

    /// <summary>The extension is the one that Spark gives.</summary>
    public override string Extension => compression switch
    {
        ParquetCompression.None => ".parquet",
        ParquetCompression.Gzip => ".gz.parquet",
        ParquetCompression.Brotli => ".br.parquet",
        _ => $".{compression.ToString().ToLowerInvariant()}.parquet",
    };

    public override BatchStream Prepare(BatchStream rows, LakeSchema folderColumns, RunContext context)
    {
        Options = Options with { FolderColumns = folderColumns };
        _fileColumns = new LakeSchema(rows.Schema.Where(field => folderColumns.IndexOf(field.Name) < 0));
        int[] clocks =
        [
            .. _fileColumns
                .Where(field => field.Type.HasLeaf(HasUnit))
                .Select(field => rows.Schema.IndexOf(field.Name)),
        ];
        if (timestamps is not null
            || Array.TrueForAll(clocks, index => rows.Schema[index].TickStep % TimeSpan.TicksPerMicrosecond == 0))
        {
            return rows;
        }

        var spool = new BatchSpool(SpoolBytes);
        try
        {
            var needs = new Needs[rows.Schema.Count];
            var waiting = new Queue<PackedBatch>(rows.Batches
                .SelectInOrder(batch => (Packed: spool.Add(batch), Batch: batch), context)
                .Select(added =>
                {
                    Array.ForEach(clocks, index => needs[index] |= NeedsOf(added.Batch[index]));
                    return added.Packed;
                }));
            Dictionary<string, ParquetTimestamps> chosen = clocks.ToDictionary(
                index => rows.Schema[index].Name, index => Choose(rows.Schema[index].Name, needs[index], context));
            Options = Options with { TimestampsByColumn = chosen };
            return new BatchStream(
                rows.Schema, Enumerable.Range(0, waiting.Count).Select(_ => spool.Read(waiting.Dequeue())), spool);
        }
        catch
        {
            spool.Dispose();
            throw;
        }
    }

    public override void Write(LakeSchema schema, IEnumerable<Batch> batches, Stream output, RunContext context) =>
        ParquetWriter.Write(schema, batches, output, Options, context);

    public override void WarnOfResult(ExportFiles files, RunContext context)
    {
        string? warning = isPortable
            ? Portability.OfPortableExport(files, context)
            : Portability.OfUsualExport(files, new FileLayout(_fileColumns, Options), choseUnit: timestamps.HasValue);
        if (warning is not null)
        {
            context.Warn(warning);
        }
    }

    /// <summary>A portable time is text, which holds any value.</summary>
    private bool HasUnit(LakeType type) => type.HasTicks && !(isPortable && type.Kind == LakeKind.Time);

    [MethodImpl(Compile.AtOnce)]
    private Needs NeedsOf(Column column)
    {
        Needs needs = column.Children.Aggregate(Needs.Nothing, (all, child) => all | NeedsOf(child));
        foreach (long ticks in HasUnit(column.Type) ? column.WithoutNulls().Values<long>() : default)
        {
            needs |= PlainEncoder.FitsMicroseconds(ticks) ? Needs.Nothing : Needs.SeventhDecimal;
            needs |= PlainEncoder.FitsNanoseconds(ticks) ? Needs.Nothing : Needs.FarYears;
        }

        return needs;
    }

    private ParquetTimestamps Choose(string column, Needs needs, RunContext context)
    {
        if (!needs.HasFlag(Needs.SeventhDecimal))
        {
            return ParquetTimestamps.Microseconds;
        }

        ParquetTimestamps form =
            isPortable || needs.HasFlag(Needs.FarYears) ? ParquetTimestamps.Int96 : ParquetTimestamps.Nanoseconds;
        context.Verbose(
            $"Column '{column}' has values with a seventh decimal, so it is stored as {form} instead of Microseconds.");
        return form;
    }

    [Flags]
    private enum Needs
    {
        Nothing = 0,
        SeventhDecimal = 1,
        FarYears = 2,
    }
}

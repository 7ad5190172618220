using System.Collections.Concurrent;
using LakeEtl.Engine.Formats.Parquet.Writing;

namespace LakeEtl.Engine.Formats.Parquet;

/// <summary>Writes a Parquet file from start to end, encoding a few row groups at a time on other threads.</summary>
public static class ParquetWriter
{
    private const int RowGroupRows = 1024 * 1024;
    private const int FewestRowGroupBytes = 8 * 1024 * 1024;
    private const int MostBytesUnderWay = 48 * 1024 * 1024;

    /// <summary>
    /// A reader pays for each column chunk, so a wide table gets larger row groups, as far as memory allows.
    /// </summary>
    private const int ChunkBytes = 64 * 1024;
    private const int MostGroupsUnderWay = 4;

    /// <summary>What a file starts and ends with.</summary>
    internal static ReadOnlySpan<byte> Magic => "PAR1"u8;

    private static int UnderWay => Math.Clamp(ParallelWork.Workers, 2, MostGroupsUnderWay);

    /// <summary>
    /// Reads the batches and writes the stream on the caller's thread, leaves the stream open, and returns the row
    /// count.
    /// </summary>
    public static long Write(
        LakeSchema schema, IEnumerable<Batch> batches, Stream output, ParquetOptions options, RunContext context) =>
            WriteFile(schema, batches, output, options, context).RowCount;

    /// <summary>Does what <see cref="Write"/> does, and returns the statistics too.</summary>
    public static FileStatistics WriteAndMeasure(
        LakeSchema schema, IEnumerable<Batch> batches, Stream output, ParquetOptions options, RunContext context) =>
        WriteFile(schema, batches, output, options, context).Statistics();

    private static FooterWriter WriteFile(
        LakeSchema schema, IEnumerable<Batch> batches, Stream output, ParquetOptions options, RunContext context)
    {
        var layout = new FileLayout(schema, options);
        var footer = new FooterWriter(layout, options);
        output.Write(Magic);
        if (options.HasLargeRowGroups)
        {
            new LargeRowGroups(layout, footer, output, UnderWay, context).Write(batches);
        }
        else
        {
            WriteSmallGroups(batches, layout, footer, output, context);
        }

        footer.Write(output);
        return footer;
    }

    private static void WriteSmallGroups(
        IEnumerable<Batch> batches, FileLayout layout, FooterWriter footer, Stream output, RunContext context)
    {
        var idle = new ConcurrentStack<RowGroupEncoder>();
        long groupBytes = Math.Clamp(
            (long)layout.Leaves.Count * ChunkBytes, FewestRowGroupBytes, MostBytesUnderWay / (UnderWay + 1));
        foreach (RowGroupEncoder encoded in RowGroups(batches, groupBytes).SelectInOrder(Encode, context, UnderWay))
        {
            output.Write(encoded.Bytes);
            footer.Add(encoded.Bytes.Length, encoded.RowCount, encoded.Chunks);
            idle.Push(encoded);
        }

        RowGroupEncoder Encode((IReadOnlyList<Batch> Batches, long FirstRow) group)
        {
            RowGroupEncoder encoder = idle.TryPop(out RowGroupEncoder? used) ? used : new RowGroupEncoder(layout);
            encoder.Encode(layout.Leaves, group.Batches, group.FirstRow, context.Cancellation);
            return encoder;
        }
    }

    private static IEnumerable<(IReadOnlyList<Batch> Batches, long FirstRow)> RowGroups(
        IEnumerable<Batch> batches, long bytes)
    {
        long firstRow = 1;
        foreach (IReadOnlyList<Batch> group in batches
            .Where(batch => batch.RowCount > 0)
            .GroupUpTo(RowGroupRows, bytes, batch => batch.CompactByteCount))
        {
            GarbageLimit.Enforce();
            yield return (group, firstRow);
            firstRow += group.Sum(batch => batch.RowCount);
        }
    }
}

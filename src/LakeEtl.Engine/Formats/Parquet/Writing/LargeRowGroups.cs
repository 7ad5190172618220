using System.Collections.Concurrent;

namespace LakeEtl.Engine.Formats.Parquet.Writing;

/// <summary>
/// Writes row groups that are too large to hold several of. So it gathers one at a time, and encodes its columns side
/// by side.
/// </summary>
/// <param name="underWay">How many threads may encode at once.</param>
internal sealed class LargeRowGroups(
    FileLayout layout, FooterWriter footer, Stream output, int underWay, RunContext context)
{
    private const int MostRows = 1024 * 1024;

    /// <summary>Direct Lake takes 1,000 row groups for 300 million rows. That holds for rows of 135 bytes.</summary>
    private const int MostBytes = 40 * 1024 * 1024;

    /// <summary>A column may take a third of those, since it is copied twice while it is encoded.</summary>
    private const int LargestColumnShare = 3;

    /// <summary>Smaller columns share a thread.</summary>
    private const int TaskBytes = 1024 * 1024;

    private readonly ConcurrentStack<RowGroupEncoder> _idle = new();
    private readonly List<Batch> _batches = [];
    private int _rows;
    private long _bytes;

    public void Write(IEnumerable<Batch> batches)
    {
        foreach (Batch batch in batches.Where(batch => batch.RowCount > 0))
        {
            GarbageLimit.Enforce();
            long largestColumn = batch.Columns.Max(column => (column.Compact ?? column).ByteCount);
            _batches.Add(batch);
            _rows += batch.RowCount;
            _bytes += Math.Max(batch.CompactByteCount, largestColumn * LargestColumnShare);
            if (_rows >= MostRows || _bytes >= MostBytes)
            {
                WriteGroup();
            }
        }

        if (_rows > 0)
        {
            WriteGroup();
        }
    }

    private void WriteGroup()
    {
        int leavesPerTask = (int)Math.Clamp((long)layout.Leaves.Count * TaskBytes / _bytes, 1, layout.Leaves.Count);
        var chunks = new List<EncodedChunk>();
        int length = 0;
        foreach (RowGroupEncoder part in layout.Leaves.Chunk(leavesPerTask).SelectInOrder(Encode, context, underWay))
        {
            output.Write(part.Bytes);
            chunks.AddRange(part.Chunks.Select(chunk =>
                chunk with { Start = length + chunk.Start, DataStart = length + chunk.DataStart }));
            length += part.Bytes.Length;
            _idle.Push(part);
        }

        footer.Add(length, _rows, chunks);
        _batches.Clear();
        (_rows, _bytes) = (0, 0);
    }

    private RowGroupEncoder Encode(Leaf[] leaves)
    {
        RowGroupEncoder encoder = _idle.TryPop(out RowGroupEncoder? used) ? used : new RowGroupEncoder(layout);
        encoder.Encode(leaves, _batches, footer.RowCount + 1, context.Cancellation);
        return encoder;
    }
}

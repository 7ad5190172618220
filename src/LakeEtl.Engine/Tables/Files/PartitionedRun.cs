using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Tables.Files;

/// <summary>
/// These are some rows in the order of their folders' numbers, kept as small blocks in a spool. A block's last column
/// holds those numbers.
/// </summary>
internal sealed class PartitionedRun
{
    private const int BlockBytes = 32 * 1024;

    /// <summary>
    /// Later runs read their current block again for each folder, so that the merge's memory has a ceiling.
    /// </summary>
    private const int RunsThatKeepABlock = 1024;

    private readonly Queue<PackedBatch> _blocks = new();
    private readonly BatchSpool _spool;
    private readonly bool _keepsBlock;
    private Batch? _block;
    private int _position;
    private int _lowestFolder;

    public PartitionedRun(int index, Batch rows, int[] folders, BatchSpool spool)
    {
        _spool = spool;
        _keepsBlock = index < RunsThatKeepABlock;
        RowBytes = (rows.ByteCount / rows.RowCount) + sizeof(int);
        long[] order = new long[folders.Length];
        for (int row = 0; row < order.Length; row++)
        {
            order[row] = ((long)folders[row] << 32) | (uint)row;
        }

        Array.Sort(order);
        var numbers = new Column(
            LakeType.Int, folders.Length, 0, default, default, MemoryMarshal.AsBytes<int>(folders).ToArray());
        var numbered = new Batch([.. rows.Columns, numbers], rows.RowCount);
        foreach (long[] block in order.Chunk((int)(BlockBytes / RowBytes) + 1))
        {
            _blocks.Enqueue(spool.Add(numbered.Take(Array.ConvertAll(block, entry => (int)entry))));
        }
    }

    /// <summary>This is the average size of a row.</summary>
    public long RowBytes { get; }

    /// <summary>
    /// Gives the next rows of a folder, if the run has any more. Ask for the folders in the order of their numbers.
    /// </summary>
    public bool TryTake(int folder, [NotNullWhen(true)] out Batch? block, out int start, out int count)
    {
        (block, start, count) = (null, _position, 0);
        if (folder < _lowestFolder || _blocks.Count == 0)
        {
            return false;
        }

        block = _block ?? _spool.Read(_blocks.Peek());
        ReadOnlySpan<int> rest = block.Columns[^1].Values<int>()[start..];
        count = rest.IndexOfAnyExcept(folder);
        if (count < 0)
        {
            _blocks.Dequeue();
            (count, _block, _position) = (rest.Length, null, 0);
        }
        else
        {
            (_lowestFolder, _block, _position) = (rest[count], _keepsBlock ? block : null, start + count);
        }

        return count > 0;
    }
}

using System.Buffers;
using System.Collections.Concurrent;

namespace LakeEtl.Engine.Data;

/// <summary>
/// Holds batches that must wait, such as until every row has been seen: in memory up to a budget, and past it
/// in a scratch file. Any thread may add and read.
/// </summary>
/// <param name="plainBytes">How much of the file is not compressed. Null for as much as this machine can spare.</param>
public sealed class BatchSpool(long memoryBudget = BatchSpool.DefaultMemoryBudget, long? plainBytes = null)
    : IDisposable
{
    /// <summary>Leaves room for PowerShell and a writer within the 400 MB of an Azure Automation job.</summary>
    public const long DefaultMemoryBudget = 64 * 1024 * 1024;

    // All spools share the default budget, since one pipeline may have several.
    private static long s_bytesHeld;

    private readonly Lazy<FileStream> _file = new(ScratchFile.Create);
    private readonly ConcurrentQueue<PackedBatch> _held = [];
    private readonly Lazy<long> _plainBytes = new(() => plainBytes ?? ScratchFile.CheapBytes());
    private long _bytesAdded;
    private long _bytesHeld;
    private long _fileLength;

    // A frame that a user keeps is never disposed.
    ~BatchSpool() => GiveBackBudget();

    /// <summary>Copies the batch, so its builders can be used again. Keep the result to read it back.</summary>
    public PackedBatch Add(Batch batch)
    {
        var packed = new PackedBatch(batch);
        bool isLarge = Interlocked.Add(ref _bytesAdded, packed.Length) > 2 * memoryBudget;
        if (isLarge
            || Volatile.Read(ref _bytesHeld) + packed.Length > memoryBudget
            || Volatile.Read(ref s_bytesHeld) + packed.Length > DefaultMemoryBudget)
        {
            byte[] room = ArrayPool<byte>.Shared.Rent(packed.Length);
            Spill(packed, PackedBatch.Pack(batch, room));
            ArrayPool<byte>.Shared.Return(room);
        }
        else
        {
            packed.Bytes = PackedBatch.Pack(batch, GC.AllocateUninitializedArray<byte>(packed.Length));
            CountAsHeld(packed.Length);
            _held.Enqueue(packed);
        }

        // Once most of the input is on disk, keeping its start in memory saves little time, and the target needs the
        // room.
        while (isLarge && _held.TryDequeue(out PackedBatch? early))
        {
            Spill(early, early.Bytes!);
            CountAsHeld(-early.Length);
        }

        GarbageLimit.Enforce();
        return packed;
    }

    public Batch Read(PackedBatch packed) => ReadOnto(null, packed);

    public Batch ReadOnto(Scratchpad? pad, PackedBatch packed)
    {
        GarbageLimit.Enforce();
        return packed.Unpack(packed.Bytes ?? ReadSpilled(packed, pad));
    }

    public void Dispose()
    {
        GiveBackBudget();
        GC.SuppressFinalize(this);
        if (_file.IsValueCreated)
        {
            _file.Value.Dispose();
        }
    }

    private void GiveBackBudget() => Interlocked.Add(ref s_bytesHeld, -Interlocked.Exchange(ref _bytesHeld, 0));

    private void CountAsHeld(long bytes)
    {
        Interlocked.Add(ref _bytesHeld, bytes);
        Interlocked.Add(ref s_bytesHeld, bytes);
    }

    private void Spill(PackedBatch packed, byte[] bytes)
    {
        ReadOnlySpan<byte> stored = bytes.AsSpan(0, packed.Length);
        bool isCompressed = Volatile.Read(ref _fileLength) + packed.Length > _plainBytes.Value;
        byte[] room = ArrayPool<byte>.Shared.Rent(isCompressed ? SnappyBlock.MostBytesFor(packed.Length) : 0);
        stored = isCompressed ? room.AsSpan(0, SnappyBlock.Compress(stored, room)) : stored;
        long position = Interlocked.Add(ref _fileLength, stored.Length) - stored.Length;
        RandomAccess.Write(_file.Value.SafeFileHandle, stored, position);
        ArrayPool<byte>.Shared.Return(room);
        packed.SpillRange = (position, stored.Length, isCompressed);
        packed.Bytes = null;
    }

    private Memory<byte> ReadSpilled(PackedBatch packed, Scratchpad? pad)
    {
        (long position, int length, bool isCompressed) = packed.SpillRange;
        Memory<byte> bytes = Scratchpad.Take(pad, packed.Length);
        byte[] room = ArrayPool<byte>.Shared.Rent(isCompressed ? length : 0);
        Span<byte> stored = isCompressed ? room.AsSpan(0, length) : bytes.Span;
        bool isWhole = RandomAccess.Read(_file.Value.SafeFileHandle, stored, position) == length
            && (!isCompressed || SnappyBlock.TryExpand(stored, bytes.Span));
        ArrayPool<byte>.Shared.Return(room);
        return isWhole
            ? bytes
            : throw new IOException("A scratch file in the temporary folder was damaged while it was in use.");
    }
}

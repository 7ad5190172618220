using System.Buffers;

namespace LakeEtl.Engine.Data;

/// <summary>
/// Lends memory to batches that are used up before their task ends. Large arrays that die at once would otherwise cost
/// more in collections and fresh pages than the work on them. One thread uses it.
/// </summary>
public sealed class Scratchpad : IDisposable
{
    private const int SlabBytes = 1024 * 1024;
    private const int Alignment = 16;

    private readonly List<byte[]> _slabs = [];
    private Memory<byte> _free;

    /// <summary>Returns bytes that may hold anything: from the pad if there is one, and else from the heap.</summary>
    public static Memory<byte> Take(Scratchpad? pad, int length) =>
        pad?.Take(length) ?? GC.AllocateUninitializedArray<byte>(length);

    /// <summary>Nothing that was made on the pad may be used afterwards.</summary>
    public void Dispose()
    {
        _slabs.ForEach(slab => ArrayPool<byte>.Shared.Return(slab));
        _slabs.Clear();
        _free = default;
    }

    private Memory<byte> Take(int length)
    {
        int room = checked(length + Alignment - 1) & -Alignment;
        if (room > _free.Length)
        {
            _slabs.Add(ArrayPool<byte>.Shared.Rent(Math.Max(room, SlabBytes)));
            _free = _slabs[^1];
        }

        Memory<byte> taken = _free[..length];
        _free = _free[room..];
        return taken;
    }
}

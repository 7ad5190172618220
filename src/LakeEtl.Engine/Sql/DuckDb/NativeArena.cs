using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Sql.DuckDb;

/// <summary>Blocks of memory outside the managed heap that are freed together.</summary>
internal sealed unsafe class NativeArena : IDisposable
{
    private readonly List<nint> _blocks = [];

    /// <summary>The memory is zeroed.</summary>
    public void* Allocate(long bytes) => Keep(NativeMemory.AllocZeroed((nuint)bytes));

    public void* AllocateUninitialized(long bytes) => Keep(NativeMemory.Alloc((nuint)bytes));

    /// <summary>The bytes with a zero after them, as C ends its text.</summary>
    public byte* Copy(ReadOnlySpan<byte> bytes)
    {
        byte* copy = (byte*)Allocate(bytes.Length + 1);
        bytes.CopyTo(new Span<byte>(copy, bytes.Length));
        return copy;
    }

    public void Dispose()
    {
        foreach (nint block in _blocks)
        {
            NativeMemory.Free((void*)block);
        }

        _blocks.Clear();
    }

    private void* Keep(void* block)
    {
        _blocks.Add((nint)block);
        return block;
    }
}

using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LakeEtl.Fuzzer;

/// <summary>Memory between two pages that may not be touched, so that a step out of bounds ends the process.</summary>
internal sealed unsafe class GuardedMemory
{
    public const int Capacity = 256 * 1024;

    private readonly byte* _start;

    public GuardedMemory()
    {
        nuint page = (nuint)Environment.SystemPageSize;
        _start = (byte*)NativeMemory.AlignedAlloc(Capacity + (2 * page), page) + page;
        Forbid(_start - page, page);
        Forbid(_start + Capacity, page);
    }

    /// <summary>Bytes that touch the page after them, or else the one before them.</summary>
    public Span<byte> Take(int length, bool atEnd) => new(atEnd ? _start + Capacity - length : _start, length);

    public Span<byte> Copy(ReadOnlySpan<byte> bytes, bool atEnd)
    {
        Span<byte> copy = Take(bytes.Length, atEnd);
        bytes.CopyTo(copy);
        return copy;
    }

    /// <summary>
    /// An array that ends less than a word before the page after it. It is laid out as the runtime would: a header, the
    /// type, the length and the bytes. The garbage collector passes over objects outside its heap.
    /// </summary>
    public byte[] TakeArray(int length)
    {
        nint* array = (nint*)(_start + Capacity - ((length + 7) & ~7)) - 2;
        array[-1] = 0;
        array[0] = typeof(byte[]).TypeHandle.Value;
        array[1] = length;
        return Unsafe.Read<byte[]>(&array);
    }

    /// <summary>JSON as its parsers want it: a zero follows, and then padding, which may hold anything.</summary>
    public byte[] CopyJson(ReadOnlySpan<byte> json)
    {
        byte[] array = TakeArray(json.Length + JsonBytes.Padding);
        array.AsSpan().Fill((byte)"1\"\\ }"[json.Length % 5]);
        json.CopyTo(array);
        array[json.Length] = 0;
        return array;
    }

    private static void Forbid(byte* page, nuint length)
    {
        const int WindowsNoAccess = 1, UnixNoAccess = 0;
        bool isDone = OperatingSystem.IsWindows()
            ? VirtualProtect(page, length, WindowsNoAccess, out _)
            : mprotect(page, length, UnixNoAccess) == 0;
        if (!isDone)
        {
            throw new Win32Exception();
        }
    }

    [DllImport("libc", SetLastError = true)]
    private static extern int mprotect(byte* address, nuint length, int protection);

    [DllImport("kernel32", SetLastError = true)]
    private static extern bool VirtualProtect(byte* address, nuint length, int protection, out int before);
}

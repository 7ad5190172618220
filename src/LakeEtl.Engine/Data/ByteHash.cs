using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Data;

/// <summary>
/// A quick hash of short runs of bytes. Each one has a seed of its own, so no input is slow every time.
/// </summary>
internal readonly struct ByteHash()
{
    private const ulong Multiplier = 0x9E3779B97F4A7C15;

    private readonly ulong _seed = (ulong)Random.Shared.NextInt64();

    /// <summary>Reads without checking the bounds.</summary>
    [MethodImpl(Compile.Inline)]
    public static T WordAt<T>(ReadOnlySpan<byte> bytes, int at) where T : unmanaged =>
        Unsafe.ReadUnaligned<T>(ref Unsafe.Add(ref MemoryMarshal.GetReference(bytes), at));

    [MethodImpl(Compile.Inline)]
    public uint Of(ReadOnlySpan<byte> value)
    {
        ulong hash = _seed * (ulong)(value.Length + 1);
        ulong last = 0;
        if (value.Length >= sizeof(ulong))
        {
            for (int at = 0; at < value.Length - sizeof(ulong); at += sizeof(ulong))
            {
                hash = Mix(hash, WordAt<ulong>(value, at));
            }

            last = WordAt<ulong>(value, value.Length - sizeof(ulong));
        }
        else if (value.Length >= sizeof(uint))
        {
            last = ((ulong)WordAt<uint>(value, value.Length - sizeof(uint)) << 32) | WordAt<uint>(value, 0);
        }
        else
        {
            foreach (byte part in value)
            {
                last = (last << 8) | part;
            }
        }

        return (uint)((Mix(hash, last) * Multiplier) >> 32);
    }

    [MethodImpl(Compile.Inline)]
    private static ulong Mix(ulong hash, ulong word)
    {
        hash = (hash ^ word) * Multiplier;
        return hash ^ (hash >> 32);
    }
}

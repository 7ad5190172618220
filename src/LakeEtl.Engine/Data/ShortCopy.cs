using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Data;

/// <summary>Most text is short, and copying a fixed size is much faster than copying just its bytes.</summary>
internal static class ShortCopy
{
    /// <summary>The room that a target needs beyond the value.</summary>
    public const int Bytes = 32;

    /// <summary>Copies the first <paramref name="length"/> bytes, and perhaps some that follow them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Copy(ReadOnlySpan<byte> source, int length, Span<byte> target)
    {
        if ((uint)length <= Bytes && source.Length >= Bytes && target.Length >= Bytes)
        {
            Unsafe.CopyBlockUnaligned(
                ref MemoryMarshal.GetReference(target), ref MemoryMarshal.GetReference(source), Bytes);
        }
        else
        {
            source[..length].CopyTo(target);
        }
    }
}

using Snappier;

namespace LakeEtl.Engine.Data;

/// <summary>Compresses and expands Snappy's blocks, for callers that know how long the expanded bytes are.</summary>
public static class SnappyBlock
{
    public static int MostBytesFor(int length) => Snappy.GetMaxCompressedLength(length);

    /// <summary>Returns the bytes written. The target must have <see cref="MostBytesFor"/> bytes.</summary>
    public static int Compress(ReadOnlySpan<byte> source, Span<byte> target) => Snappy.Compress(source, target);

    /// <summary>Returns false unless the block can be read and fills the target exactly.</summary>
    public static bool TryExpand(ReadOnlySpan<byte> source, Span<byte> target)
    {
        try
        {
            // The length is compared first, because the library takes as much memory as a block claims.
            return Snappy.GetUncompressedLength(source) == target.Length
                && Snappy.Decompress(source, target) == target.Length;
        }
        catch (Exception error) when (error is InvalidDataException or InvalidOperationException or ArgumentException)
        {
            return false;
        }
    }
}

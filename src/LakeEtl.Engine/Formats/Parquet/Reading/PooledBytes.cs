using System.Buffers;

namespace LakeEtl.Engine.Formats.Parquet.Reading;

/// <summary>
/// A borrowed array that is swapped for a larger one when needed. Pages are too large and too many to leave to the
/// garbage collector.
/// </summary>
internal sealed class PooledBytes : IDisposable
{
    private byte[] _array = [];

    /// <summary>
    /// Room for that many bytes, which start with <paramref name="kept"/>. Any earlier result is void.
    /// </summary>
    public ArraySegment<byte> Take(int length, ReadOnlySpan<byte> kept = default)
    {
        byte[] array = length <= _array.Length ? _array : ArrayPool<byte>.Shared.Rent(length);
        kept.CopyTo(array);
        if (array != _array)
        {
            Dispose();
            _array = array;
        }

        return new ArraySegment<byte>(array, 0, length);
    }

    public void Dispose()
    {
        ArrayPool<byte>.Shared.Return(_array);
        _array = [];
    }
}

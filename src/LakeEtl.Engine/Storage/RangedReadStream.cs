namespace LakeEtl.Engine.Storage;

/// <summary>
/// A file in any storage as a stream that can seek. It fetches little after a jump, and more as the reading goes on.
/// </summary>
internal sealed class RangedReadStream(LakeEntry file, CancellationToken cancellation) : ForwardReadStream
{
    private const int FirstRangeBytes = 64 * 1024;
    private const int LargestRangeBytes = 8 * 1024 * 1024;

    private byte[] _range = [];
    private long _start;
    private int _count;

    /// <summary>It is told how many bytes each read gave.</summary>
    public Action<int>? OnRead { get; init; }

    public override bool CanSeek => true;

    public override long Length => file.Length;

    public override long Position { get; set; }

    public override long Seek(long offset, SeekOrigin origin)
    {
        long position = offset + origin switch
        {
            SeekOrigin.Current => Position,
            SeekOrigin.End => Length,
            _ => 0,
        };
        return Position = position >= 0
            ? position
            : throw new IOException("The position is before the start of the file.");
    }

    public override int Read(Span<byte> buffer)
    {
        if (Position >= Length)
        {
            return 0;
        }

        if (Position < _start || Position >= _start + _count)
        {
            Fetch();
        }

        int offset = (int)(Position - _start);
        int count = Math.Min(buffer.Length, _count - offset);
        _range.AsSpan(offset, count).CopyTo(buffer);
        Position += count;
        OnRead?.Invoke(count);
        return count;
    }

    private void Fetch()
    {
        int wanted = Position == _start + _count
            ? Math.Clamp(4 * _count, FirstRangeBytes, LargestRangeBytes)
            : FirstRangeBytes;

        // A small file is fetched once.
        _start = Length <= FirstRangeBytes ? 0 : Position;
        _count = (int)Math.Min(wanted, Length - _start);
        _range = _range.Length < _count ? GC.AllocateUninitializedArray<byte>(_count) : _range;
        file.Path.Storage.ReadRange(file, _start, _range.AsMemory(0, _count), cancellation);
    }
}

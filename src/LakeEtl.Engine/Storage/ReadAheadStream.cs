using System.Buffers;

namespace LakeEtl.Engine.Storage;

/// <summary>Reads a remote file in ranges, several at a time, ahead of its reader. Each byte is fetched once.</summary>
internal sealed class ReadAheadStream(
    long length,
    Func<long, Memory<byte>, CancellationToken, Task> readRange,
    CancellationToken cancellation) : ForwardReadStream
{
    public const int RangeBytes = 4 * 1024 * 1024;
    public const int RangesAhead = 4;

    // Each request has a fixed cost, so a long file goes on in fewer, larger ranges.
    private const int LongFileBytes = 32 * 1024 * 1024;
    private const int LongFileRangeBytes = 16 * 1024 * 1024;
    private const int LongFileRangesAhead = 1;

    private readonly CancellationTokenSource _stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
    private readonly Queue<(Task Fetch, byte[] Buffer, int Count)> _ranges = new();
    private long _requested;
    private int _rangesUsed;
    private int _offset;
    private bool _isDisposed;

    private bool IsLong => _requested >= LongFileBytes;

    public override int Read(Span<byte> buffer)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);

        // The window opens gradually, so that reading the first rows does not download many more. An empty file gets
        // one empty range, which checks its version.
        while (_ranges.Count < 1 + Math.Min(_rangesUsed, IsLong ? LongFileRangesAhead : RangesAhead)
            && (_requested < length || _rangesUsed + _ranges.Count == 0))
        {
            (long position, int size) =
                (_requested, (int)Math.Min(IsLong ? LongFileRangeBytes : RangeBytes, length - _requested));
            byte[] target = ArrayPool<byte>.Shared.Rent(size);
            _ranges.Enqueue((Task.Run(() => readRange(position, target.AsMemory(0, size), _stop.Token)), target, size));
            _requested += size;
        }

        if (!_ranges.TryPeek(out (Task Fetch, byte[] Buffer, int Count) range))
        {
            return 0;
        }

        range.Fetch.GetAwaiter().GetResult();
        int count = Math.Min(buffer.Length, range.Count - _offset);
        range.Buffer.AsSpan(_offset, count).CopyTo(buffer);
        _offset += count;
        if (_offset == range.Count)
        {
            ArrayPool<byte>.Shared.Return(_ranges.Dequeue().Buffer);
            (_offset, _rangesUsed) = (0, _rangesUsed + 1);
        }

        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (!_isDisposed)
        {
            _isDisposed = true;
            _stop.Cancel();
            Task.WhenAll(_ranges.Select(range => range.Fetch)).WaitOut();
            _stop.Dispose();
        }

        base.Dispose(disposing);
    }
}

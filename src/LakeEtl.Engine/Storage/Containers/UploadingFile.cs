using System.Buffers;

namespace LakeEtl.Engine.Storage.Containers;

/// <summary>Cuts what is written into parts, and sends a few at a time while the writer goes on.</summary>
internal sealed class UploadingFile : PendingFile
{
    private const int PartBytes = 4 * 1024 * 1024;
    private const int PartsUnderWay = 4;

    // A file can have 50,000 parts. Larger ones from here on raise its limit from 195 GB to 1.2 TB.
    private const int SmallParts = 10_000;
    private const int LargePartBytes = 32 * 1024 * 1024;

    private readonly IUpload _upload;
    private readonly CancellationTokenSource _stop;
    private readonly Queue<Task> _sending = new();
    private byte[] _buffer = [];
    private int _filled;
    private int _parts;
    private long _sent;
    private bool _isClosed;

    public UploadingFile(IUpload upload, CancellationToken cancellation)
    {
        _upload = upload;
        _stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Content = new ContentStream(this);
    }

    public override Stream Content { get; }

    public static MemoryStream AsStream(ArraySegment<byte> part) =>
        new(part.Array!, part.Offset, part.Count, writable: false);

    public override void Commit()
    {
        ObjectDisposedException.ThrowIf(_isClosed, this);
        if (_parts == 0)
        {
            _upload.SendWhole(new ArraySegment<byte>(_buffer, 0, _filled), _stop.Token);
        }
        else
        {
            SendPart();
            WaitUntilSending(0);
            _upload.Commit(_parts, _sent, _stop.Token);
        }

        _isClosed = true;
        Return(_buffer);
        _stop.Dispose();
    }

    protected override void Release()
    {
        if (!_isClosed)
        {
            _isClosed = true;
            _stop.Cancel();
            Task.WhenAll(_sending).WaitOut();
            _upload.Abandon();
            _stop.Dispose();
        }
    }

    private static void Return(byte[] buffer) => ArrayPool<byte>.Shared.Return(buffer);

    private void Write(ReadOnlySpan<byte> bytes)
    {
        ObjectDisposedException.ThrowIf(_isClosed, this);
        while (!bytes.IsEmpty)
        {
            int partBytes = _parts < SmallParts ? PartBytes : LargePartBytes;
            if (_filled == partBytes)
            {
                SendPart();
                continue;
            }

            // The first buffer grows as needed, because most files are far smaller than a part.
            int count = Math.Min(bytes.Length, partBytes - _filled);
            if (_filled + count > _buffer.Length)
            {
                byte[] larger = ArrayPool<byte>.Shared.Rent(_parts == 0 ? _filled + count : partBytes);
                _buffer.AsSpan(0, _filled).CopyTo(larger);
                Return(_buffer);
                _buffer = larger;
            }

            bytes[..count].CopyTo(_buffer.AsSpan(_filled));
            _filled += count;
            bytes = bytes[count..];
        }
    }

    private void SendPart()
    {
        if (_parts == 0)
        {
            _upload.Begin(_stop.Token);
        }

        WaitUntilSending(PartsUnderWay - 1);
        (ArraySegment<byte> part, int index, long position) =
            (new ArraySegment<byte>(_buffer, 0, _filled), _parts++, _sent);
        (_buffer, _filled, _sent) = ([], 0, _sent + part.Count);
        _sending.Enqueue(Task.Run(async () =>
        {
            await _upload.SendAsync(index, position, part, _stop.Token);
            Return(part.Array!);
        }));
    }

    // A failed part stays in the queue, so that a commit after it fails too.
    private void WaitUntilSending(int parts)
    {
        while (_sending.Count > parts)
        {
            _sending.Peek().GetAwaiter().GetResult();
            _sending.Dequeue();
        }
    }

    private sealed class ContentStream(UploadingFile file) : Stream
    {
        public override bool CanRead => false;

        public override bool CanSeek => false;

        public override bool CanWrite => true;

        public override long Length => Position;

        public override long Position { get => file._sent + file._filled; set => throw new NotSupportedException(); }

        public override void Write(ReadOnlySpan<byte> buffer) => file.Write(buffer);

        public override void Write(byte[] buffer, int offset, int count) => file.Write(buffer.AsSpan(offset, count));

        public override void Flush()
        {
        }

        public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();
    }
}

using System.IO.Compression;

namespace LakeEtl.Engine.Formats.Export;

/// <summary>Writes one gzip member, even for no bytes, where <see cref="GZipStream"/> writes nothing at all.</summary>
/// <param name="output">The stream is left open.</param>
internal sealed class GzipOutput(Stream output) : Stream
{
    private readonly GZipStream _gzip = new(output, CompressionLevel.Optimal, leaveOpen: true);
    private bool _hasMember;

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    // These are the header, a last block without content, and zero for both checksum and length.
    private static ReadOnlySpan<byte> EmptyMember =>
        [0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 255, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0];

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        if (!buffer.IsEmpty)
        {
            _hasMember = true;
            _gzip.Write(buffer);
        }
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _gzip.Dispose();
            if (!_hasMember)
            {
                _hasMember = true;
                output.Write(EmptyMember);
            }
        }

        base.Dispose(disposing);
    }
}

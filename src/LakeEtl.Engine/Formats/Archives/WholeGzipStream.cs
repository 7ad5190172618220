using System.IO.Compression;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Formats.Archives;

/// <summary>
/// Decompresses gzip and fails if it is cut off, which <see cref="GZipStream"/> lets pass. A small member of our own
/// is put after the file: only if the file is whole does that member come out at the end.
/// </summary>
internal sealed class WholeGzipStream(Stream compressed, string address) : ForwardReadStream
{
    private static readonly byte[] Marker = Guid.NewGuid().ToByteArray();
    private static readonly byte[] MarkerMember = Compress(Marker);

    private readonly GZipStream _gzip =
        new(new JoinedStream(default, compressed, MarkerMember), CompressionMode.Decompress);

    // The latest bytes are held back, in case they are the marker.
    private byte[]? _held;

    public override int Read(Span<byte> buffer)
    {
        try
        {
            if (_held is null)
            {
                _held = new byte[Marker.Length];
                _gzip.ReadAtLeast(_held, _held.Length, throwOnEndOfStream: false);
            }

            int count = _gzip.Read(buffer);
            if (count == 0 && !buffer.IsEmpty && !_held.AsSpan().SequenceEqual(Marker))
            {
                throw new InvalidDataException();
            }

            PassThroughHeld(buffer[..count], _held);
            return count;
        }
        catch (InvalidDataException error)
        {
            throw Decompression.Damaged(address, FileKind.Gzip, error);
        }
    }

    protected override void Dispose(bool disposing)
    {
        _gzip.Dispose();
        base.Dispose(disposing);
    }

    private static void PassThroughHeld(Span<byte> fresh, Span<byte> held)
    {
        int swapped = Math.Min(fresh.Length, held.Length);
        Span<byte> newest = stackalloc byte[swapped];
        fresh[^swapped..].CopyTo(newest);
        fresh[..^swapped].CopyTo(fresh[swapped..]);
        held[..swapped].CopyTo(fresh);
        held[swapped..].CopyTo(held);
        newest.CopyTo(held[^swapped..]);
    }

    private static byte[] Compress(byte[] bytes)
    {
        using var member = new MemoryStream();
        using (var gzip = new GZipStream(member, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return member.ToArray();
    }
}

using System.IO.Hashing;

namespace LakeEtl.Engine.Formats.Archives;

/// <summary>
/// A member's content, held to the length and checksum that its archive gives, which .NET does not check.
/// </summary>
/// <param name="content">The stream is left open, since it belongs to the archive.</param>
internal sealed class MemberStream(Stream content, long length, uint? checksum, Func<Exception?, LakeException> damaged)
    : ForwardReadStream
{
    private readonly Crc32? _crc = checksum is null ? null : new();
    private long _count;

    public override int Read(Span<byte> buffer)
    {
        try
        {
            int read = content.Read(buffer);
            _crc?.Append(buffer[..read]);
            _count += read;
            bool hasEnded = read == 0 && !buffer.IsEmpty;
            return hasEnded && (_count != length || _crc?.GetCurrentHashAsUInt32() != checksum)
                ? throw damaged(null)
                : read;
        }
        catch (Exception error) when (Decompression.IsDamage(error))
        {
            throw damaged(error);
        }
    }
}

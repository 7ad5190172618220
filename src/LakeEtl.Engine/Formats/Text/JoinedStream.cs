namespace LakeEtl.Engine.Formats.Text;

/// <summary>A stream with bytes put before or after it, such as those that were read to see what it is.</summary>
internal sealed class JoinedStream(ReadOnlyMemory<byte> head, Stream body, ReadOnlyMemory<byte> tail = default)
    : ForwardReadStream
{
    public override int Read(Span<byte> buffer) =>
        !head.IsEmpty ? Take(ref head, buffer)
            : body.Read(buffer) is > 0 and int count ? count
            : Take(ref tail, buffer);

    protected override void Dispose(bool disposing)
    {
        body.Dispose();
        base.Dispose(disposing);
    }

    internal static int Take(ref ReadOnlyMemory<byte> source, Span<byte> buffer)
    {
        int count = Math.Min(source.Length, buffer.Length);
        source.Span[..count].CopyTo(buffer);
        source = source[count..];
        return count;
    }
}

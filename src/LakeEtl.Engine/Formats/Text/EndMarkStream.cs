namespace LakeEtl.Engine.Formats.Text;

/// <summary>Leaves out the Ctrl-Z with which <c>copy *.csv all.csv</c> and old programs end a file.</summary>
internal sealed class EndMarkStream(Stream source) : ForwardReadStream
{
    private const byte EndMark = 0x1A;

    private int _peeked = -1;

    public override int Read(Span<byte> buffer)
    {
        if (buffer.IsEmpty)
        {
            return 0;
        }

        int count = 1;
        if (_peeked >= 0)
        {
            (buffer[0], _peeked) = ((byte)_peeked, -1);
        }
        else
        {
            count = source.Read(buffer);
        }

        if (buffer[..count] is not [.., EndMark])
        {
            return count;
        }

        _peeked = source.ReadByte();
        return _peeked < 0 ? count - 1 : count;
    }

    protected override void Dispose(bool disposing)
    {
        source.Dispose();
        base.Dispose(disposing);
    }
}

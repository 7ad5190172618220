using SharpCompress.Compressors.Xz;

namespace LakeEtl.Engine.Formats.Archives;

/// <summary>
/// Reads an xz file. SharpCompress decodes the blocks, but its own stream compares no checksum and stops after the
/// first
/// of several joined files, so the frame around the blocks is read here.
/// </summary>
internal sealed class CheckedXzStream(Stream compressed) : ForwardReadStream
{
    private const int HeaderBytes = 12;
    private const int FooterBytes = 12;
    private const int CheckTypeOffset = 7;
    private const int IndexMarker = 0;

    private readonly Source _source = new(compressed);
    private readonly byte[] _decoded = new byte[64 * 1024];
    private ReadOnlyMemory<byte> _waiting;
    private int? _checkType;
    private long _blocks;
    private XZBlock? _block;
    private XzCheck? _check;

    public override int Read(Span<byte> buffer)
    {
        while (_waiting.IsEmpty && (_block is not null || BeginBlock()))
        {
            int count = _block!.Read(_decoded, 0, _decoded.Length);
            _check!.Append(_decoded.AsSpan(0, count));
            _waiting = _decoded.AsMemory(0, count);

            // A block that has ended has just read its checksum.
            if (count < _decoded.Length)
            {
                Require(_check.Matches(_source.Latest(_check.Length)));
                _check.Dispose();
                _block = null;
            }
        }

        return Text.JoinedStream.Take(ref _waiting, buffer);
    }

    protected override void Dispose(bool disposing)
    {
        _check?.Dispose();
        _source.Dispose();
        base.Dispose(disposing);
    }

    private static void Require(bool isSound)
    {
        if (!isSound)
        {
            throw new InvalidDataException();
        }
    }

    private bool BeginBlock()
    {
        while (_checkType is not null || ReadHeader())
        {
            if (_source.Peek() != IndexMarker)
            {
                _check = new XzCheck(_checkType!.Value);
                _block = new XZBlock(_source, (CheckType)_checkType.Value, _check.Length);
                _blocks++;
                return true;
            }

            ReadIndexAndFooter();
            _checkType = null;
        }

        return false;
    }

    private bool ReadHeader()
    {
        // Zeros may pad the end of each joined file.
        while (_source.Peek() == 0)
        {
            _source.ReadByte();
        }

        if (_source.Peek() < 0)
        {
            return false;
        }

        Span<byte> header = stackalloc byte[HeaderBytes];
        _source.ReadExactly(header);
        Require(FileKind.OfBinary(header) == FileKind.Xz);
        (_checkType, _blocks) = (header[CheckTypeOffset], 0);
        return true;
    }

    private void ReadIndexAndFooter()
    {
        _source.ReadByte();
        Require(ReadNumber() == _blocks);

        // The index gives each block's size, packed and unpacked.
        for (long i = 0; i < 2 * _blocks; i++)
        {
            ReadNumber();
        }

        int padding = (int)(-_source.Position & 3);
        Span<byte> rest = stackalloc byte[padding + sizeof(uint) + FooterBytes];
        _source.ReadExactly(rest);
        Require(rest.EndsWith("YZ"u8));
    }

    private long ReadNumber()
    {
        long number = 0;
        for (int shift = 0, next = 0x80; next >= 0x80; shift += 7)
        {
            next = _source.ReadByte();
            number |= (long)(next & 0x7F) << shift;
        }

        return number;
    }

    /// <summary>
    /// Remembers the latest bytes, and fails at the end of the file, which the decoder would take for more bytes.
    /// </summary>
    private sealed class Source(Stream stream) : ForwardReadStream
    {
        private const int Remembered = 32;

        private readonly byte[] _latest = new byte[Remembered];
        private long _position;
        private int? _peeked;

        public override long Position { get => _position; set => throw new NotSupportedException(); }

        public int Peek() => _peeked ??= stream.ReadByte();

        public byte[] Latest(int count) =>
            [.. Enumerable.Range(-count, count).Select(back => _latest[(_position + back) % Remembered])];

        public override int ReadByte()
        {
            int value = Peek();
            _peeked = null;
            return _latest[_position++ % Remembered] = value >= 0 ? (byte)value : throw new EndOfStreamException();
        }

        public override int Read(Span<byte> buffer)
        {
            foreach (ref byte value in buffer)
            {
                value = (byte)ReadByte();
            }

            return buffer.Length;
        }

        protected override void Dispose(bool disposing)
        {
            stream.Dispose();
            base.Dispose(disposing);
        }
    }
}

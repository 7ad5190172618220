using System.Buffers.Text;

namespace LakeEtl.Engine.Formats.Archives;

/// <summary>
/// A tar archive whose headers are checked before .NET's reader gets them. That reader passes over their checksums, and
/// takes as much memory for a long name as its header claims. Damage is an <see cref="InvalidDataException"/>.
/// </summary>
/// <param name="content">The stream is left open.</param>
internal sealed class CheckedTarStream(Stream content) : ForwardReadStream
{
    private const int BlockBytes = 512;
    private const int TypeOffset = 156;
    private const int MostExtensionBytes = 16 * 1024 * 1024;

    private static readonly Range SizeField = 124..136;
    private static readonly Range ChecksumField = 148..156;

    // These are the mode, the owner, the group, the size, the time and the checksum.
    private static readonly Range[] NumberFields = [100..108, 108..116, 116..124, SizeField, 136..148, ChecksumField];

    private readonly ByteBuffer _checked = new();
    private int _given;
    private long _position;
    private long _nextHeader = -1;
    private bool _needsMember;

    /// <summary>
    /// The oldest format has no signature, but every header has the sum of its bytes. A damaged one, which must not
    /// pass for text, is known by its zeros and by most of its numbers.
    /// </summary>
    public static bool IsHeader(ReadOnlySpan<byte> head)
    {
        const int FewestZeros = 100, FewestNumbers = 4, FewestDigits = 4;
        if (head.Length < BlockBytes || !head.Contains((byte)0))
        {
            return false;
        }

        int numbers = 0;
        foreach (Range field in NumberFields)
        {
            numbers += head[field].Trim(" \0"u8).Length >= FewestDigits && Octal(head[field]) >= 0 ? 1 : 0;
        }

        return MatchesChecksum(head) || (numbers >= FewestNumbers && head[..BlockBytes].Count((byte)0) >= FewestZeros);
    }

    /// <summary>Call when a member's content has been read: the next block is a header.</summary>
    public void ExpectHeader() => _nextHeader = WholeBlocks(_position);

    public override int Read(Span<byte> buffer)
    {
        if (_position == _nextHeader && !buffer.IsEmpty)
        {
            CheckHeader();
        }

        int count;
        if (_given < _checked.Length)
        {
            count = Math.Min(buffer.Length, _checked.Length - _given);
            _checked.Span.Slice(_given, count).CopyTo(buffer);
            _given += count;
        }
        else
        {
            long beforeHeader = _nextHeader > _position ? _nextHeader - _position : long.MaxValue;
            count = content.Read(buffer[..(int)Math.Min(buffer.Length, beforeHeader)]);
        }

        _position += count;
        return count;
    }

    private static bool MatchesChecksum(ReadOnlySpan<byte> head)
    {
        // The field itself counts as spaces. Some old writers took bytes for signed.
        long sum = 0, signedSum = 0;
        for (int i = 0; i < BlockBytes; i++)
        {
            byte value = i >= ChecksumField.Start.Value && i < ChecksumField.End.Value ? (byte)' ' : head[i];
            sum += value;
            signedSum += (sbyte)value;
        }

        return Octal(head[ChecksumField]) is > 0 and long stated && (stated == sum || stated == signedSum);
    }

    private static long WholeBlocks(long bytes) => (bytes + BlockBytes - 1) / BlockBytes * BlockBytes;

    /// <summary>Reads an octal number. The result is -1 if the field holds anything else.</summary>
    private static long Octal(ReadOnlySpan<byte> field)
    {
        long number = 0;
        foreach (byte digit in field.Trim(" \0"u8))
        {
            if (digit is < (byte)'0' or > (byte)'7')
            {
                return -1;
            }

            number = (number * 8) + digit - '0';
        }

        return number;
    }

    /// <summary>
    /// Pax records have no checksum, but each is a line such as <c>14 path=a.csv</c>, with its own length.
    /// </summary>
    private static bool ArePaxRecords(ReadOnlySpan<byte> records)
    {
        while (records.ContainsAnyExcept((byte)0))
        {
            bool isWhole = Utf8Parser.TryParse(records, out int length, out int digits)
                && length > digits
                && length <= records.Length
                && records[digits..length] is [(byte)' ', .. var pair, (byte)'\n']
                && pair.Contains((byte)'=');
            if (!isWhole)
            {
                return false;
            }

            records = records[length..];
        }

        return true;
    }

    private static void Require(bool isSound, string otherwise)
    {
        if (!isSound)
        {
            throw new InvalidDataException(otherwise);
        }
    }

    private void CheckHeader()
    {
        _checked.Clear();
        _given = 0;
        Fetch(BlockBytes);
        ReadOnlySpan<byte> header = _checked.Span;
        if (!_needsMember && !header.ContainsAnyExcept((byte)0))
        {
            return;
        }

        Require(MatchesChecksum(header), "A header does not match its checksum.");

        // These hold a long name or pax records: for the next member, or with 'g' for all of them.
        char type = (char)header[TypeOffset];
        _needsMember = type is 'L' or 'K' or 'x';
        if (_needsMember || type == 'g')
        {
            long size = Octal(header[SizeField]);
            Require(size is >= 0 and <= MostExtensionBytes, "A long name or pax header has an impossible size.");
            Fetch((int)size);
            Require(type is 'L' or 'K' || ArePaxRecords(_checked.Span[BlockBytes..]), "A pax header is garbled.");
            _nextHeader = WholeBlocks(_position + _checked.Length);
        }
    }

    // This reads a block at a time, so that only bytes that are there take memory.
    private void Fetch(int count)
    {
        for (int piece; count > 0; count -= piece)
        {
            piece = Math.Min(count, BlockBytes);
            content.ReadExactly(_checked.GetSpan(piece)[..piece]);
            _checked.Advance(piece);
        }
    }
}

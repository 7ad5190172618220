using Snappier;

namespace LakeEtl.Fuzzer;

/// <summary>Expands the input, or compresses it, and compares with Snappier.</summary>
internal sealed class SnappyTarget : Target
{
    private readonly GuardedMemory _source = new();
    private readonly GuardedMemory _target = new();

    public override IEnumerable<byte[]> Seeds =>
        Utf8("a", "abcdefghij abcdefghij abcdefghij 0123456789 abcde", new string('x', 300) + "the end of the text")
            .SelectMany(text => new[] { text, Snappy.CompressToArray(text) });

    public override string[] Words => ["\0", "\0\0\0", "\u0001\u0001", "\u0002\b\0", "\u0003\u0001\0\0\0", "abcdefgh"];

    public override void Check(byte settings, ReadOnlySpan<byte> input)
    {
        bool atEnd = (settings & 1) == 0;
        if ((settings & 2) == 0)
        {
            Expand(input, atEnd);
            return;
        }

        // Repeating the input takes it past the 64 KB of a fragment.
        int length = settings >= 252 && !input.IsEmpty ? 65_500 + input.Length : input.Length;
        Span<byte> plain = _source.Take(length, atEnd);
        for (int at = 0; at < length; at += input.Length)
        {
            input[..Math.Min(input.Length, length - at)].CopyTo(plain[at..]);
        }

        Span<byte> room = _target.Take(SnappyBlock.MostBytesFor(length), atEnd);
        byte[] block = room[..SnappyBlock.Compress(plain, room)].ToArray();
        Agree("The text and its round trip", Hex(plain), Hex(Snappy.DecompressToArray(block)));
        Expand(block, atEnd);
    }

    private static string Hex(ReadOnlySpan<byte> bytes) => Convert.ToHexString(bytes);

    private static int ClaimedLength(ReadOnlySpan<byte> block)
    {
        long length = 0;
        for (int i = 0; i < Math.Min(block.Length, 5) && (i == 0 || block[i - 1] >= 0x80); i++)
        {
            length |= (long)(block[i] & 0x7F) << (7 * i);
        }

        return (int)Math.Min(length, GuardedMemory.Capacity);
    }

    private void Expand(ReadOnlySpan<byte> block, bool atEnd)
    {
        Span<byte> actual = _target.Take(ClaimedLength(block), atEnd);
        bool isValid = SnappyBlock.TryExpand(_source.Copy(block, atEnd), actual);

        // Snappier lets some damage pass, such as bytes after the end, so it judges only what we accept.
        if (isValid)
        {
            Agree("The expanded bytes", Hex(Snappy.DecompressToArray(block)), Hex(actual));
        }
        else if (!block.IsEmpty)
        {
            byte[] valid = Snappy.CompressToArray(block);
            actual = _target.Take(block.Length, atEnd);
            isValid = SnappyBlock.TryExpand(_source.Copy(valid, atEnd), actual);
            Agree("Snappier's text and ours", Hex(block), isValid ? Hex(actual) : "refused");
        }
    }
}

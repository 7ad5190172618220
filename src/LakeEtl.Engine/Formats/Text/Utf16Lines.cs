using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace LakeEtl.Engine.Formats.Text;

/// <summary>
/// Tells UTF-16 from narrow text, such as UTF-8, where no mark does. Text has no zero bytes, but in UTF-16 every digit,
/// separator and line break has one. The exception is bcp, which writes a zero as a whole field.
/// </summary>
internal static class Utf16Lines
{
    /// <summary>How many bytes of a line are enough to tell.</summary>
    public const int Evidence = 256;

    private const int HeadLength = 64;
    private const int ShortestNarrowStart = 4;

    private static readonly SearchValues<byte> Separators = SearchValues.Create(",;|\t"u8);
    private static readonly SearchValues<byte> FieldEdges = SearchValues.Create(",;|\t\r\n"u8);

    private static readonly SearchValues<byte> Controls =
        SearchValues.Create([.. Enumerable.Range(0, ' ').Where(value => value != '\t').Select(value => (byte)value)]);

    /// <summary>The UTF-16 that a file without a mark starts in, or null.</summary>
    public static Encoding? OfUnmarked(ReadOnlySpan<byte> head)
    {
        head = head[..Math.Min(head.Length, HeadLength)];
        int even = 0, odd = 0;
        bool areAllFields = true;
        for (int i = 0; i < (head.Length & ~1); i++)
        {
            if (head[i] == 0)
            {
                (i % 2 == 0 ? ref even : ref odd)++;
                areAllFields &= (i == 0 || FieldEdges.Contains(head[i - 1]))
                    && (i + 1 == head.Length || FieldEdges.Contains(head[i + 1]));
            }
        }

        bool hasNarrowLine = head.IndexOf((byte)'\n') is >= 2 and int end
            && IsPrintable(head[..end].TrimEnd((byte)'\r'))
            && HasNarrowBreak(head);
        if (Math.Abs(odd - even) * 8 <= head.Length || areAllFields || hasNarrowLine)
        {
            return null;
        }

        return odd > even ? Encoding.Unicode : Encoding.BigEndianUnicode;
    }

    /// <summary>Where in narrow text the first line starts that has UTF-16, or -1.</summary>
    /// <param name="isAligned">True if that line is little-endian UTF-16 from its start.</param>
    public static int FindWide(ReadOnlySpan<byte> bytes, bool isEnd, out bool isAligned)
    {
        isAligned = false;
        for (int from = 0; bytes[from..].IndexOf((byte)0) is >= 0 and int offset;)
        {
            int zero = from + offset;
            int start = bytes[..zero].LastIndexOf((byte)'\n') + 1;
            int lineBreak = bytes[zero..].IndexOf((byte)'\n') is >= 0 and int distance ? zero + distance : bytes.Length;
            from = Math.Min(lineBreak + 1, bytes.Length);
            ReadOnlySpan<byte> line = bytes[start..Math.Min(lineBreak + 2, bytes.Length)];
            bool endsNarrow = lineBreak < bytes.Length
                && (from < bytes.Length ? bytes[from] != 0 : isEnd)
                && bytes[lineBreak - 1] != 0;
            if (line is [0xFF, 0xFE, ..])
            {
                isAligned = true;
                return start;
            }

            if (!endsNarrow && FindWideZero(line) is >= 0 and int sign)
            {
                isAligned = sign % 2 == 1 && !(zero - start >= ShortestNarrowStart && IsPrintable(bytes[start..zero]));
                return start;
            }
        }

        return -1;
    }

    /// <summary>
    /// True if narrow text follows a line of UTF-16. Chinese can pass for ASCII, so it takes a whole narrow line.
    /// </summary>
    public static bool StartsNarrow(ReadOnlySpan<byte> bytes, bool isEnd)
    {
        ReadOnlySpan<byte> run = bytes.IndexOf((byte)0) is >= 0 and int zero ? bytes[..zero] : bytes;
        int end = run.IndexOf((byte)'\n');
        if (end < 0)
        {
            return run.Length >= Evidence
                && IsPrintable(run)
                && run.ContainsAny(Separators)
                && run.ContainsAnyInRange((byte)'0', (byte)'9');
        }

        ReadOnlySpan<byte> line = run[..end].TrimEnd((byte)'\r');
        if (line.Length < 2 || line.ContainsAny(Controls))
        {
            return false;
        }

        ReadOnlySpan<byte> lines = run[..(run.LastIndexOf((byte)'\n') + 1)];
        bool goesOn = lines.Length >= Evidence || (isEnd && lines.Length == bytes.Length);
        bool hasFields = line.Length >= 2 * ShortestNarrowStart
            && line.ContainsAny(Separators)
            && line.ContainsAnyInRange((byte)'0', (byte)'9');
        return run[end - 1] == '\r' || ((goesOn || hasFields) && Utf8.IsValid(lines));
    }

    /// <summary>
    /// True if a line feed is not the first half of a little-endian one, for all that NULs are about.
    /// </summary>
    private static bool HasNarrowBreak(ReadOnlySpan<byte> head)
    {
        for (int i = 0; i < head.Length; i++)
        {
            if (head[i] == '\n' && (i % 2 == 1 || head[i..] is not [_, 0, ..]))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A zero that is the upper half of a character: neither a field of its own nor padding.</summary>
    private static int FindWideZero(ReadOnlySpan<byte> line)
    {
        // These are the upper halves of Greek, Cyrillic, Hebrew and Arabic letters.
        bool hasLetters = line is [.., (byte)'\n', 0] && line.ContainsAnyInRange((byte)3, (byte)6);
        for (int i = 1; i + 2 < line.Length; i++)
        {
            bool standsInText = line[i - 1] != 0
                && !Separators.Contains(line[i - 1])
                && line[i + 1] != 0
                && line[i + 2] == 0;
            if (line[i] == 0 && (standsInText || hasLetters))
            {
                return i;
            }
        }

        return -1;
    }

    private static bool IsPrintable(ReadOnlySpan<byte> bytes) => Ascii.IsValid(bytes) && !bytes.ContainsAny(Controls);
}

using System.Text.Json;

namespace LakeEtl.Engine.Data.Values;

/// <summary>
/// Python and DuckDB write <c>NaN</c> and <c>Infinity</c> without quotes, which is no JSON. A copy of the text with
/// digits in their place lets the reader check and walk it, while the values are still taken from the original.
/// </summary>
internal static class NonFiniteWords
{
    /// <summary>The length of such a word at the start of the text, or 0.</summary>
    public static int LengthAt(ReadOnlySpan<byte> text) =>
        text.StartsWith("NaN"u8) ? 3 : text.StartsWith("Infinity"u8) ? 8 : text.StartsWith("-Infinity"u8) ? 9 : 0;

    /// <summary>The reader's messages start with the byte that it did not expect.</summary>
    public static bool MayHaveCaused(JsonException error) => error.Message is ['\'', 'N' or 'I', ..];

    /// <summary>
    /// A masked copy of the object or array that the text starts with, as far as it goes. Null if it has no such word.
    /// </summary>
    public static byte[]? Mask(ReadOnlySpan<byte> text)
    {
        var words = new List<Range>();
        int end = 0;
        for (int depth = 0; end < text.Length && (depth > 0 || end == 0); end++)
        {
            ReadOnlySpan<byte> rest = text[end..];
            depth += rest[0] is (byte)'{' or (byte)'[' ? 1 : rest[0] is (byte)'}' or (byte)']' ? -1 : 0;
            if (rest[0] == '"')
            {
                end = JsonTokens.EndOfString(text, end);
            }
            else if (rest is [(byte)'/', (byte)'/' or (byte)'*', ..])
            {
                end = rest[2..].IndexOf(rest[1] == '/' ? "\n"u8 : "*/"u8) is >= 0 and int close
                    ? end + close + 2
                    : text.Length;
            }
            else if (end > 0
                && ":,[ \t\r\n"u8.Contains(text[end - 1])
                && LengthAt(rest) is > 0 and int length
                && EndsValue(rest[length..]))
            {
                words.Add(end..(end + length));
            }
        }

        byte[]? masked = words.Count == 0 ? null : text[..Math.Min(end, text.Length)].ToArray();
        words.ForEach(word => masked.AsSpan(word).Fill((byte)'1'));
        return masked;
    }

    private static bool EndsValue(ReadOnlySpan<byte> rest) => rest.IsEmpty || ",]} \t\r\n"u8.Contains(rest[0]);
}

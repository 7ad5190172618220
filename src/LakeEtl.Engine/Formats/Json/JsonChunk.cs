using System.Buffers;

namespace LakeEtl.Engine.Formats.Json;

/// <summary>
/// A part of a file. A zero byte follows it, and then <see cref="Padding"/> that vector loads may touch.
/// </summary>
/// <param name="Start">Where in the document it starts, as far as is known.</param>
internal readonly record struct JsonChunk(
    SourceFile File, byte[] Buffer, int Length, JsonPosition Start, bool IsFirst, bool IsLast)
{
    public const int Padding = JsonBytes.Padding;

    private const int FirstWindow = 4096;
    private const int LargestWindow = 256 * 1024;

    public ReadOnlySpan<byte> Bytes => Buffer.AsSpan(0, Length);

    /// <summary>Cuts a stream into chunks that very likely end between two records.</summary>
    public static IEnumerable<JsonChunk> Split(SourceFile file, Stream text, int size)
    {
        // The file's size is only a hint, as it may be compressed.
        int capacity = (int)Math.Min(size, file.Entry.Length + (2 * Padding));
        byte[] buffer = ArrayPool<byte>.Shared.Rent(capacity);
        JsonPosition? guess = null;
        for (int carried = 0; ; capacity = size)
        {
            int room = Math.Max(capacity - Padding, carried + 1);
            buffer = Enlarged(buffer, carried, room + Padding);
            int length = carried + text.ReadAtLeast(
                buffer.AsSpan(carried, room - carried), room - carried, throwOnEndOfStream: false);
            bool isLast = length < room;
            int cut = isLast ? length : FindCut(buffer.AsSpan(0, length));
            carried = length - cut;
            byte[] next = isLast ? [] : ArrayPool<byte>.Shared.Rent(Math.Max(size, carried));
            buffer.AsSpan(cut, carried).CopyTo(next);
            buffer[cut] = 0;
            var chunk = new JsonChunk(file, buffer, cut, guess ?? default, IsFirst: guess is null, isLast);
            guess ??= chunk.Bytes.TrimStart(" \t\r\n"u8) is [(byte)'[', ..]
                ? default(JsonPosition).Enter(isArray: true)
                : default(JsonPosition).AfterValue();
            yield return chunk;
            if (isLast)
            {
                yield break;
            }

            buffer = next;
        }
    }

    public void Release() => ArrayPool<byte>.Shared.Return(Buffer);

    private static byte[] Enlarged(byte[] buffer, int used, int length)
    {
        if (buffer.Length >= length)
        {
            return buffer;
        }

        byte[] larger = ArrayPool<byte>.Shared.Rent(length);
        buffer.AsSpan(0, used).CopyTo(larger);
        return larger;
    }

    private static int FindCut(ReadOnlySpan<byte> bytes)
    {
        // An object at the very start of a line is a record in JSON Lines and in indented documents alike.
        int lineStart = bytes.LastIndexOf("\n{"u8) + 1;
        if (lineStart > bytes.Length / 2)
        {
            return lineStart;
        }

        int cut = 0;
        bool isSure = false;
        for (int window = FirstWindow; !isSure && window <= LargestWindow; window *= 4)
        {
            int from = Math.Max(bytes.Length - window, 0);
            cut = LastShallowObject(bytes[from..], out isSure) is >= 0 and int found ? from + found : 0;
        }

        return cut > 0 ? cut : bytes.Length;
    }

    /// <summary>The start of the last object that nothing in the window encloses.</summary>
    /// <param name="isSure">
    /// Such objects span most of the window, so they are unlikely to be a short list inside a record.
    /// </param>
    private static int LastShallowObject(ReadOnlySpan<byte> window, out bool isSure)
    {
        // A quote before a colon ends a key, which tells what is inside a string from there on.
        int key = window.IndexOf("\":"u8);
        int depth = 0, lowest = 0, first = -1, last = -1;
        for (int i = key + 2; key >= 0 && i < window.Length; i++)
        {
            switch (window[i])
            {
                case (byte)'"':
                    i = JsonTokens.EndOfString(window, i);
                    break;
                case (byte)'{' when depth == lowest:
                    (first, last) = (first < 0 ? i : first, i);
                    depth++;
                    break;
                case (byte)'{' or (byte)'[':
                    depth++;
                    break;
                case (byte)'}' or (byte)']' when --depth < lowest:
                    (lowest, first, last) = (depth, -1, -1);
                    break;
            }
        }

        isSure = last - first > window.Length / 2;
        return last;
    }
}

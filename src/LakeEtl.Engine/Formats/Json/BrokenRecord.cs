namespace LakeEtl.Engine.Formats.Json;

/// <summary>Finds where a record that is not valid JSON most likely ends, so that reading can go on after it.</summary>
internal static class BrokenRecord
{
    /// <summary>
    /// Outside an array, a record ends at the next line that does not look like the inside of an indented document. The
    /// result is -1 if there is none.
    /// </summary>
    public static int LengthByLines(ReadOnlySpan<byte> text)
    {
        for (int position = 0; text[position..].IndexOf((byte)'\n') is >= 0 and int next
            && position + next + 1 < text.Length;)
        {
            position += next + 1;
            if (!" \t\r\n}]\","u8.Contains(text[position]))
            {
                return position;
            }
        }

        return -1;
    }

    /// <summary>
    /// In an array, a record ends at the comma or bracket after it, or at an object that stands where a key should. The
    /// result is -1 if there is none.
    /// </summary>
    public static int LengthByBrackets(ReadOnlySpan<byte> text)
    {
        var open = new Stack<byte>();
        byte previous = 0;
        for (int i = 0; i < text.Length; i++)
        {
            byte current = text[i];
            switch (current)
            {
                case (byte)',' or (byte)']' when open.Count == 0 && i > 0:
                case (byte)'{' when open.Count > 0 && open.Peek() == '{' && previous != ':':
                    return i;
                case (byte)'{' or (byte)'[':
                    open.Push(current);
                    break;
                case (byte)'}' or (byte)']':
                    open.TryPop(out _);
                    break;
                case (byte)'"':
                    i = JsonTokens.EndOfString(text, i);
                    break;
            }

            previous = current > ' ' ? current : previous;
        }

        return -1;
    }
}

using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Formats.Json;

/// <summary>
/// The tokens of one record's nested values. They are listed while the record is checked, and count toward a shape only
/// when all of it has proved valid.
/// </summary>
internal sealed unsafe class NestedTokens
{
    private const int MostTokens = 256 * 1024;

    // This is well below the limit, whose error is not for this class to make.
    private const int MostLevels = Limits.Depth / 2;

    private NestedToken[] _tokens = new NestedToken[1024];

    public int Count { get; set; }

    /// <summary>True if any value that was checked since this was cleared has spaces between its tokens.</summary>
    public bool HasSpaces { get; set; }

    /// <summary>
    /// Checks the object or array that starts there. Returns its end, or null if it is not plain, valid JSON.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    public byte* Check(byte* text, int level = 0)
    {
        if (level == MostLevels || !TryAdd(text, text + 1, JsonKind.Nested))
        {
            return null;
        }

        bool isObject = *text == '{';
        byte close = (byte)(isObject ? '}' : ']');
        text = SkipSpace(text + 1);
        for (bool hasMore = *text != close; hasMore; text = hasMore ? SkipSpace(text + 1) : text)
        {
            byte* end;
            if (isObject)
            {
                end = *text == '"' ? JsonBytes.SkipString(text, out _) : null;
                if (end is null || !TryAdd(text, end, JsonKind.String) || *(text = SkipSpace(end)) != ':')
                {
                    return null;
                }

                text = SkipSpace(text + 1);
            }

            if (*text is (byte)'{' or (byte)'[')
            {
                end = Check(text, level + 1);
            }
            else if ((end = JsonBytes.SkipScalar(text, out JsonKind kind)) is not null && !TryAdd(text, end, kind))
            {
                return null;
            }

            if (end is null)
            {
                return null;
            }

            text = SkipSpace(end);
            hasMore = *text == ',';
        }

        return *text == close && TryAdd(text, text + 1, JsonKind.Nested) ? text + 1 : null;
    }

    /// <summary>
    /// Notes the value whose first token has that index, as <see cref="JsonTokens.WriteText"/> would. Returns the index
    /// after it.
    /// </summary>
    /// <param name="owner">The nearest key around it.</param>
    [MethodImpl(Compile.AtOnce)]
    public int AddTo(ValueShape shape, int index, JsonKey owner, JsonKeys keys)
    {
        NestedToken[] tokens = _tokens;
        bool isObject = *tokens[index++].Start == '{';
        shape.Add(isObject ? LakeKind.Struct : LakeKind.List);
        ObjectShape? fields = isObject ? shape.Fields : null;
        fields?.BeginRecord();
        for (JsonKey? key = null; !tokens[index].Closes;)
        {
            if (isObject)
            {
                ref JsonKey? likely = ref key is null ? ref owner.FirstInside : ref key.NextInside;
                NestedToken name = tokens[index++];
                key = likely is not null && likely.Spelling.Starts(name.Start)
                    ? likely
                    : likely = keys.Find(name.Start, name.End);
            }

            ValueShape part = key is null ? shape.Element : fields!.Claim(key.Text).Values;
            NestedToken token = tokens[index];
            if (token.Kind == JsonKind.Nested)
            {
                index = AddTo(part, index, key ?? owner, keys);
                continue;
            }

            index++;
            if (token.Kind == JsonKind.Number)
            {
                part.AddJsonNumber(new ReadOnlySpan<byte>(token.Start, token.Length + JsonBytes.Block), token.Length);
            }
            else if (token.Kind != JsonKind.Null)
            {
                part.Add(token.Kind == JsonKind.Bool ? LakeKind.Bool : LakeKind.String);
            }
        }

        return index + 1;
    }

    /// <summary>
    /// Writes the value whose first token has that index, without spaces. Returns the index after it.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    public int WriteCompact(int index, ByteBuffer output)
    {
        NestedToken first = _tokens[index++];
        output.AppendPadded(first.Start, first.Length);
        if (first.Kind != JsonKind.Nested)
        {
            return index;
        }

        for (int written = 0; !_tokens[index].Closes; written++)
        {
            if (written > 0)
            {
                output.AppendValue((byte)(*first.Start == '{' && written % 2 == 1 ? ':' : ','));
            }

            index = WriteCompact(index, output);
        }

        output.AppendValue(*_tokens[index].Start);
        return index + 1;
    }

    [MethodImpl(Compile.Inline)]
    private byte* SkipSpace(byte* text)
    {
        if (*text > ' ')
        {
            return text;
        }

        HasSpaces = true;
        return JsonBytes.SkipSpace(text);
    }

    [MethodImpl(Compile.Inline)]
    private bool TryAdd(byte* start, byte* end, JsonKind kind)
    {
        if (Count == _tokens.Length && !TryGrow())
        {
            return false;
        }

        _tokens[Count++] = new NestedToken { Start = start, Length = (int)(end - start), Kind = kind };
        return true;
    }

    private bool TryGrow()
    {
        Array.Resize(ref _tokens, Math.Min(4 * _tokens.Length, MostTokens));
        return Count < _tokens.Length;
    }

    /// <summary>A bracket has the kind <see cref="JsonKind.Nested"/>. A string includes its quotes.</summary>
    private struct NestedToken
    {
        public byte* Start;
        public int Length;
        public JsonKind Kind;

        public readonly byte* End => Start + Length;

        public readonly bool Closes => *Start is (byte)'}' or (byte)']';
    }
}

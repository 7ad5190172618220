using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Formats.Json;

/// <summary>
/// The fast path, for objects in plain JSON. Records mostly repeat the bytes between their values, such as
/// <c>,"name":</c>, so each key remembers the gap that followed it, and the next record is first compared with that.
/// Anything unusual, such as a comment, a repeated key or an error, is left to <see cref="JsonRecordReader"/>.
/// No loop checks for the chunk's end: the zero byte there matches nothing.
/// </summary>
internal sealed unsafe class QuickRecords(JsonColumns columns)
{
    private readonly Found[] _found = new Found[Limits.Columns + 1];
    private readonly NestedTokens _nested = new();
    private JsonKeys _keys = new();

    // This stands before a record's first key.
    private JsonKey _start = new("", -1);
    private long _record;

    /// <summary>
    /// Adds as many records as it can, one after another. Returns where the last one ends, or <paramref name="start"/>.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    public int ReadRun(JsonChunk chunk, int start, bool isInArray, long rowLimit)
    {
        fixed (byte* first = chunk.Buffer)
        fixed (Found* found = _found)
        {
            byte* done = first + start;
            for (byte* next = done; columns.RowCount < rowLimit;)
            {
                if (_keys.IsFull)
                {
                    (_keys, _start) = (new JsonKeys(), new JsonKey("", -1));
                }

                byte* after = Check(next, found, out int count);
                if (after is null || after - next > Limits.RecordBytes || columns.Shape.Count + count > Limits.Columns)
                {
                    break;
                }

                columns.Shape.BeginRecord();
                for (Found* value = found; value < found + count; value++)
                {
                    Add(value);
                }

                columns.EndRecord();
                next = JsonBytes.SkipSpace(done = after);
                if (*next == ',')
                {
                    next = JsonBytes.SkipSpace(next + 1);
                }
                else if (isInArray)
                {
                    break;
                }
            }

            return (int)(done - first);
        }
    }

    /// <summary>The end of NaN or an infinity, or null.</summary>
    private static byte* SkipWord(byte* text) =>
        NonFiniteWords.LengthAt(new(text, JsonBytes.Block)) is > 0 and int length ? text + length : null;

    [MethodImpl(Compile.Inline)]
    private void Add(Found* value)
    {
        JsonKey key = _keys[value->Key];
        if (key.FieldOwner == columns.Shape)
        {
            key.Field!.Key.CountRecord();
        }
        else
        {
            (key.Field, key.FieldOwner) = (columns.Claim(key.Text), columns.Shape);
        }

        if (value->Kind == JsonKind.Null || key.Field is not { Text: { } text, Shape: var shape })
        {
            return;
        }

        byte* start = value->Start;
        int length = value->Length;
        switch (value->Kind)
        {
            case JsonKind.String:
                shape?.Add(LakeKind.String);
                text.Data.AppendPadded(start + 1, length - 2);
                break;
            case JsonKind.Number:
                shape?.AddJsonNumber(new ReadOnlySpan<byte>(start, length + JsonBytes.Block), length);
                text.Data.AppendPadded(start, length);
                break;
            case JsonKind.Bool:
                shape?.Add(LakeKind.Bool);
                text.Data.AppendPadded(start, length);
                break;
            case JsonKind.EscapedString:
                shape?.Add(LakeKind.String);
                JsonBytes.Unescape(start, start + length, text.Data);
                break;
            default:
                AddNested(value, shape, text.Data);
                break;
        }

        text.EndValue(columns.Row);
    }

    [MethodImpl(Compile.AtOnce)]
    private void AddNested(Found* value, ValueShape? shape, ByteBuffer text)
    {
        if (shape is not null)
        {
            _nested.AddTo(shape, value->FirstToken, _keys[value->Key], _keys);
        }

        if (_nested.HasSpaces)
        {
            _nested.WriteCompact(value->FirstToken, text);
        }
        else
        {
            text.AppendPadded(value->Start, value->Length);
        }
    }

    /// <summary>
    /// Checks one record, and notes its values but for those that nobody wants. Returns its end, or null.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    private byte* Check(byte* text, Found* found, out int count)
    {
        long record = ++_record;
        RecordShape shape = columns.Shape;
        (_nested.Count, _nested.HasSpaces, count) = (0, false, 0);
        Found* value = found;
        for (JsonKey key = _start; value < found + Limits.Columns;)
        {
            if (!key.Gap.Starts(text) && !TryReadGap(text, key))
            {
                return null;
            }

            text += key.Gap.Length;
            if (key.Next is null)
            {
                count = (int)(value - found);
                return text;
            }

            key = key.Next;
            if (key.Namesake!.LastRecord == record)
            {
                return null;
            }

            key.Namesake.LastRecord = record;
            byte* end = JsonBytes.SkipScalar(text, out JsonKind kind);
            if (end is null)
            {
                // The gap may be the same but for more spaces at its end.
                text = JsonBytes.SkipSpace(text);
                value->FirstToken = _nested.Count;
                if ((end = SkipOtherValue(text, &value->Kind)) is null)
                {
                    return null;
                }

                kind = value->Kind;
            }

            if (key.Declared is { } type && !Fits(type, kind, JsonBytes.Between(text, end)))
            {
                return null;
            }

            if (key.FieldOwner != shape || key.Field!.Text is not null)
            {
                value->Start = text;
                value->Length = (int)(end - text);
                value->Key = key.Number;
                value->Kind = kind;
                value++;
            }

            text = end;
        }

        return null;
    }

    [MethodImpl(Compile.AtOnce)]
    private byte* SkipOtherValue(byte* text, JsonKind* kind)
    {
        if (*text is (byte)'{' or (byte)'[')
        {
            *kind = JsonKind.Nested;
            return _nested.Check(text);
        }

        byte* end = JsonBytes.SkipScalar(text, out *kind);
        *kind = end is null ? JsonKind.Number : *kind;
        return end is null ? SkipWord(text) : end;
    }

    [MethodImpl(Compile.AtOnce)]
    private bool Fits(LakeType type, JsonKind kind, ReadOnlySpan<byte> json) =>
        columns.Misfit(type, kind, kind == JsonKind.String ? json[1..^1] : json) is null;

    /// <summary>
    /// Reads from a value's end to the next value or past the record's end, and makes that the key's gap.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    private bool TryReadGap(byte* start, JsonKey previous)
    {
        bool isFirst = previous == _start;
        if (isFirst && *start != '{')
        {
            return false;
        }

        byte* text = JsonBytes.SkipSpace(isFirst ? start + 1 : start);
        if (*text == '}')
        {
            (previous.Gap, previous.Next) = (new ExpectedBytes(start, text + 1), null);
            return true;
        }

        if (!isFirst && *text != ',')
        {
            return false;
        }

        text = isFirst ? text : JsonBytes.SkipSpace(text + 1);
        byte* end = *text == '"' ? JsonBytes.SkipString(text, out _) : null;
        byte* colon = end is null ? null : JsonBytes.SkipSpace(end);
        if (colon is null || *colon != ':')
        {
            return false;
        }

        JsonKey key = _keys.Find(text, end);
        if (key.Namesake is null)
        {
            (key.Namesake, key.Declared) = (_keys.NamesakeOf(key), columns.DeclaredType(key.Text));
        }

        (previous.Gap, previous.Next) = (new ExpectedBytes(start, JsonBytes.SkipSpace(colon + 1)), key);
        return true;
    }

    /// <summary>A value that a check found. A string includes its quotes.</summary>
    private struct Found
    {
        public byte* Start;
        public int Length;
        public int Key;
        public int FirstToken;
        public JsonKind Kind;
    }
}

using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;

namespace LakeEtl.Engine.Data.Values;

/// <summary>
/// The quick way from a column of JSON without spaces, as readers keep it, to a struct, list or map column. What it
/// declines, <see cref="NestedValueParser"/> reads or refuses.
/// </summary>
internal sealed unsafe class CompactJsonParser : IDisposable
{
    /// <summary>For a smaller column, compiling this class costs more than it saves.</summary>
    private const int FewestBytes = 4096;

    private readonly Column _text;
    private readonly bool _refusesPadding;
    private readonly TypePart _root;
    private readonly byte[] _padded;
    private readonly ByteBuffer _unescaped = new();

    private CompactJsonParser(Column text, ColumnBuilder builder, bool refusesPadding)
    {
        _text = text;
        _refusesPadding = refusesPadding;
        _root = new TypePart(builder);
        _padded = ArrayPool<byte>.Shared.Rent(text.Data.Length + 1 + JsonBytes.Padding);
        text.Data.Span.CopyTo(_padded);
        _padded[text.Data.Length] = 0;
    }

    /// <param name="refusesPadding">True if a row is declined that has text such as <c>007</c> for a number.</param>
    public static CompactJsonParser? For(Column text, ColumnBuilder builder, bool refusesPadding) =>
        text.Data.Length < FewestBytes ? null : new(text, builder, refusesPadding);

    /// <summary>Appends the rows from <paramref name="row"/> on, and returns the first that it declines.</summary>
    [MethodImpl(Compile.AtOnce)]
    public int AppendRun(int row)
    {
        ReadOnlySpan<int> offsets = _text.Offsets;
        ColumnBuilder builder = _root.Builder;
        fixed (byte* data = _padded)
        {
            for (; row < _text.Length; row++)
            {
                int length = builder.Length;
                if (_text.IsNull(row))
                {
                    builder.AppendNull();
                }
                else if (Append(data + offsets[row], _root) != data + offsets[row + 1])
                {
                    builder.Truncate(length);
                    break;
                }
            }
        }

        return row;
    }

    public void Dispose() => ArrayPool<byte>.Shared.Return(_padded);

    /// <summary>Returns the value's end, or null.</summary>
    [MethodImpl(Compile.AtOnce)]
    private byte* Append(byte* text, TypePart part)
    {
        ColumnBuilder builder = part.Builder;
        if (*text == '{')
        {
            return part.Kind == LakeKind.Struct ? AppendStruct(text, part)
                : builder.Type.IsMap ? AppendMap(text, part)
                : null;
        }

        if (*text == '[')
        {
            return part.Kind == LakeKind.List && !builder.Type.IsMap ? AppendList(text, part) : null;
        }

        byte* end = JsonBytes.SkipScalar(text, out JsonKind kind);
        if (end is null)
        {
            return null;
        }

        if (kind == JsonKind.Null)
        {
            builder.AppendNull();
            return end;
        }

        if (kind == JsonKind.String && part.Kind == LakeKind.String)
        {
            builder.Data.AppendPadded(text + 1, (int)(end - text) - 2);
            builder.EndValue();
            return end;
        }

        if (kind == JsonKind.Number
            && PlainValues.TryAppend(JsonBytes.Between(text, end + JsonBytes.Block), (int)(end - text), builder))
        {
            return end;
        }

        ReadOnlySpan<byte> value = TextOf(text, end, kind);
        if (_refusesPadding && ValueParser.LostPadding(value, builder.Type) is not null)
        {
            return null;
        }

        bool isAppended = PlainValues.TryAppend(value, builder)
            || (!builder.Type.IsNested && ValueParser.TryAppend(value, builder) is null);
        return isAppended ? end : null;
    }

    [MethodImpl(Compile.Inline)]
    private ReadOnlySpan<byte> TextOf(byte* token, byte* end, JsonKind kind)
    {
        if (kind != JsonKind.EscapedString)
        {
            return kind == JsonKind.String ? JsonBytes.Between(token + 1, end - 1) : JsonBytes.Between(token, end);
        }

        _unescaped.Clear();
        JsonBytes.Unescape(token, end, _unescaped);
        return _unescaped.Span;
    }

    [MethodImpl(Compile.AtOnce)]
    private byte* AppendList(byte* text, TypePart list)
    {
        bool hasMore = text[1] != ']';
        for (text += hasMore ? 0 : 1; hasMore; hasMore = *text == ',')
        {
            if ((text = Append(text + 1, list.Parts[0])) is null)
            {
                return null;
            }
        }

        list.Builder.EndValue();
        return *text == ']' ? text + 1 : null;
    }

    [MethodImpl(Compile.AtOnce)]
    private byte* AppendMap(byte* text, TypePart map)
    {
        TypePart entry = map.Parts[0];
        bool hasMore = text[1] != '}';
        for (text += hasMore ? 0 : 1; hasMore; hasMore = *text == ',')
        {
            if (text[1] != '"'
                || (text = Append(text + 1, entry.Parts[0])) is null
                || *text != ':'
                || (text = Append(text + 1, entry.Parts[1])) is null)
            {
                return null;
            }

            entry.Builder.EndValue();
        }

        map.Builder.EndValue();
        return *text == '}' && MapKeys.FaultInLast(map.Builder) is null ? text + 1 : null;
    }

    [MethodImpl(Compile.AtOnce)]
    private byte* AppendStruct(byte* text, TypePart record)
    {
        int row = record.Builder.Length, filled = 0;
        TypePart previous = record;
        bool hasMore = text[1] != '}';
        for (text += hasMore ? 0 : 1; hasMore; hasMore = *text == ',', filled++)
        {
            ref Guess guess = ref previous == record ? ref record.First : ref previous.Next;
            if (!guess.Bytes.Starts(++text) && !TryFindField(text, record, ref guess))
            {
                return null;
            }

            previous = guess.Field;
            if (previous.Builder.Length > row || (text = Append(text + guess.Bytes.Length, previous)) is null)
            {
                return null;
            }
        }

        record.Builder.EndValue();
        for (int i = 0; filled < record.Parts.Length && i < record.Parts.Length; i++)
        {
            if (record.Parts[i].Builder.Length == row)
            {
                record.Parts[i].Builder.AppendNull();
            }
        }

        return *text == '}' ? text + 1 : null;
    }

    [MethodImpl(Compile.AtOnce)]
    private bool TryFindField(byte* text, TypePart record, ref Guess guess)
    {
        JsonKind kind = default;
        byte* end = *text == '"' ? JsonBytes.SkipString(text, out kind) : null;
        if (end is null || *end != ':')
        {
            return false;
        }

        ReadOnlySpan<byte> key = TextOf(text, end, kind);
        int number = (record.Keys ??= new ByteDictionary()).NumberOf(key);
        if (number == record.FieldOfKey.Count)
        {
            record.FieldOfKey.Add(record.Builder.Type.Fields.IndexOf(new FieldKey(Encoding.UTF8.GetString(key), 0)));
        }

        int index = record.FieldOfKey[number];
        guess = index < 0 ? guess : new Guess(new ExpectedBytes(text, end + 1), record.Parts[index]);
        return index >= 0;
    }

    /// <summary>The key, with its colon, that came at this place the last time.</summary>
    private readonly record struct Guess(ExpectedBytes Bytes, TypePart Field);

    private sealed class TypePart(ColumnBuilder builder)
    {
        public readonly ColumnBuilder Builder = builder;
        public readonly LakeKind Kind = builder.Type.Kind;
        public readonly TypePart[] Parts = [.. builder.Children.Select(child => new TypePart(child))];
        public readonly List<int> FieldOfKey = [];
        public ByteDictionary? Keys;

        /// <summary>The key that is expected first in this struct.</summary>
        public Guess First;

        /// <summary>The key that is expected after this field.</summary>
        public Guess Next;
    }
}

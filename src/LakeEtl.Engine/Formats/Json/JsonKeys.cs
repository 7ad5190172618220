using System.Runtime.CompilerServices;
using System.Text;

namespace LakeEtl.Engine.Formats.Json;

/// <summary>A key in one spelling, with what came around it the last time.</summary>
internal sealed class JsonKey(string text, int number, ExpectedBytes spelling = default)
{
    public readonly string Text = text;
    public readonly int Number = number;

    /// <summary>The key's bytes, with their quotes.</summary>
    public readonly ExpectedBytes Spelling = spelling;

    /// <summary>The first key of the object that was its value, and the key after it in a nested object.</summary>
    public JsonKey? FirstInside;
    public JsonKey? NextInside;

    /// <summary>
    /// The first key met that differs from this one only in letter case, or this one. Null until a record has it.
    /// </summary>
    public JsonKey? Namesake;
    public LakeType? Declared;

    /// <summary>The last record that had one of its namesakes.</summary>
    public long LastRecord;

    /// <summary>Its field in <see cref="FieldOwner"/>. Each chunk has a new shape, and so new fields.</summary>
    public JsonField? Field;
    public RecordShape? FieldOwner;

    /// <summary>What followed its value the last time, up to the next value or past the record's end.</summary>
    public ExpectedBytes Gap;

    /// <summary>The key in <see cref="Gap"/>; null if the record ends there.</summary>
    public JsonKey? Next;
}

/// <summary>Finds keys by their bytes, so that each is decoded once.</summary>
internal sealed unsafe class JsonKeys
{
    private readonly ByteDictionary _numbers = new();
    private readonly List<JsonKey> _keys = [];
    private readonly Dictionary<string, JsonKey> _byName = new(ColumnNames.Comparer);

    /// <summary>Keys that are really data, such as ids, never end. A full table should be replaced.</summary>
    public bool IsFull => _keys.Count > 2 * Limits.Columns || _numbers.Entries.Length > 4 * 1024 * 1024;

    public JsonKey this[int number]
    {
        [MethodImpl(Compile.Inline)]
        get => _keys[number];
    }

    /// <summary>The key of a checked string, given from its opening quote to just after the closing one.</summary>
    [MethodImpl(Compile.AtOnce)]
    public JsonKey Find(byte* start, byte* end)
    {
        int number = _numbers.NumberOf(JsonBytes.Between(start, end));
        return number < _keys.Count ? _keys[number] : Add(start, end);
    }

    public JsonKey NamesakeOf(JsonKey key) => _byName.TryAdd(key.Text, key) ? key : _byName[key.Text];

    private JsonKey Add(byte* start, byte* end)
    {
        ReadOnlySpan<byte> text = JsonBytes.Between(start + 1, end - 1);
        if (text.Contains((byte)'\\'))
        {
            var unescaped = new ByteBuffer(0);
            JsonBytes.Unescape(start, end, unescaped);
            text = unescaped.Span;
        }

        _keys.Add(new JsonKey(Encoding.UTF8.GetString(text), _keys.Count, new ExpectedBytes(start, end)));
        return _keys[^1];
    }
}

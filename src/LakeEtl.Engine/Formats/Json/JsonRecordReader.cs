using System.Text.Json;

namespace LakeEtl.Engine.Formats.Json;

/// <summary>Reads any one record with <see cref="Utf8JsonReader"/>.</summary>
internal sealed class JsonRecordReader(JsonColumns columns)
{
    private readonly List<KeyedValue> _members = [];

    /// <summary>
    /// Checks the record, and holds on to its values. Returns where it ends, or -1 if the text ends first.
    /// </summary>
    /// <exception cref="JsonException">It is not valid JSON.</exception>
    public int Read(ReadOnlySpan<byte> chunk, int start, bool isFinal)
    {
        try
        {
            return ReadFrom(chunk[start..], start, isFinal);
        }
        catch (JsonException error)
            when (NonFiniteWords.MayHaveCaused(error) && NonFiniteWords.Mask(chunk[start..]) is { } masked)
        {
            return ReadFrom(masked, start, isFinal);
        }
    }

    /// <summary>
    /// Adds the record that was just read, and returns null; or adds nothing, and returns which value does not fit its
    /// declared type.
    /// </summary>
    public string? TryAdd(ReadOnlySpan<byte> chunk, int start)
    {
        foreach (KeyedValue member in _members)
        {
            if (columns.DeclaredType(member.Key) is { } type
                && columns.Misfit(type, member.Value.Kind, member.TextIn(chunk)) is { } misfit)
            {
                return $"in column '{member.Key}', the value {misfit}. Mend it, or declare another type.";
            }
        }

        // A null in place of a record is a row of nulls; it makes no column.
        if (chunk[start] == 'n')
        {
            _members.Clear();
        }

        columns.Shape.BeginRecord();
        foreach (KeyedValue member in _members)
        {
            columns.Append(columns.Claim(member.Key), member.Value.Kind, member.TextIn(chunk));
        }

        columns.EndRecord();
        return null;
    }

    private int ReadFrom(ReadOnlySpan<byte> record, int start, bool isFinal)
    {
        _members.Clear();
        Utf8JsonReader reader = JsonTokens.Open(record, isFinal);
        if (!reader.Read())
        {
            return -1;
        }

        if (reader.TokenType != JsonTokenType.StartObject)
        {
            return TryReadMember(ref reader, ColumnNames.Value, start) ? start + (int)reader.BytesConsumed : -1;
        }

        while (reader.Read())
        {
            if (reader.TokenType == JsonTokenType.EndObject)
            {
                return start + (int)reader.BytesConsumed;
            }

            JsonTokens.CheckToken(ref reader, 0);
            string key = _members.Count < Limits.Columns
                ? reader.GetString()!
                : throw Limits.TooManyColumns("in this record");
            if (!reader.Read() || !TryReadMember(ref reader, key, start))
            {
                break;
            }
        }

        return -1;
    }

    private bool TryReadMember(ref Utf8JsonReader reader, string key, int offset)
    {
        bool isWhole = JsonTokens.TryReadValue(ref reader, offset, 0, out JsonValue value);
        _members.Add(new KeyedValue(key, value));
        return isWhole;
    }

    private sealed record KeyedValue(string Key, JsonValue Value)
    {
        public ReadOnlySpan<byte> TextIn(ReadOnlySpan<byte> chunk) => chunk.Slice(Value.Start, Value.Length);
    }
}

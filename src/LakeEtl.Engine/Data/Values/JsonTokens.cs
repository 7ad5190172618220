using System.Text.Json;

namespace LakeEtl.Engine.Data.Values;

internal enum JsonKind : byte
{
    Null,
    String,
    EscapedString,
    Number,
    Bool,
    Nested,
}

/// <summary>Where a value lies in its chunk: a plain string without its quotes, anything else whole.</summary>
internal readonly record struct JsonValue(JsonKind Kind, int Start, int Length);

/// <summary>Reads and checks single values with <see cref="Utf8JsonReader"/>.</summary>
internal static class JsonTokens
{
    // One level more than the limit, so that our own error comes first.
    private static readonly JsonReaderOptions Options =
        new() { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true, MaxDepth = Limits.Depth + 1 };

    public static Utf8JsonReader Open(ReadOnlySpan<byte> text, bool isFinal = true) =>
        new(text, isFinal, new JsonReaderState(Options));

    /// <summary>
    /// Checks the value whose first token the reader is on, and moves to its last. False if the text ends first.
    /// </summary>
    /// <param name="offset">Where the reader's text starts in the chunk.</param>
    /// <param name="depth">The levels around the reader's text.</param>
    public static bool TryReadValue(ref Utf8JsonReader reader, int offset, int depth, out JsonValue value)
    {
        int start = (int)reader.TokenStartIndex;
        int level = reader.CurrentDepth;
        JsonKind kind = reader.TokenType switch
        {
            JsonTokenType.String => reader.ValueIsEscaped ? JsonKind.EscapedString : JsonKind.String,
            JsonTokenType.Number => JsonKind.Number,
            JsonTokenType.True or JsonTokenType.False => JsonKind.Bool,
            JsonTokenType.Null => JsonKind.Null,
            _ => JsonKind.Nested,
        };
        value = default;
        CheckToken(ref reader, depth);
        while (kind == JsonKind.Nested
            && !(reader.CurrentDepth == level && reader.TokenType is JsonTokenType.EndObject or JsonTokenType.EndArray))
        {
            if (!reader.Read())
            {
                return false;
            }

            CheckToken(ref reader, depth);
        }

        int length = (int)reader.BytesConsumed - start;
        value = kind == JsonKind.String
            ? new JsonValue(kind, offset + start + 1, length - 2)
            : new JsonValue(kind, offset + start, length);
        return true;
    }

    /// <summary>The position of the closing quote, or of the line's or text's end if that comes first.</summary>
    public static int EndOfString(ReadOnlySpan<byte> text, int openingQuote)
    {
        int i = openingQuote + 1;
        while (i < text.Length && text[i] is not ((byte)'"' or (byte)'\n'))
        {
            i += text[i] == '\\' ? 2 : 1;
        }

        return i;
    }

    /// <summary>The reader's message without its position, which counts from the start of one value.</summary>
    public static string ReasonOf(JsonException error)
    {
        // For a misspelt word it quotes all the text that follows, which may be a megabyte of other records.
        string message = error.Message;
        int quoted = message.StartsWith('\'')
            ? message.LastIndexOf("' is an invalid JSON literal", StringComparison.Ordinal)
            : -1;
        if (quoted > 0)
        {
            string word = new([.. message.Take(1..quoted).TakeWhile(char.IsAsciiLetterOrDigit)]);
            message = $"'{DataErrors.Excerpt(word)}{message[quoted..]}";
        }

        return message.Split(" LineNumber:")[0];
    }

    /// <summary>
    /// Refuses what the reader lets pass: too many levels, and an escape for half of a surrogate pair.
    /// </summary>
    public static void CheckToken(ref Utf8JsonReader reader, int depth)
    {
        if (reader.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray
            && depth + reader.CurrentDepth >= Limits.Depth)
        {
            throw Limits.TooDeep("in this record");
        }

        if (reader.ValueIsEscaped
            && (reader.ValueSpan.IndexOf("\\ud"u8) >= 0 || reader.ValueSpan.IndexOf("\\uD"u8) >= 0))
        {
            try
            {
                reader.GetString();
            }
            catch (InvalidOperationException)
            {
                throw new JsonException("A string has an escape for half of a surrogate pair, which is no character.");
            }
        }
    }

    /// <summary>
    /// Writes a checked value's exact text: a string unescaped, and a nested value without spaces or comments.
    /// </summary>
    /// <param name="shape">Notes what the value is. Null for a column whose type was declared.</param>
    public static void WriteText(JsonKind kind, ReadOnlySpan<byte> json, ValueShape? shape, ByteBuffer output)
    {
        switch (kind)
        {
            case JsonKind.Number:
                shape?.AddNumber(json);
                output.Append(json);
                break;
            case JsonKind.String or JsonKind.Bool:
                shape?.Add(kind == JsonKind.Bool ? LakeKind.Bool : LakeKind.String);
                output.Append(json);
                break;
            default:
                bool mayHaveWords =
                    kind == JsonKind.Nested && (json.IndexOf("NaN"u8) >= 0 || json.IndexOf("Infinity"u8) >= 0);
                Utf8JsonReader reader = Open(mayHaveWords && NonFiniteWords.Mask(json) is { } masked ? masked : json);
                reader.Read();
                if (kind == JsonKind.Nested)
                {
                    WriteCompact(ref reader, json, shape, output);
                    break;
                }

                shape?.Add(LakeKind.String);
                output.Advance(reader.CopyString(output.GetSpan(json.Length)));
                break;
        }
    }

    private static void WriteCompact(
        ref Utf8JsonReader reader, ReadOnlySpan<byte> json, ValueShape? shape, ByteBuffer output)
    {
        ReadOnlySpan<byte> token = json[(int)reader.TokenStartIndex..(int)reader.BytesConsumed];
        if (NonFiniteWords.LengthAt(token) > 0)
        {
            JsonText.WriteString(token, output);
        }
        else
        {
            output.Append(token);
        }

        switch (reader.TokenType)
        {
            case JsonTokenType.StartObject or JsonTokenType.StartArray:
                WriteParts(ref reader, json, shape, output);
                break;
            case JsonTokenType.Number:
                shape?.AddNumber(token);
                break;
            case not JsonTokenType.Null:
                shape?.Add(reader.TokenType == JsonTokenType.String ? LakeKind.String : LakeKind.Bool);
                break;
        }
    }

    private static void WriteParts(
        ref Utf8JsonReader reader, ReadOnlySpan<byte> json, ValueShape? shape, ByteBuffer output)
    {
        bool isObject = reader.TokenType == JsonTokenType.StartObject;
        shape?.Add(isObject ? LakeKind.Struct : LakeKind.List);
        ObjectShape? fields = isObject ? shape?.Fields : null;
        fields?.BeginRecord();
        for (bool isFirst = true; reader.Read()
            && reader.TokenType is not (JsonTokenType.EndObject or JsonTokenType.EndArray); isFirst = false)
        {
            output.Append(isFirst ? default : ","u8);
            ValueShape? part = isObject ? fields?.Claim(reader.GetString()!).Values : shape?.Element;
            if (isObject)
            {
                output.Append(json.Slice((int)reader.TokenStartIndex, reader.ValueSpan.Length + 2));
                output.Append(":"u8);
                reader.Read();
            }

            WriteCompact(ref reader, json, part, output);
        }

        output.Append(isObject ? "}"u8 : "]"u8);
    }
}

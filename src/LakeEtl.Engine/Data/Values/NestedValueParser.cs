using System.Text;
using System.Text.Json;

namespace LakeEtl.Engine.Data.Values;

/// <summary>Reads JSON text into a struct, list or map column.</summary>
/// <param name="refusesPadding">
/// True if <c>007</c> is refused for a number, as it is where a table imposes the type.
/// </param>
internal readonly struct NestedValueParser(bool refusesPadding)
{
    public string? TryAppend(ReadOnlySpan<byte> json, ColumnBuilder builder)
    {
        int length = builder.Length;
        string? reason;
        try
        {
            var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = Limits.Depth });
            reader.Read();
            reason = Append(ref reader, json, builder);

            ReadOnlySpan<byte> rest = json[(int)reader.BytesConsumed..].TrimStart(" \t\r\n,"u8);
            if (reason is null && rest is [(byte)'{' or (byte)'[', ..])
            {
                reason = "holds several JSON values, which only Expand-LakeColumn can make a row each of";
            }

            // The reader throws if anything follows the value.
            _ = reason is null && reader.Read();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            reason = $"is not JSON for a {builder.Type}";
        }

        if (reason is not null)
        {
            builder.Truncate(length);
        }

        return reason;
    }

    private string? Append(ref Utf8JsonReader reader, ReadOnlySpan<byte> json, ColumnBuilder builder)
    {
        switch (reader.TokenType, builder.Type.Kind)
        {
            case (JsonTokenType.Null, _):
                builder.AppendNull();
                return null;
            case (JsonTokenType.StartObject, LakeKind.Struct):
                return AppendStruct(ref reader, json, builder);
            case (JsonTokenType.StartObject, LakeKind.List) when HoldsEntries(builder.Type):
                return AppendEntries(ref reader, json, builder) ?? EndList(builder);
            case (JsonTokenType.StartArray, LakeKind.List):
                return AppendElements(ref reader, json, builder) ?? EndList(builder);
            case (_, LakeKind.Struct or LakeKind.List):
                return $"does not have the form of a {builder.Type}";
            case (JsonTokenType.StartObject or JsonTokenType.StartArray, _):
                int start = (int)reader.TokenStartIndex;
                reader.Skip();
                return AppendPart(json[start..(int)reader.BytesConsumed], builder);
            default:
                return AppendPart(
                    reader.ValueIsEscaped ? Encoding.UTF8.GetBytes(reader.GetString()!) : reader.ValueSpan, builder);
        }
    }

    private string? AppendPart(ReadOnlySpan<byte> text, ColumnBuilder builder)
    {
        string? reason = refusesPadding ? ValueParser.LostPadding(text, builder.Type) : null;
        reason ??= ValueParser.TryAppend(text, builder);
        return reason is null ? null : $"holds '{DataErrors.Excerpt(Encoding.UTF8.GetString(text))}', which {reason}";
    }

    // A map and a list of its entries convert to one another.
    private static bool HoldsEntries(LakeType list) =>
        list.Element is { Kind: LakeKind.Struct, Fields: [{ Name: ColumnNames.Key }, { Name: ColumnNames.Value }] };

    private static string? EndList(ColumnBuilder builder)
    {
        builder.EndValue();
        return builder.Type.IsMap ? MapKeys.FaultInLast(builder) : null;
    }

    private string? AppendEntries(ref Utf8JsonReader reader, ReadOnlySpan<byte> json, ColumnBuilder builder)
    {
        ColumnBuilder entries = builder.Children[0];
        while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
        {
            string? reason = Append(ref reader, json, entries.Children[0]);
            reader.Read();
            if ((reason ?? Append(ref reader, json, entries.Children[1])) is { } fault)
            {
                return fault;
            }

            entries.EndValue();
        }

        return null;
    }

    private string? AppendElements(ref Utf8JsonReader reader, ReadOnlySpan<byte> json, ColumnBuilder builder)
    {
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            if (Append(ref reader, json, builder.Children[0]) is { } reason)
            {
                return reason;
            }
        }

        return null;
    }

    private string? AppendStruct(ref Utf8JsonReader reader, ReadOnlySpan<byte> json, ColumnBuilder builder)
    {
        while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
        {
            string key = reader.GetString()!;
            int index, repeat = 0;
            do
            {
                index = builder.Type.Fields.IndexOf(new FieldKey(key, repeat++));
            }
            while (index >= 0 && builder.Children[index].Length > builder.Length);

            reader.Read();
            string? reason = index < 0
                ? $"has a key '{key}' for which {builder.Type} has no field"
                : Append(ref reader, json, builder.Children[index]);
            if (reason is not null)
            {
                return reason;
            }
        }

        builder.EndValue();
        for (int i = 0; i < builder.Children.Count; i++)
        {
            builder.Children[i].AppendNulls(builder.Length - builder.Children[i].Length);
        }

        return null;
    }
}

namespace LakeEtl.Engine.Formats.Avro;

/// <summary>Writes a value as JSON text, for a column whose type does not have the value's own form.</summary>
internal sealed class AvroJson
{
    private readonly Dictionary<LakeType, ColumnBuilder> _scalars = [];
    private readonly ByteBuffer _text = new();

    /// <summary>The value's exact text form, valid until the next call.</summary>
    /// <param name="type">The type is neither null nor a union.</param>
    public ReadOnlySpan<byte> TextOf(AvroType type, AvroInput input)
    {
        _text.Clear();
        if (type.Plain is null)
        {
            Write(type, input, depth: 0);
        }
        else
        {
            ValueText.Write(ReadScalar(type, input), 0, _text);
        }

        return _text.Span;
    }

    private Column ReadScalar(AvroType type, AvroInput input)
    {
        if (!_scalars.TryGetValue(type.Plain!, out ColumnBuilder? builder))
        {
            _scalars[type.Plain!] = builder = new ColumnBuilder(type.Plain!, 1);
        }

        builder.Truncate(0);
        AvroScalars.Append(type, input, builder);
        return builder.Build();
    }

    private void Write(AvroType type, AvroInput input, int depth)
    {
        AvroInput.RequireDepth(depth);
        switch (type.Kind)
        {
            case AvroKind.Null:
                _text.Append("null"u8);
                break;
            case AvroKind.Union:
                Write(type.Parts[input.ReadIndex(type.Parts.Count)], input, depth);
                break;
            case AvroKind.Record:
                WriteRecord(type, input, depth);
                break;
            case AvroKind.Array or AvroKind.Map:
                WriteItems(type, input, depth);
                break;
            default:
                JsonText.Write(ReadScalar(type, input), 0, _text);
                break;
        }
    }

    private void WriteRecord(AvroType record, AvroInput input, int depth)
    {
        _text.Append("{"u8);
        for (int i = 0; i < record.Parts.Count; i++)
        {
            input.Spend(record.Keys[i].Text.Length + AvroInput.BytesOfValue);
            _text.Append(i > 0 ? ","u8 : default);
            JsonText.WriteString(record.Keys[i].Text, _text);
            _text.Append(":"u8);
            Write(record.Parts[i], input, depth + 1);
        }

        _text.Append("}"u8);
    }

    private void WriteItems(AvroType type, AvroInput input, int depth)
    {
        bool isMap = type.Kind == AvroKind.Map;
        _text.Append(isMap ? "{"u8 : "["u8);
        int start = _text.Length;
        for (int left = 0; input.HasItem(ref left);)
        {
            _text.Append(_text.Length > start ? ","u8 : default);
            if (isMap)
            {
                JsonText.WriteString(input.ReadText(), _text);
                _text.Append(":"u8);
            }

            Write(type.Parts[0], input, depth + 1);
        }

        _text.Append(isMap ? "}"u8 : "]"u8);
    }
}

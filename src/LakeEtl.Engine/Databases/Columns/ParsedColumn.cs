namespace LakeEtl.Engine.Databases;

/// <summary>A column whose values are exact only as the driver's text.</summary>
/// <param name="read">The current row's text, or null.</param>
internal class ParsedColumn(ResultField field, LakeType type, string cast, Func<string?> read)
    : ColumnReader(field, type, cast)
{
    private readonly ByteBuffer _text = new();

    public sealed override string? TryAppend()
    {
        if (read() is not { } value)
        {
            Builder.AppendNull();
            return null;
        }

        _text.Clear();
        string? reason = ValueText.TryWriteString(value, _text) ? TryAppend(_text.Span) : DriverValues.HalfCharacter;
        return reason is null ? null : $"'{DataErrors.Excerpt(value)}' {reason}";
    }

    protected virtual string? TryAppend(ReadOnlySpan<byte> text) => ValueParser.TryAppend(text, Builder);
}

/// <summary>
/// Numbers without a declared scale, such as a sum. They wait as text for the decimal that holds them all.
/// </summary>
internal sealed class UndeclaredDecimalColumn(ResultField field, string cast, Func<string?> read)
    : ParsedColumn(field, LakeType.String, cast, read)
{
    private int _integerDigits;
    private int _neededScale;
    private int _writtenScale;

    public override bool TakesTypeFromValues => true;

    public override LakeType Type
    {
        get
        {
            int scale = Math.Clamp(_writtenScale, _neededScale, LakeType.MaxPrecision - _integerDigits);

            // The type leaves room for the next night's values, in digits that a script's [decimal] always holds.
            return LakeType.Decimal(Math.Max(_integerDigits + scale, NumberShape.InferredPrecision), scale);
        }
    }

    protected override string? TryAppend(ReadOnlySpan<byte> text)
    {
        if (!NumberText.TryRead(text, out NumberText number))
        {
            return "is not a number that a decimal holds";
        }

        _integerDigits = Math.Max(_integerDigits, number.IntegerDigits);
        _neededScale = Math.Max(_neededScale, number.Scale);
        _writtenScale = Math.Max(_writtenScale, number.WrittenDecimals);
        Builder.AppendBytes(text);
        return (long)_integerDigits + _neededScale > LakeType.MaxPrecision
            ? $"needs more than {LakeType.MaxPrecision} digits, alone or with the rows before it"
            : null;
    }
}

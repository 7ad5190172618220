namespace LakeEtl.Engine.Data.Values;

/// <summary>Makes the error for a value that a conversion refused. The row counts from 0 within the column.</summary>
public delegate Exception MisfitError(int row, string value, string reason);

/// <summary>
/// Changes a column's type, exactly or not at all. Every value goes through its text, so one set of rules covers each
/// pair of types.
/// </summary>
public static class ColumnConversion
{
    private enum Reading
    {
        Asked,
        Imposed,
        OwnText,
    }

    /// <summary>Converts to a type that the user asked for, so the text <c>007</c> becomes 7.</summary>
    public static Column Convert(Column source, LakeType target, MisfitError misfit) =>
        Convert(source, target, misfit, Reading.Asked);

    /// <summary>
    /// Converts to a type that a table imposes. It refuses <c>007</c>, since nobody asked to lose its zeros.
    /// </summary>
    public static Column Fit(Column source, LakeType target, MisfitError misfit) =>
        Convert(source, target, misfit, Reading.Imposed);

    /// <summary>Parses text whose type was inferred from that same text. Binary values in it are Base64.</summary>
    public static Column ParseSettled(Column text, LakeType type) => Convert(text, type, Unexpected, Reading.OwnText);

    private static InvalidOperationException Unexpected(int row, string value, string reason) =>
        new($"The value '{DataErrors.Excerpt(value)}' {reason}, though that type was settled for it.");

    private static Column Convert(Column source, LakeType target, MisfitError misfit, Reading reading)
    {
        if (source.Type.Equals(target))
        {
            return source;
        }

        if (source.NullCount > 0 && !source.Type.IsNested && !target.IsNested)
        {
            Column values = Convert(
                source.WithoutNulls(),
                target,
                (index, value, reason) => misfit(source.RowOfValue(index), value, reason),
                reading);
            return Column.Spread(values, source.Length, source.Validity);
        }

        if (source.Type.IsNested && target.Kind == LakeKind.String)
        {
            return JsonColumnWriter.Write(source);
        }

        return ConvertRows(source, target, misfit, reading);
    }

    private static Column ConvertRows(Column source, LakeType target, MisfitError misfit, Reading reading)
    {
        if (reading != Reading.OwnText)
        {
            HexText.RefuseBare(source, target, misfit);
        }

        var builder = new ColumnBuilder(target, source.Length);
        bool isText = source.Type.Kind == LakeKind.String, mayBePlain = isText && PlainValues.Reads(target);
        using CompactJsonParser? json = isText && target.IsNested
            ? CompactJsonParser.For(source, builder, refusesPadding: reading == Reading.Imposed)
            : null;
        var scratch = new ByteBuffer(0);
        bool boolAsNumber = source.Type.Kind == LakeKind.Bool && target.IsNumber;
        bool refusePadding = reading == Reading.Imposed && isText && target.IsNumber;
        bool prefersHex = reading != Reading.OwnText && HexText.Prevails(source, target);
        for (int row = 0; row < source.Length; row++)
        {
            row = mayBePlain ? PlainValues.AppendRun(source, row, builder) : json?.AppendRun(row) ?? row;
            if (row == source.Length)
            {
                break;
            }

            if (source.IsNull(row))
            {
                builder.AppendNull();
                continue;
            }

            ReadOnlySpan<byte> text = boolAsNumber
                ? (source.Values<bool>()[row] ? "1"u8 : "0"u8)
                : TextOf(source, row, scratch);
            if (prefersHex && HexText.TryAppend(text, builder))
            {
                continue;
            }

            string? reason = refusePadding ? ValueParser.LostPadding(text, target) : null;
            reason ??= reading == Reading.Imposed && target.IsNested
                ? new NestedValueParser(refusesPadding: true).TryAppend(text, builder)
                : ValueParser.TryAppend(text, builder);
            if (reason is not null)
            {
                throw misfit(row, ValueText.Format(source, row)!, reason);
            }
        }

        return builder.Build();
    }

    private static ReadOnlySpan<byte> TextOf(Column source, int row, ByteBuffer scratch)
    {
        if (source.Type.Kind == LakeKind.String)
        {
            return source.GetBytes(row);
        }

        scratch.Clear();
        ValueText.Write(source, row, scratch);
        return scratch.Span;
    }
}

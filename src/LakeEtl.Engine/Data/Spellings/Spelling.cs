using System.Globalization;
using System.Text;

namespace LakeEtl.Engine.Data.Spellings;

/// <summary>
/// One way in which people write numbers and dates. A value is first rewritten in the exact text form, digit for
/// digit, so that <see cref="ValueParser"/> alone decides what fits a type.
/// </summary>
/// <param name="Numbers">It is null where numbers must have the exact form already.</param>
public sealed record Spelling(NumberSpelling? Numbers, DateSpelling Dates)
{
    private byte Mark => Numbers is { HasComma: true } ? (byte)',' : PlainValues.Point;

    /// <summary>The culture of that name, without the settings of this machine's user.</summary>
    public static CultureInfo FindCulture(string name)
    {
        try
        {
            return name.ToUpperInvariant() is "" or "INVARIANT"
                ? CultureInfo.InvariantCulture
                : CultureInfo.GetCultureInfo(name, predefinedOnly: true);
        }
        catch (CultureNotFoundException error)
        {
            throw SpellingErrors.UnknownCulture.With(
                $"'{name}' is not a culture that this machine knows. Give a name such as de-DE, en-US or Invariant.",
                error);
        }
    }

    public static bool IsTemporal(LakeType type) => type.Kind == LakeKind.Date || type.HasTicks;

    /// <summary>Cuts off spaces and tabs, and no-break spaces, which come with text copied from web pages.</summary>
    public static ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> text)
    {
        while (text is [(byte)' ' or (byte)'\t', ..] or [0xC2, 0xA0, ..])
        {
            text = text[(text[0] == 0xC2 ? 2 : 1)..];
        }

        while (text is [.., (byte)' ' or (byte)'\t'] or [.., 0xC2, 0xA0])
        {
            text = text[..^(text[^1] == 0xA0 ? 2 : 1)];
        }

        return text;
    }

    /// <inheritdoc cref="ValueParser.TryAppend"/>
    public string? TryAppend(ReadOnlySpan<byte> text, ColumnBuilder builder, ByteBuffer scratch)
    {
        LakeType type = builder.Type;
        text = type.Kind == LakeKind.String ? text : Trim(text);
        if (ReadsPlain(type) && PlainValues.TryAppend(text, builder, Mark))
        {
            return null;
        }

        scratch.Clear();
        if (type.IsNumber)
        {
            return NumberSpelling.NonFinite(text) is { IsEmpty: false } special ? ValueParser.TryAppend(
                special, builder)
                : Numbers is null ? ValueParser.TryAppend(text, builder)
                : Numbers.TryNormalizeAmount(text, scratch) ? ValueParser.TryAppend(scratch.Span, builder)
                : "is not a number";
        }

        if (IsTemporal(type))
        {
            return Dates.Normalize(text, scratch) switch
            {
                DateForm.None when Dates.Formats.Count > 0 =>
                    $"does not have the format {string.Join(" or ", Dates.Formats)}",
                DateForm.None => ValueParser.TryAppend(text, builder),
                DateForm.ShortYear => "has a year of two digits",
                _ => ValueParser.TryAppend(scratch.Span, builder),
            };
        }

        return ValueParser.TryAppend(type.Kind == LakeKind.Bool ? BoolText(text) : text, builder);
    }

    /// <summary>
    /// Appends rows from <paramref name="row"/> on while they need no rewriting, and returns the first that may.
    /// </summary>
    internal int AppendPlainRun(Column text, int row, ColumnBuilder builder) =>
        ReadsPlain(builder.Type) ? PlainValues.AppendRun(text, row, builder, Mark) : row;

    private bool ReadsPlain(LakeType type) =>
        PlainValues.Reads(type) && (Dates.Formats.Count == 0 || !IsTemporal(type));

    private static ReadOnlySpan<byte> BoolText(ReadOnlySpan<byte> text) =>
        Ascii.EqualsIgnoreCase(text, "yes"u8) ? "true"u8 : Ascii.EqualsIgnoreCase(text, "no"u8) ? "false"u8 : text;
}

using System.Buffers;
using System.Buffers.Text;
using System.Globalization;
using System.Text;

namespace LakeEtl.Engine.Data.Values;

/// <summary>
/// Reads the text that <see cref="ValueText"/> writes, and its usual other spellings: exactly, or not at all.
/// </summary>
public static class ValueParser
{
    /// <summary>
    /// Appends the value and returns null, or appends nothing and returns why, to complete "the value ...".
    /// </summary>
    public static string? TryAppend(ReadOnlySpan<byte> text, ColumnBuilder builder)
    {
        switch (builder.Type.Kind)
        {
            case LakeKind.String:
                builder.AppendBytes(text);
                return null;
            case LakeKind.Bool:
                return AppendBool(text, builder);
            case LakeKind.Int or LakeKind.Long or LakeKind.Double or LakeKind.Decimal:
                return AppendNumber(text, builder);
            case LakeKind.Date or LakeKind.Timestamp or LakeKind.TimestampTz:
                return AppendTimestamp(text, builder);
            case LakeKind.Time:
                return Append(
                    TemporalText.TryReadTime(text, out long ticks),
                    ticks,
                    builder,
                    "is not a time of day such as 13:45:00, with at most seven decimals");
            case LakeKind.Guid:
                return Append(
                    Guid.TryParse(Encoding.UTF8.GetString(text), out Guid guid), guid, builder, "is not a guid");
            case LakeKind.Binary:
                return AppendBinary(text, builder);
            default:
                return new NestedValueParser(refusesPadding: false).TryAppend(text, builder);
        }
    }

    /// <summary>Why text such as <c>007</c> would not come back from a number type as it is, or null.</summary>
    internal static string? LostPadding(ReadOnlySpan<byte> text, LakeType type) =>
        type.IsNumber && NumberText.TryRead(text, out NumberText number) && number.IsPadded
            ? $"would lose its leading zero or plus sign as {type}"
            : null;

    private static string? Append<T>(bool isValid, T value, ColumnBuilder builder, string reason) where T : unmanaged
    {
        if (!isValid)
        {
            return reason;
        }

        builder.Append(value);
        return null;
    }

    private static string? AppendBool(ReadOnlySpan<byte> text, ColumnBuilder builder)
    {
        bool isTrue = Ascii.EqualsIgnoreCase(text, "true"u8) || text is [(byte)'1'];
        return Append(
            isTrue || Ascii.EqualsIgnoreCase(text, "false"u8) || text is [(byte)'0'],
            isTrue,
            builder,
            "is not true, false, 1 or 0");
    }

    private static string? AppendNumber(ReadOnlySpan<byte> text, ColumnBuilder builder)
    {
        LakeType type = builder.Type;
        if (type.Kind == LakeKind.Long
            && Utf8Parser.TryParse(text, out long plain, out int used)
            && used == text.Length)
        {
            builder.Append(plain);
            return null;
        }

        if (!NumberText.TryRead(text, out NumberText number))
        {
            bool isNonFinite = double.TryParse(
                text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out double special)
                && !double.IsFinite(special);
            return Append(isNonFinite && type.Kind == LakeKind.Double, special, builder, "is not a number");
        }

        switch (type.Kind)
        {
            case LakeKind.Double when number.FitsDouble() || number.IsLongFormOfDouble():
                builder.Append(number.ToDouble());
                return null;
            case LakeKind.Decimal when number.TryGetUnscaled(type.Precision, type.Scale, out Int128 unscaled):
                builder.Append(unscaled);
                return null;
            case LakeKind.Long when number.TryGetLong(out long wide):
                builder.Append(wide);
                return null;
            case LakeKind.Int when number.TryGetLong(out long narrow) && narrow == (int)narrow:
                builder.Append((int)narrow);
                return null;
            default:
                return type.Kind == LakeKind.Double || number.Scale > type.Scale
                    ? $"would lose digits as {type}"
                    : $"is out of range for {type}";
        }
    }

    private static string? AppendTimestamp(ReadOnlySpan<byte> text, ColumnBuilder builder)
    {
        if (!TemporalText.TryReadTimestamp(text, out long ticks, out TimeSpan? offset)
            && !TemporalText.TryReadMicrosoftDate(text, out ticks, out offset))
        {
            return "is not a date or time such as 2024-12-31 or 2024-12-31T13:45:00, with at most seven decimals";
        }

        if (builder.Type.Kind == LakeKind.TimestampTz)
        {
            long instant = ticks - (offset?.Ticks ?? 0);
            return offset is null
                ? "has no offset from UTC, which a timestamptz needs"
                : Append(
                    instant >= 0 && instant <= DateTime.MaxValue.Ticks,
                    instant - ClrValues.EpochTicks,
                    builder,
                    "is out of range for timestamptz");
        }

        // A UTC reading stays as it is written; any other offset would be dropped.
        long sinceEpoch = ticks - ClrValues.EpochTicks;
        return offset.GetValueOrDefault() != TimeSpan.Zero ? "has an offset from UTC, which only a timestamptz keeps"
            : builder.Type.Kind == LakeKind.Timestamp ? Append(true, sinceEpoch, builder, "")
            : Append(
                sinceEpoch % TimeSpan.TicksPerDay == 0,
                (int)(sinceEpoch / TimeSpan.TicksPerDay),
                builder,
                "would lose its time of day as a date");
    }

    private static string? AppendBinary(ReadOnlySpan<byte> text, ColumnBuilder builder)
    {
        if (Base64.DecodeFromUtf8(
            text, builder.Data.GetSpan(text.Length), out _, out int length) != OperationStatus.Done)
        {
            string reason = HexText.LooksBare(text) ? HexText.MayBeHex : "is not Base64, nor hex after 0x";
            return HexText.TryAppend(text, builder) ? null : reason;
        }

        builder.Data.Advance(length);
        builder.EndValue();
        return null;
    }
}

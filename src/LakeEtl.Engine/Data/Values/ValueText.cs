using System.Buffers.Text;
using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace LakeEtl.Engine.Data.Values;

/// <summary>
/// The one text form of each value, which <see cref="ValueParser"/> reads back exactly: shortest digits, ISO 8601,
/// Base64 for binary, and JSON for nested values.
/// </summary>
public static class ValueText
{
    /// <summary>The value's text, or null for a null.</summary>
    public static string? Format(Column column, int row)
    {
        if (column.IsNull(row))
        {
            return null;
        }

        var text = new ByteBuffer();
        Write(column, row, text);
        return text.ToString();
    }

    /// <summary>Writes a value that is not null.</summary>
    public static void Write(Column column, int row, ByteBuffer output)
    {
        switch (column.Type.Kind)
        {
            case LakeKind.String:
                output.Append(column.GetBytes(row));
                break;
            case LakeKind.Bool:
                WriteBool(column.Values<bool>()[row], output);
                break;
            case LakeKind.Int:
                WriteInvariant(column.Values<int>()[row], output);
                break;
            case LakeKind.Long:
                WriteInvariant(column.Values<long>()[row], output);
                break;
            case LakeKind.Double:
                NumberDigits.Write(column.Values<double>()[row], output);
                break;
            case LakeKind.Decimal:
                WriteDecimal(column.Values<Int128>()[row], column.Type.Scale, output);
                break;
            case LakeKind.Binary:
                WriteBinary(column.GetBytes(row), output);
                break;
            case LakeKind.Date:
                WriteDate(ClrValues.ToDate(column.Values<int>()[row]), output);
                break;
            case LakeKind.Time:
                WriteTime(new TimeOnly(column.Values<long>()[row]), output);
                break;
            case LakeKind.Timestamp:
                WriteTimestamp(ClrValues.ToTimestamp(column.Values<long>()[row]), output);
                break;
            case LakeKind.TimestampTz:
                WriteInstant(ClrValues.ToTimestamp(column.Values<long>()[row]), output);
                break;
            case LakeKind.Guid:
                WriteInvariant(column.Values<Guid>()[row], output);
                break;
            default:
                JsonText.Write(column, row, output);
                break;
        }
    }

    public static void WriteBool(bool value, ByteBuffer output) => output.Append(value ? "true"u8 : "false"u8);

    public static void WriteDate(DateTime value, ByteBuffer output) =>
        WriteInvariant(DateOnly.FromDateTime(value), output, "O");

    public static void WriteTime(TimeOnly value, ByteBuffer output) =>
        WriteInvariant(value, output, "HH:mm:ss.FFFFFFF");

    /// <summary>
    /// The round-trip format, which is several times quicker than a pattern, without the zeros at its end.
    /// </summary>
    public static void WriteTimestamp(DateTime value, ByteBuffer output)
    {
        WriteInvariant(DateTime.SpecifyKind(value, DateTimeKind.Unspecified), output, "O");
        output.Truncate(output.Span.TrimEnd((byte)'0').TrimEnd((byte)'.').Length);
    }

    public static void WriteInstant(DateTime utc, ByteBuffer output)
    {
        WriteTimestamp(utc, output);
        output.Append("Z"u8);
    }

    public static void WriteBinary(ReadOnlySpan<byte> value, ByteBuffer output)
    {
        Base64.EncodeToUtf8(
            value, output.GetSpan(Base64.GetMaxEncodedToUtf8Length(value.Length)), out _, out int length);
        output.Advance(length);
    }

    /// <summary>False for text with half of a surrogate pair, which UTF-8 cannot hold.</summary>
    public static bool TryWriteString(ReadOnlySpan<char> value, ByteBuffer output)
    {
        Utf8.FromUtf16(
            value,
            output.GetSpan(Encoding.UTF8.GetMaxByteCount(value.Length)),
            out int read,
            out int written,
            replaceInvalidSequences: false);
        output.Advance(read == value.Length ? written : 0);
        return read == value.Length;
    }

    public static void WriteInvariant<T>(T value, ByteBuffer output, string? format = null)
        where T : IUtf8SpanFormattable
    {
        int length;
        for (int room = 64; !value.TryFormat(
            output.GetSpan(room), out length, format, CultureInfo.InvariantCulture); room *= 2)
        {
        }

        output.Advance(length);
    }

    public static void WriteDecimal(Int128 unscaled, int scale, ByteBuffer output)
    {
        Span<byte> digits = stackalloc byte[2 * LakeType.MaxPrecision + 2];
        digits.Fill((byte)'0');
        Int128.Abs(unscaled).TryFormat(digits[(scale + 1)..], out int count, default, CultureInfo.InvariantCulture);
        digits = digits[Math.Min(count, scale + 1)..(scale + 1 + count)];
        output.Append(unscaled < 0 ? "-"u8 : default);
        output.Append(digits[..^scale]);
        output.Append(scale > 0 ? "."u8 : default);
        output.Append(digits[^scale..]);
    }
}

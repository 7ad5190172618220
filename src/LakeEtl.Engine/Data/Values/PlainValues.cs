using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Data.Values;

/// <summary>
/// The quick way for values in their commonest spelling. What it declines, <see cref="ValueParser"/> reads or refuses.
/// </summary>
internal static class PlainValues
{
    public const byte Point = (byte)'.';

    public static bool Reads(LakeType type) =>
        type.Kind is LakeKind.Bool or LakeKind.Date or LakeKind.Timestamp or LakeKind.TimestampTz || type.IsNumber;

    /// <summary>
    /// Appends the rows of a text column from <paramref name="row"/> on, and returns the first that it declines.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    public static int AppendRun(Column text, int row, ColumnBuilder builder, byte mark = Point)
    {
        ReadOnlySpan<int> offsets = text.Offsets;
        ReadOnlySpan<byte> data = text.Data.Span;
        while (row < text.Length && TryAppend(data[offsets[row]..], offsets[row + 1] - offsets[row], builder, mark))
        {
            row++;
        }

        return row;
    }

    [MethodImpl(Compile.AtOnce)]
    public static bool TryAppend(ReadOnlySpan<byte> text, ColumnBuilder builder, byte mark = Point) =>
        TryAppend(text, text.Length, builder, mark);

    /// <param name="text">The text starts with the value, and may go on after it.</param>
    [MethodImpl(Compile.Inline)]
    public static bool TryAppend(
        ReadOnlySpan<byte> text, int length, ColumnBuilder builder, byte mark = Point) => builder.Type.Kind switch
        {
            LakeKind.Long or LakeKind.Double or LakeKind.Int or LakeKind.Decimal =>
                PlainNumber.TryRead(text, length, out PlainNumber number)
                && (number.Decimals == 0 || number.Mark == mark)
                && TryAppend(number, builder),
            LakeKind.Date or LakeKind.Timestamp or LakeKind.TimestampTz => TryAppendTimestamp(text[..length], builder),
            LakeKind.Bool => IsBool(text[..length]) && Append(length == "true".Length, builder),
            _ => false,
        };

    /// <summary>True if it is true or false, in any letter case.</summary>
    [MethodImpl(Compile.Inline)]
    public static bool IsBool(ReadOnlySpan<byte> text)
    {
        const uint Lower = 0x20202020, True = 0x65757274, Alse = 0x65736C61;
        return text.Length is 4 or 5
            && (BinaryPrimitives.ReadUInt32LittleEndian(text[^4..]) | Lower) == (text.Length == 4 ? True : Alse)
            && (text.Length == 4 || (text[0] | 0x20) == 'f');
    }

    [MethodImpl(Compile.Inline)]
    private static bool TryAppend(PlainNumber number, ColumnBuilder builder) => builder.Type.Kind switch
    {
        LakeKind.Long => number.Decimals == 0 && Append(number.Unscaled, builder),
        LakeKind.Double => number.IsOrdinary && Append(number.ToDouble(), builder),
        _ => TryAppendDeclared(number.Unscaled, number.IntegerDigits, number.Decimals, builder),
    };

    [MethodImpl(Compile.AtOnce)]
    private static bool TryAppendDeclared(long unscaled, int integerDigits, int decimals, ColumnBuilder builder)
    {
        LakeType type = builder.Type;
        if (type.Kind == LakeKind.Int)
        {
            return decimals == 0 && unscaled == (int)unscaled && Append((int)unscaled, builder);
        }

        int zeros = type.Scale - decimals;
        return (uint)zeros < PlainNumber.PowersOfTen.Length
            && integerDigits <= type.IntegerDigits
            && Append((Int128)unscaled * PlainNumber.PowersOfTen[zeros], builder);
    }

    [MethodImpl(Compile.AtOnce)]
    private static bool TryAppendTimestamp(ReadOnlySpan<byte> text, ColumnBuilder builder) =>
        PlainTimestamp.TryRead(text, out PlainTimestamp value) && builder.Type.Kind switch
        {
            LakeKind.Date =>
                text.Length == PlainTimestamp.DateLength && Append((int)(value.Ticks / TimeSpan.TicksPerDay), builder),
            LakeKind kind => value.HasZone == (kind == LakeKind.TimestampTz) && Append(value.Ticks, builder),
        };

    [MethodImpl(Compile.Inline)]
    private static bool Append<T>(T value, ColumnBuilder builder) where T : unmanaged
    {
        builder.Append(value);
        return true;
    }
}

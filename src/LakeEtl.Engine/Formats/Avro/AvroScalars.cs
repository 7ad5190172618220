using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Text;

namespace LakeEtl.Engine.Formats.Avro;

/// <summary>Reads values that have no parts, each exactly or not at all.</summary>
internal static class AvroScalars
{
    private const int MostDecimalBytes = 512;

    private static readonly Int128[] PowersOfTen =
        [.. Enumerable.Range(0, LakeType.MaxPrecision + 1).Select(digits => (Int128)BigInteger.Pow(10, digits))];

    /// <param name="builder">The builder has the type's <see cref="AvroType.Plain"/>.</param>
    public static void Append(AvroType type, AvroInput input, ColumnBuilder builder)
    {
        if (type.Logical is { } logical)
        {
            AppendLogical(type, logical, input, builder);
            return;
        }

        switch (type.Kind)
        {
            case AvroKind.Boolean:
                builder.Append(input.Read(1)[0] is <= 1 and byte flag ? flag : throw AvroInput.Mismatch());
                break;
            case AvroKind.Int:
                builder.Append(input.ReadInt());
                break;
            case AvroKind.Long:
                builder.Append(input.ReadLong());
                break;
            case AvroKind.Float:
                builder.Append(ForeignValues.Widen(BinaryPrimitives.ReadSingleLittleEndian(input.Read(sizeof(float)))));
                break;
            case AvroKind.Double:
                builder.Append(BinaryPrimitives.ReadDoubleLittleEndian(input.Read(sizeof(double))));
                break;
            case AvroKind.String:
                builder.AppendBytes(input.ReadText());
                break;
            case AvroKind.Enum:
                byte[] symbol = type.Symbols[input.ReadIndex(type.Symbols.Count)];
                input.Spend(symbol.Length);
                builder.AppendBytes(symbol);
                break;
            default:
                builder.AppendBytes(BytesOf(type, input));
                break;
        }
    }

    public static ReadOnlySpan<byte> BytesOf(AvroType type, AvroInput input) =>
        type.Kind == AvroKind.Fixed ? input.Read(type.Size) : input.ReadBytes();

    public static void AppendText(ReadOnlySpan<byte> text, ColumnBuilder builder)
    {
        if (ValueParser.TryAppend(text, builder) is { } reason)
        {
            throw new AvroMisfitException(Encoding.UTF8.GetString(text), reason);
        }
    }

    private static void AppendLogical(AvroType type, AvroLogicalType logical, AvroInput input, ColumnBuilder builder)
    {
        if (type.Kind is AvroKind.Int or AvroKind.Long)
        {
            AppendCount(input.ReadLong(), logical, builder);
        }
        else if (type.Kind == AvroKind.String)
        {
            AppendText(input.ReadText(), builder);
        }
        else if (logical.Scale is { } scale)
        {
            AppendDecimal(BytesOf(type, input), scale, input, builder);
        }
        else if (logical.Type.Kind == LakeKind.Guid)
        {
            builder.Append(new Guid(BytesOf(type, input), bigEndian: true));
        }
        else
        {
            AppendDuration(BytesOf(type, input), builder);
        }
    }

    private static void AppendCount(long count, AvroLogicalType logical, ColumnBuilder builder)
    {
        const long NanosecondsPerDay = TimeSpan.TicksPerDay * TimeSpan.NanosecondsPerTick;
        bool isDate = builder.Type.Kind == LakeKind.Date;
        bool isJulian = logical.HasHybridCalendar
            && count < (Int128)SparkCalendar.FirstGregorianDay * (isDate ? 1 : NanosecondsPerDay / logical.Unit);
        string? reason = isJulian ? SparkCalendar.Julian
            : isDate ? ForeignValues.TryAppendDate(count, builder)
            : ForeignValues.TryAppendTicks(count, logical.Unit, builder);
        if (reason is not null)
        {
            throw new AvroMisfitException(count.ToString(CultureInfo.InvariantCulture), reason);
        }
    }

    private static void AppendDecimal(ReadOnlySpan<byte> bytes, int scale, AvroInput input, ColumnBuilder builder)
    {
        LakeType type = builder.Type;
        if (type.Kind == LakeKind.Decimal && TryRead(bytes, out Int128 small)
            && small < PowersOfTen[type.Precision] && small > -PowersOfTen[type.Precision])
        {
            builder.Append(small);
            return;
        }

        BigInteger unscaled = bytes.Length <= MostDecimalBytes
            ? new(bytes, isBigEndian: true)
            : throw AvroInput.Mismatch();
        string digits = BigInteger.Abs(unscaled).ToString(CultureInfo.InvariantCulture).PadLeft(scale + 1, '0');
        string number = scale == 0 ? digits : digits.Insert(digits.Length - scale, ".");
        input.Spend(number.Length);
        AppendText(Encoding.ASCII.GetBytes(unscaled.Sign < 0 ? $"-{number}" : number), builder);

        static bool TryRead<T>(ReadOnlySpan<byte> stored, out T value) where T : IBinaryInteger<T> =>
            T.TryReadBigEndian(stored, isUnsigned: false, out value);
    }

    private static void AppendDuration(ReadOnlySpan<byte> parts, ColumnBuilder builder)
    {
        uint months = BinaryPrimitives.ReadUInt32LittleEndian(parts);
        uint days = BinaryPrimitives.ReadUInt32LittleEndian(parts[4..]);
        decimal seconds = BinaryPrimitives.ReadUInt32LittleEndian(parts[8..]) / 1000m;
        string text = string.Create(CultureInfo.InvariantCulture, $"P{months}M{days}DT{seconds}S");
        builder.AppendBytes(Encoding.ASCII.GetBytes(text));
    }
}

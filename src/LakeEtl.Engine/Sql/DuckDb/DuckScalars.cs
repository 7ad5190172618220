using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;
using static LakeEtl.Engine.Sql.DuckDb.DuckApi;

namespace LakeEtl.Engine.Sql.DuckDb;

/// <summary>DuckDB's plain values as they lie in a vector, and what each becomes.</summary>
internal static unsafe class DuckScalars
{
    private const int InlinedTextLength = 12;
    private const int BigNumHeaderLength = 3;

    // This is ten to the 38th.
    private static readonly Int128 DecimalLimit = new(0x4B3B_4CA8_5A86_C47A, 0x098A_2240_0000_0000);

    public static LakeType? TypeOf(DuckType type) => type switch
    {
        DuckType.Boolean => LakeType.Bool,
        DuckType.TinyInt or DuckType.SmallInt or DuckType.Integer or DuckType.UTinyInt or DuckType.USmallInt =>
            LakeType.Int,
        DuckType.BigInt or DuckType.UInteger => LakeType.Long,
        DuckType.UBigInt => LakeType.Decimal(20, 0),
        DuckType.HugeInt or DuckType.UHugeInt => LakeType.Decimal(LakeType.MaxPrecision, 0),
        DuckType.Float or DuckType.Double => LakeType.Double,
        DuckType.Date => LakeType.Date,
        DuckType.Time or DuckType.TimeNs => LakeType.Time,
        DuckType.Timestamp or DuckType.TimestampS or DuckType.TimestampMs or DuckType.TimestampNs => LakeType.Timestamp,
        DuckType.TimestampTz => LakeType.TimestampTz,
        DuckType.Uuid => LakeType.Guid,
        DuckType.Blob or DuckType.Geometry => LakeType.Binary,
        DuckType.Varchar or DuckType.Interval or DuckType.TimeTz or DuckType.Bit or DuckType.BigNum or DuckType.Null =>
            LakeType.String,
        _ => null,
    };

    /// <summary>Appends the value and returns null, or returns why it doesn't fit.</summary>
    public static string? TryAppend(DuckType type, void* data, long index, ColumnBuilder builder)
    {
        switch (builder.Type.Kind)
        {
            case LakeKind.String or LakeKind.Binary:
                builder.AppendBytes(type is DuckType.Varchar or DuckType.Blob or DuckType.Geometry
                    ? Bytes(data, index)
                    : Encoding.UTF8.GetBytes(Describe(type, data, index)));
                return null;
            case LakeKind.Bool:
                builder.Append(((byte*)data)[index] != 0);
                return null;
            case LakeKind.Int:
                builder.Append((int)WholeNumber(type, data, index));
                return null;
            case LakeKind.Long:
                builder.Append(WholeNumber(type, data, index));
                return null;
            case LakeKind.Double:
                builder.Append(
                    type == DuckType.Float ? ForeignValues.Widen(((float*)data)[index]) : ((double*)data)[index]);
                return null;
            case LakeKind.Decimal:
                return TryAppendDecimal(type, data, index, builder);
            case LakeKind.Guid:
                builder.Append(ToGuid(((Pair*)data)[index]));
                return null;
            case LakeKind.Date:
                return ForeignValues.TryAppendDate(((int*)data)[index], builder);
            default:
                return ForeignValues.TryAppendTicks(((long*)data)[index], UnitOf(type), builder);
        }
    }

    public static long WholeNumber(DuckType type, void* data, long index) => type switch
    {
        DuckType.TinyInt => ((sbyte*)data)[index],
        DuckType.SmallInt => ((short*)data)[index],
        DuckType.Integer => ((int*)data)[index],
        DuckType.UTinyInt => ((byte*)data)[index],
        DuckType.USmallInt => ((ushort*)data)[index],
        DuckType.UInteger => ((uint*)data)[index],
        _ => ((long*)data)[index],
    };

    /// <summary>DuckDB's own text for a value that has no type here, or that doesn't fit its type.</summary>
    public static string Describe(DuckType type, void* data, long index) => type switch
    {
        DuckType.HugeInt => Wide(data, index).ToString(CultureInfo.InvariantCulture),
        DuckType.UHugeInt => ((UInt128)Wide(data, index)).ToString(CultureInfo.InvariantCulture),
        DuckType.BigNum => BigNumText(Bytes(data, index)),
        DuckType.Bit => BitText(Bytes(data, index)),
        DuckType.Interval => TakeValueText(duckdb_create_interval(((Pair*)data)[index])),
        DuckType.TimeTz => TakeValueText(duckdb_create_time_tz_value(((ulong*)data)[index])),
        DuckType.Date => TakeValueText(duckdb_create_date(((int*)data)[index])),
        DuckType.Time => TakeValueText(duckdb_create_time(((long*)data)[index])),
        DuckType.TimeNs => TakeValueText(duckdb_create_time_ns(((long*)data)[index])),
        DuckType.TimestampNs => TakeValueText(duckdb_create_timestamp_ns(((long*)data)[index])),
        _ => TakeValueText(duckdb_create_timestamp(NearestMicroseconds(((long*)data)[index], type))),
    };

    private static long NearestMicroseconds(Int128 count, DuckType type) =>
        long.CreateSaturating(Int128.Max(count * (UnitOf(type) / ForeignValues.Microsecond), -long.MaxValue));

    private static long UnitOf(DuckType type) => type switch
    {
        DuckType.TimestampS => ForeignValues.Second,
        DuckType.TimestampMs => ForeignValues.Millisecond,
        DuckType.TimestampNs or DuckType.TimeNs => ForeignValues.Nanosecond,
        _ => ForeignValues.Microsecond,
    };

    private static string? TryAppendDecimal(DuckType type, void* data, long index, ColumnBuilder builder)
    {
        Int128 value = type switch
        {
            DuckType.HugeInt or DuckType.UHugeInt => Wide(data, index),
            DuckType.UBigInt => ((ulong*)data)[index],
            _ => WholeNumber(type, data, index),
        };
        if (value >= DecimalLimit || value <= -DecimalLimit || (type == DuckType.UHugeInt && value < 0))
        {
            return $"has more than {LakeType.MaxPrecision} digits";
        }

        builder.Append(value);
        return null;
    }

    private static Int128 Wide(void* data, long index) => Unsafe.ReadUnaligned<Int128>((Pair*)data + index);

    // A string_t has the length, and then either the bytes themselves or their first four and a pointer.
    private static ReadOnlySpan<byte> Bytes(void* data, long index)
    {
        byte* value = (byte*)((Pair*)data + index);
        int length = *(int*)value;
        return new ReadOnlySpan<byte>(length <= InlinedTextLength ? value + 4 : *(byte**)(value + 8), length);
    }

    // The top bit is flipped, so that UUIDs sort as signed numbers.
    private static Guid ToGuid(Pair value)
    {
        Span<byte> bytes = stackalloc byte[16];
        BinaryPrimitives.WriteUInt128BigEndian(bytes, new UInt128(value.Upper ^ (1UL << 63), value.Lower));
        return new Guid(bytes, bigEndian: true);
    }

    // The first byte counts the padding bits at the start.
    private static string BitText(ReadOnlySpan<byte> bytes) =>
        string.Concat(
            bytes[1..].ToArray().Select(part => part.ToString("B8", CultureInfo.InvariantCulture)))[bytes[0]..];

    // A negative number has every bit flipped, the header's first included.
    private static string BigNumText(ReadOnlySpan<byte> bytes)
    {
        bool isNegative = (bytes[0] & 0x80) == 0;
        byte[] digits =
            Array.ConvertAll(bytes[BigNumHeaderLength..].ToArray(), part => isNegative ? (byte)~part : part);
        var size = new BigInteger(digits, isUnsigned: true, isBigEndian: true);
        return (isNegative ? -size : size).ToString(CultureInfo.InvariantCulture);
    }

    private static string TakeValueText(nint value)
    {
        string text = TakeText(duckdb_get_varchar(value));
        duckdb_destroy_value(ref value);
        return text;
    }
}

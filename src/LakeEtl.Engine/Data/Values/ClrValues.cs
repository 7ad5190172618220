using System.Data.SqlTypes;

namespace LakeEtl.Engine.Data.Values;

/// <summary>Stored values as the .NET values that scripts and database drivers expect.</summary>
public static class ClrValues
{
    /// <summary>1970-01-01, from which dates and timestamps are counted.</summary>
    public const long EpochTicks = 621_355_968_000_000_000;

    private const int MaxClrScale = 28;
    private static readonly object True = true;
    private static readonly object False = false;

    /// <summary>A value of any type but struct and list.</summary>
    public static object? Get(Column column, int row) => column.IsNull(row) ? null : column.Type.Kind switch
    {
        LakeKind.String => column.GetString(row),
        LakeKind.Bool => column.Values<bool>()[row] ? True : False,
        LakeKind.Int => column.Values<int>()[row],
        LakeKind.Long => column.Values<long>()[row],
        LakeKind.Double => column.Values<double>()[row],
        LakeKind.Decimal => ToDecimal(column.Values<Int128>()[row], column.Type),
        LakeKind.Binary => column.GetBytes(row).ToArray(),
        LakeKind.Date => ToDate(column.Values<int>()[row]),
        LakeKind.Time => new TimeSpan(column.Values<long>()[row]),
        LakeKind.Timestamp => ToTimestamp(column.Values<long>()[row]),
        LakeKind.TimestampTz => new DateTimeOffset(ToTimestamp(column.Values<long>()[row]), TimeSpan.Zero),
        LakeKind.Guid => column.Values<Guid>()[row],
        _ => throw new ArgumentException($"{column.Type} is not a plain value.", nameof(column)),
    };

    public static DateTime ToDate(int days) => ToTimestamp(days * TimeSpan.TicksPerDay);

    public static DateTime ToTimestamp(long ticks) => new(ticks + EpochTicks);

    public static SqlDecimal ToSqlDecimal(Int128 unscaled, LakeType type)
    {
        var size = (UInt128)Int128.Abs(unscaled);
        return new SqlDecimal(
            (byte)type.Precision, (byte)type.Scale, unscaled >= 0, (int)size, (int)(size >> 32), (int)(size >> 64),
            (int)(size >> 96));
    }

    /// <summary>
    /// A <see cref="decimal"/>, or a <see cref="SqlDecimal"/> for the rare value with more digits than that holds.
    /// </summary>
    private static object ToDecimal(Int128 unscaled, LakeType type)
    {
        var size = (UInt128)Int128.Abs(unscaled);
        int scale = type.Scale;
        for (; scale > MaxClrScale || size >> 96 != 0; size /= 10, scale--)
        {
            if (scale == 0 || size % 10 != 0)
            {
                return ToSqlDecimal(unscaled, type);
            }
        }

        return new decimal((int)size, (int)(size >> 32), (int)(size >> 64), unscaled < 0, (byte)scale);
    }
}

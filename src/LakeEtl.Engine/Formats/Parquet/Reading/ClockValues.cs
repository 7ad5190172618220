using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using LakeEtl.Engine.Formats.Parquet.Encodings;
using LakeEtl.Engine.Formats.Parquet.Metadata;

namespace LakeEtl.Engine.Formats.Parquet.Reading;

/// <summary>
/// Turns stored dates, times and timestamps into ours. Parquet's can be finer, and can lie outside the years 1 to 9999.
/// </summary>
internal static class ClockValues
{
    private const long NanosecondsPerSecond = 1_000_000_000;
    private const long NanosecondsPerDay = TimeSpan.TicksPerDay * TimeSpan.NanosecondsPerTick;
    private const int DaysPer400Years = 146_097;

    /// <summary>1582-10-15, in ticks since 1970.</summary>
    private const long GregorianStart = SparkCalendar.FirstGregorianDay * TimeSpan.TicksPerDay;

    public static bool IsTimeOfDay(long count, NotedUnit unit) =>
        count >= 0 && (Int128)count * unit.Nanoseconds < NanosecondsPerDay;

    public static Column Convert(StoredValues values, StoredField leaf, bool asText, MisfitError misfit)
    {
        asText |= leaf.Type.Kind == LakeKind.String;
        (long least, long most) = leaf.Type.Kind == LakeKind.Time
            ? (0, TimeSpan.TicksPerDay - 1)
            : (-ClrValues.EpochTicks, DateTime.MaxValue.Ticks - ClrValues.EpochTicks);
        long unit = NanosecondsPerUnit(leaf);
        if (!asText
            && TryScale(
                values,
                leaf,
                unit,
                leaf.HasHybridCalendar ? Math.Max(least, GregorianStart) : least,
                most) is { } scaled)
        {
            return scaled;
        }

        var builder = new ColumnBuilder(asText ? LakeType.String : leaf.Type, values.Count);
        for (int i = 0; i < values.Count; i++)
        {
            Int128 nanoseconds = Read(values[i], unit);
            (long ticks, long rest) = ToTicks(nanoseconds);
            string? reason = leaf.HasHybridCalendar && ticks < GregorianStart ? SparkCalendar.Julian
                : asText ? null
                : ticks < least || ticks > most ? $"is out of range for {leaf.Type}"
                : rest != 0 ? $"has more than the seven decimals that a {leaf.Type} holds"
                : null;
            if (reason is not null)
            {
                throw misfit(i, TextOf(nanoseconds, leaf), reason);
            }

            if (asText)
            {
                builder.AppendBytes(Encoding.ASCII.GetBytes(TextOf(nanoseconds, leaf)));
            }
            else if (leaf.Type.Kind == LakeKind.Date)
            {
                builder.Append((int)(ticks / TimeSpan.TicksPerDay));
            }
            else
            {
                builder.Append(ticks);
            }
        }

        return builder.Build();
    }

    /// <summary>
    /// Converts the usual cases: days, and counts of whole ticks. Returns null for another, or for a value out of
    /// bounds.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    private static Column? TryScale(StoredValues values, StoredField leaf, long unit, long least, long most)
    {
        (long ticksPerUnit, long rest) = Math.DivRem(unit, TimeSpan.NanosecondsPerTick);
        bool isDate = leaf.Type.Kind == LakeKind.Date;
        if (rest != 0 || leaf.Node.Width != leaf.Type.Width || (isDate && unit != NanosecondsPerDay))
        {
            return null;
        }

        (least, most) = (least / ticksPerUnit, most / ticksPerUnit);
        if (isDate)
        {
            bool fit = Bounds.Hold(MemoryMarshal.Cast<byte, int>(values.Data.Span), (int)least, (int)most);
            return fit ? new Column(leaf.Type, values.Count, 0, default, default, values.Data) : null;
        }

        var builder = new ColumnBuilder(leaf.Type, values.Count);
        foreach (long count in MemoryMarshal.Cast<byte, long>(values.Data.Span))
        {
            if (count < least || count > most)
            {
                return null;
            }

            builder.Append(count * ticksPerUnit);
        }

        return builder.Build();
    }

    private static long NanosecondsPerUnit(StoredField leaf) => leaf.Node.Annotation.Unit switch
    {
        _ when leaf.Unit is { } noted => noted.Nanoseconds,
        ParquetTimeUnit.Milliseconds => 1_000_000,
        ParquetTimeUnit.Microseconds => 1_000,
        ParquetTimeUnit.Nanoseconds => 1,
        _ => NanosecondsPerDay,
    };

    private static Int128 Read(ReadOnlySpan<byte> value, long unit) => value.Length switch
    {
        sizeof(int) => (Int128)MemoryMarshal.Read<int>(value) * unit,
        sizeof(long) => (Int128)MemoryMarshal.Read<long>(value) * unit,
        _ => MemoryMarshal.Read<Int96>(value).SinceEpoch,
    };

    // Dividing 128 bits is slow, and most values have only 64.
    private static (long Ticks, long Nanoseconds) ToTicks(Int128 nanoseconds) => nanoseconds == (long)nanoseconds
        ? Math.DivRem((long)nanoseconds, TimeSpan.NanosecondsPerTick)
        : (
            long.CreateSaturating(nanoseconds / TimeSpan.NanosecondsPerTick),
            (long)(nanoseconds % TimeSpan.NanosecondsPerTick));

    private static string TextOf(Int128 nanoseconds, StoredField leaf) =>
        leaf.Unit is { IsDuration: true } ? DurationText(nanoseconds) : TextOf(nanoseconds, leaf.Type);

    /// <summary>Writes a duration as a [timespan] reads it: <c>-1.02:03:04.5</c>.</summary>
    private static string DurationText(Int128 nanoseconds)
    {
        (Int128 days, Int128 rest) = Int128.DivRem(Int128.Abs(nanoseconds), NanosecondsPerDay);
        string sign = nanoseconds < 0 ? "-" : "";
        return days == 0
            ? sign + TimeText(rest)
            : string.Create(CultureInfo.InvariantCulture, $"{sign}{days}.{TimeText(rest)}");
    }

    /// <summary>The usual ISO 8601 text, but for any year and with up to nine decimals.</summary>
    private static string TextOf(Int128 nanoseconds, LakeType type)
    {
        if (type.Kind == LakeKind.Time)
        {
            return nanoseconds < 0 ? $"-{TimeText(-nanoseconds)}" : TimeText(nanoseconds);
        }

        // The calendar repeats every 400 years.
        Int128 cycle = (Int128)DaysPer400Years * NanosecondsPerDay, within = ((nanoseconds % cycle) + cycle) % cycle;
        DateTime day = DateTime.UnixEpoch.AddDays((int)(within / NanosecondsPerDay));
        string date = string.Create(
            CultureInfo.InvariantCulture,
            $"{day.Year + (400 * (long)((nanoseconds - within) / cycle)):0000}-{day:MM-dd}");
        return type.Kind == LakeKind.Date
            ? date
            : $"{date}T{TimeText(within % NanosecondsPerDay)}{(type.Kind == LakeKind.TimestampTz ? "Z" : "")}";
    }

    private static string TimeText(Int128 nanoseconds)
    {
        (long seconds, long fraction) =
            ((long)(nanoseconds / NanosecondsPerSecond), (long)(nanoseconds % NanosecondsPerSecond));
        return string.Create(
            CultureInfo.InvariantCulture,
            $"{seconds / 3600:00}:{seconds / 60 % 60:00}:{seconds % 60:00}.{fraction:000000000}")
            .TrimEnd('0')
            .TrimEnd('.');
    }
}

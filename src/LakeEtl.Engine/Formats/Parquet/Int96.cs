using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Formats.Parquet;

/// <summary>
/// The timestamp that Impala gave to Parquet: the nanoseconds since midnight, and the Julian day number.
/// </summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly record struct Int96(long Nanoseconds, int Day)
{
    /// <summary>The Julian day number of 1970-01-01.</summary>
    private const long EpochDay = 2_440_588;

    /// <summary>The nanoseconds since 1970.</summary>
    public Int128 SinceEpoch =>
        ((Int128)(Day - EpochDay) * (TimeSpan.TicksPerDay * TimeSpan.NanosecondsPerTick)) + Nanoseconds;

    public static Int96 FromTicks(long ticks)
    {
        (long day, long time) = Math.DivRem(ticks + (EpochDay * TimeSpan.TicksPerDay), TimeSpan.TicksPerDay);
        return new Int96(time * TimeSpan.NanosecondsPerTick, (int)day);
    }
}

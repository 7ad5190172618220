using System.Globalization;

namespace LakeEtl.Engine.Data.Values;

/// <summary>
/// Stores values that other engines hold in wider types or other units. Each method appends the value and returns null,
/// or appends nothing and returns why, to complete "the value ...".
/// </summary>
public static class ForeignValues
{
    public const long Second = 1_000_000_000;
    public const long Millisecond = 1_000_000;
    public const long Microsecond = 1_000;
    public const long Nanosecond = 1;

    private const long Tick = 100;
    private const long FirstTick = -ClrValues.EpochTicks;
    private const long LastTick = 3_155_378_975_999_999_999 - ClrValues.EpochTicks;
    private const string OutsideYears = "is infinite or outside the years 1 to 9999";

    /// <summary>The double of the float's shortest text, so that 0.1f is 0.1.</summary>
    public static double Widen(float value)
    {
        Span<byte> text = stackalloc byte[32];
        return float.IsFinite(value) && value.TryFormat(text, out int length, default, CultureInfo.InvariantCulture)
            ? double.Parse(text[..length], CultureInfo.InvariantCulture)
            : value;
    }

    /// <param name="days">The days since 1970.</param>
    public static string? TryAppendDate(long days, ColumnBuilder builder)
    {
        if (days is < FirstTick / TimeSpan.TicksPerDay or > LastTick / TimeSpan.TicksPerDay)
        {
            return OutsideYears;
        }

        builder.Append((int)days);
        return null;
    }

    /// <param name="count">A time counts from midnight, and a timestamp from 1970.</param>
    /// <param name="unit">One of this class's constants.</param>
    public static string? TryAppendTicks(long count, long unit, ColumnBuilder builder)
    {
        bool isTime = builder.Type.Kind == LakeKind.Time;
        (long first, long last) = isTime ? (0, TimeSpan.TicksPerDay - 1) : (FirstTick, LastTick);
        long ticksPerUnit = Math.Max(unit / Tick, 1);
        long whole = unit < Tick ? count / Tick : count;
        if (whole < first / ticksPerUnit || whole > last / ticksPerUnit || count is long.MaxValue or -long.MaxValue)
        {
            return isTime ? "is not a time of day before 24:00" : OutsideYears;
        }

        if (unit < Tick && count % Tick != 0)
        {
            return "has more than seven decimals";
        }

        builder.Append(whole * ticksPerUnit);
        return null;
    }
}

namespace LakeEtl.Engine.Formats.Excel;

/// <summary>How a workbook counts days.</summary>
internal enum DateSystem
{
    /// <summary>Day 1 is 1 January 1900, and day 60 a 29 February that never was.</summary>
    Excel1900,

    /// <summary>LibreOffice's count. It has no such day, and agrees with Excel's from March 1900.</summary>
    Calc1900,

    /// <summary>Day 0 is 1 January 1904.</summary>
    Excel1904,
}

/// <summary>Converts between a workbook's day numbers and ticks. Excel's times are whole milliseconds.</summary>
internal static class DayNumbers
{
    public const int PhantomDay = 60;

    private const double MillisecondsPerDay = 86_400_000;
    private const double MostDays = 4_000_000;

    private static readonly long Epoch1900 = new DateTime(1899, 12, 30).Ticks;
    private static readonly long Epoch1904 = new DateTime(1904, 1, 1).Ticks;
    private static readonly long March1900 = new DateTime(1900, 3, 1).Ticks;

    /// <summary>The result is null for more days than any calendar has.</summary>
    public static long? ToDuration(double days) => Math.Abs(days) < MostDays
        ? (long)Math.Round(days * MillisecondsPerDay) * TimeSpan.TicksPerMillisecond
        : null;

    /// <summary>The moment that lies this long after day 0, or null if there is none.</summary>
    public static DateTime? ToMoment(this DateSystem system, long duration)
    {
        long ticks = system.Epoch() + duration;
        if (system == DateSystem.Excel1900 && duration >= 0 && ticks < March1900)
        {
            if (duration / TimeSpan.TicksPerDay is 0 or PhantomDay)
            {
                return null;
            }

            ticks += TimeSpan.TicksPerDay;
        }

        return ticks >= 0 && ticks <= DateTime.MaxValue.Ticks ? new DateTime(ticks) : null;
    }

    /// <summary>
    /// The result is null for a moment so early that spreadsheets disagree about it or can't show it.
    /// </summary>
    public static double? ToDays(this DateSystem system, DateTime moment) =>
        moment.Ticks < Math.Max(March1900, system.Epoch()) ? null : ToDays(moment.Ticks - system.Epoch());

    /// <summary>Drops what is less than a millisecond.</summary>
    public static double ToDays(long duration) => duration / TimeSpan.TicksPerMillisecond / MillisecondsPerDay;

    private static long Epoch(this DateSystem system) => system == DateSystem.Excel1904 ? Epoch1904 : Epoch1900;
}

using System.Collections.Concurrent;

namespace LakeEtl.Engine.Plans;

/// <summary>Which instant is meant by a clock time that came twice or never.</summary>
public enum AmbiguousTime
{
    Earlier,
    Later,
}

/// <summary>The clock of a time zone. All times are ticks since 1970. Any thread may use it.</summary>
public sealed class ZoneClock
{
    private const long Day = TimeSpan.TicksPerDay;
    private const long FirstTick = -ClrValues.EpochTicks;
    private const string OutOfRange = "would be outside the years 1 to 9999";

    private static readonly long LastTick = DateTime.MaxValue.Ticks - ClrValues.EpochTicks;

    private readonly ConcurrentDictionary<long, long> _offsetAtMidnight = [];
    private readonly TimeZoneInfo _zone;
    private readonly AmbiguousTime? _choice;

    /// <param name="choice">Null to refuse a clock time that came twice or never.</param>
    public ZoneClock(TimeZoneInfo zone, AmbiguousTime? choice) => (_zone, _choice) = (zone, choice);

    /// <param name="name">A Windows or IANA name.</param>
    public static TimeZoneInfo FindZone(string name) =>
        TimeZoneInfo.TryFindSystemTimeZoneById(name, out TimeZoneInfo? zone)
            ? zone
            : throw SpellingErrors.UnknownTimeZone.With(
                $"'{name}' is not a time zone that this machine knows. Give a name such as Europe/Berlin, "
                + "'W. Europe Standard Time' or UTC. Get-TimeZone -ListAvailable lists them.");

    /// <summary>Whether the reason for a refusal is one that a choice would settle.</summary>
    internal static bool NeedsChoice(string reason) =>
        reason.Contains(", when the clocks went ", StringComparison.Ordinal);

    /// <summary>Appends the clock time and returns null, or returns why not, to complete "the value ...".</summary>
    internal string? TryAppendClockTime(long instant, ColumnBuilder builder) =>
        TryAppend(instant + OffsetAt(instant), builder);

    /// <summary>Appends the instant and returns null, or returns why not, to complete "the value ...".</summary>
    internal string? TryAppendInstant(long clock, ColumnBuilder builder)
    {
        // No offset is as large as a day, so these two lie on either side of any change that matters.
        long byOldOffset = clock - OffsetAt(clock - Day);
        long byNewOffset = clock - OffsetAt(clock + Day);
        bool oldFits = byOldOffset + OffsetAt(byOldOffset) == clock;
        bool newFits = byOldOffset != byNewOffset && byNewOffset + OffsetAt(byNewOffset) == clock;
        if (oldFits != newFits)
        {
            return TryAppend(oldFits ? byOldOffset : byNewOffset, builder);
        }

        return _choice switch
        {
            AmbiguousTime.Earlier => TryAppend(Math.Min(byOldOffset, byNewOffset), builder),
            AmbiguousTime.Later => TryAppend(Math.Max(byOldOffset, byNewOffset), builder),
            _ when oldFits => $"came twice in {_zone.Id}, when the clocks went back",
            _ => $"never came in {_zone.Id}, when the clocks went forward",
        };
    }

    private static string? TryAppend(long ticks, ColumnBuilder builder)
    {
        if (ticks < FirstTick || ticks > LastTick)
        {
            return OutOfRange;
        }

        builder.Append(ticks);
        return null;
    }

    // The zone's own rules are slow to ask, and on nearly all days they have one answer.
    private long OffsetAt(long instant)
    {
        long day = (instant - FirstTick) / Day;
        long offset = OffsetAtStartOf(day);
        return offset == OffsetAtStartOf(day + 1) ? offset : AskZone(instant);
    }

    private long OffsetAtStartOf(long day) =>
        _offsetAtMidnight.GetOrAdd(day, static (day, clock) => clock.AskZone(FirstTick + (day * Day)), this);

    private long AskZone(long instant) =>
        _zone.GetUtcOffset(new DateTime(Math.Clamp(instant, FirstTick, LastTick) - FirstTick, DateTimeKind.Utc)).Ticks;
}

namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>The properties, methods and operators of dates, instants and spans of time.</summary>
internal static class TimeFunctions
{
    public static IEnumerable<ScriptFunction> All =>
    [
        .. ClockParts(Sort.DateTime),
        .. ClockParts(Sort.Instant),
        Property("DateTime", Sort.Instant, Sort.DateTime, call => call.Results.AddValue(call.Clock(0))),
        Property("UtcDateTime", Sort.Instant, Sort.DateTime, call => call.Results.AddValue(Instant(call).UtcDateTime)),

        SpanPart("Days", span => Number.Of(span.Days)),
        SpanPart("Hours", span => Number.Of(span.Hours)),
        SpanPart("Minutes", span => Number.Of(span.Minutes)),
        SpanPart("Seconds", span => Number.Of(span.Seconds)),
        SpanPart("TotalDays", span => Number.Of(span.TotalDays)),
        SpanPart("TotalHours", span => Number.Of(span.TotalHours)),
        SpanPart("TotalMinutes", span => Number.Of(span.TotalMinutes)),
        SpanPart("TotalSeconds", span => Number.Of(span.TotalSeconds)),
        SpanPart("TotalMilliseconds", span => Number.Of(span.TotalMilliseconds)),

        .. WholeStep(".AddYears", (time, count) => time.AddYears(count)),
        .. WholeStep(".AddMonths", (time, count) => time.AddMonths(count)),
        .. Step(".AddDays", (time, count) => time.AddDays(count)),
        .. Step(".AddHours", (time, count) => time.AddHours(count)),
        .. Step(".AddMinutes", (time, count) => time.AddMinutes(count)),
        .. Step(".AddSeconds", (time, count) => time.AddSeconds(count)),
        .. Step(".AddMilliseconds", (time, count) => time.AddMilliseconds(count)),

        .. Move("+", Sort.Time, call => call.Clock(0) + call.Span(1)),
        .. Move("-", Sort.Time, call => call.Clock(0) - call.Span(1)),
        new("+", [Sort.Time, Sort.Time], Sort.Time, call => call.Results.AddValue(call.Span(0) + call.Span(1))),
        Difference(Sort.Time),
        Difference(Sort.DateTime),
        Difference(Sort.Instant),
        new("-", [Sort.Instant, Sort.DateTime], Sort.Time, call =>
            call.Results.AddValue(Instant(call) - new DateTimeOffset(call.Clock(1)))),
    ];

    private static DateTimeOffset Instant(Invocation call) => (DateTimeOffset)call.Value(0)!;

    private static ScriptFunction Property(string name, Sort owner, Sort result, Func<Invocation, bool> run) =>
        new(name, [owner], result, run) { IsTotal = true };

    private static IEnumerable<ScriptFunction> ClockParts(Sort owner) =>
    [
        Property("Year", owner, Sort.Number, call => call.Results.Add(call.Clock(0).Year)),
        Property("Month", owner, Sort.Number, call => call.Results.Add(call.Clock(0).Month)),
        Property("Day", owner, Sort.Number, call => call.Results.Add(call.Clock(0).Day)),
        Property("DayOfYear", owner, Sort.Number, call => call.Results.Add(call.Clock(0).DayOfYear)),
        Property("Hour", owner, Sort.Number, call => call.Results.Add(call.Clock(0).Hour)),
        Property("Minute", owner, Sort.Number, call => call.Results.Add(call.Clock(0).Minute)),
        Property("Second", owner, Sort.Number, call => call.Results.Add(call.Clock(0).Second)),
        Property("Millisecond", owner, Sort.Number, call => call.Results.Add(call.Clock(0).Millisecond)),
        Property("Date", owner, Sort.DateTime, call => call.Results.AddValue(call.Clock(0).Date)),
        Property("TimeOfDay", owner, Sort.Time, call => call.Results.AddValue(call.Clock(0).TimeOfDay)),
    ];

    private static ScriptFunction SpanPart(string name, Func<TimeSpan, Number> part) =>
        Property(name, Sort.Time, Sort.Number, call => call.Results.Add(part(call.Span(0))));

    // Each of the three sorts has its ticks for a number, and an instant's are those of UTC.
    private static ScriptFunction Difference(Sort sort) =>
        new("-", [sort, sort], Sort.Time, call => call.Results.AddValue(call.Span(0) - call.Span(1)));

    private static IEnumerable<ScriptFunction> Step(string name, Func<DateTime, double, DateTime> add) =>
        Move(name, Sort.Number, call => add(call.Clock(0), call.Number(1).AsDouble));

    private static IEnumerable<ScriptFunction> WholeStep(string name, Func<DateTime, int, DateTime> add) =>
        Move(name, Sort.Number, call => call.Whole(1) is { } count ? add(call.Clock(0), count) : null);

    // An instant moves as its clock does, and keeps its offset.
    private static IEnumerable<ScriptFunction> Move(string name, Sort amount, Func<Invocation, DateTime?> move) =>
    [
        new(name, [Sort.DateTime, amount], Sort.DateTime, call =>
            move(call) is { } time && call.Results.AddValue(time)),
        new(name, [Sort.Instant, amount], Sort.Instant, call =>
            move(call) is { } time && call.Results.AddValue(new DateTimeOffset(time, Instant(call).Offset))),
    ];
}

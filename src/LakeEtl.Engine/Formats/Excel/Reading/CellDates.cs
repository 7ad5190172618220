using System.Globalization;
using System.Xml;
using LakeEtl.Engine.Formats.Excel.Package;

namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>Gives dates and times their exact text form. A time of day that the format hides is kept.</summary>
internal static class CellDates
{
    private const int TickDigits = 7;
    private const int SecondsLength = 19;

    public static CellKind Write(double days, Meaning meaning, DateSystem system, ByteBuffer output)
    {
        if (DayNumbers.ToDuration(days) is not { } ticks)
        {
            CellNumbers.Write(days, output);
            return CellKind.FalseDate;
        }

        // A sum of hours often keeps the format h:mm, though it passes a day.
        if (meaning == Meaning.Duration || (meaning == Meaning.Time && days <= DayNumbers.PhantomDay))
        {
            return WriteDuration(ticks, output);
        }

        if (system.ToMoment(ticks) is { } moment)
        {
            return WriteMoment(moment, meaning, output);
        }

        if (ticks is > 0 and < TimeSpan.TicksPerDay)
        {
            return WriteDuration(ticks, output);
        }

        if (days is 0 or DayNumbers.PhantomDay)
        {
            output.Append(days == 0 ? "1900-01-00"u8 : "1900-02-29"u8);
        }
        else
        {
            CellNumbers.Write(days, output);
        }

        return CellKind.FalseDate;
    }

    /// <summary>Writes a cell that stores ISO 8601, as in the strict format. Returns null for other text.</summary>
    public static CellKind? WriteIso(string text, Meaning meaning, ByteBuffer output)
    {
        if (text is ['P', ..] or ['-', 'P', ..])
        {
            return ReadIsoDuration(text) is { } length ? WriteDuration(ToMilliseconds(length.Ticks), output) : null;
        }

        bool isTime = text is ['T', ..] or [_, _, ':', ..];
        string whole = isTime ? $"2000-01-01T{text.TrimStart('T')}" : text;
        const DateTimeStyles styles = DateTimeStyles.AdjustToUniversal;
        if (whole is not [_, _, _, _, '-', ..]
            || !DateTime.TryParse(whole, CultureInfo.InvariantCulture, styles, out DateTime moment))
        {
            return null;
        }

        // More decimals than any clock has are the noise of a day number.
        bool isNoisy = whole.Skip(SecondsLength + 1).TakeWhile(char.IsAsciiDigit).Count() > TickDigits;
        long ticks = Math.Min(isNoisy ? ToMilliseconds(moment.Ticks) : moment.Ticks, DateTime.MaxValue.Ticks);
        return isTime || (meaning == Meaning.Time && moment is { Year: 1899, Month: 12, Day: >= 30 })
            ? WriteDuration(ticks % TimeSpan.TicksPerDay, output)
            : WriteMoment(new DateTime(ticks), meaning, output);
    }

    private static long ToMilliseconds(long ticks) =>
        (long)Math.Round((decimal)ticks / TimeSpan.TicksPerMillisecond) * TimeSpan.TicksPerMillisecond;

    private static TimeSpan? ReadIsoDuration(string text)
    {
        try
        {
            return XmlConvert.ToTimeSpan(text);
        }
        catch (Exception error) when (error is FormatException or OverflowException)
        {
            return null;
        }
    }

    private static CellKind WriteMoment(DateTime moment, Meaning meaning, ByteBuffer output)
    {
        if (moment.TimeOfDay == TimeSpan.Zero && meaning is not (Meaning.Timestamp or Meaning.Instant))
        {
            ValueText.WriteDate(moment, output);
            return CellKind.Date;
        }

        // The standard format is several times as fast, and gives the same text for whole seconds.
        if (moment.Ticks % TimeSpan.TicksPerSecond == 0)
        {
            ValueText.WriteInvariant(moment, output, "s");
        }
        else
        {
            ValueText.WriteTimestamp(moment, output);
        }

        output.Append(meaning == Meaning.Instant ? "Z"u8 : default);
        return meaning == Meaning.Instant ? CellKind.Instant : CellKind.Timestamp;
    }

    private static CellKind WriteDuration(long ticks, ByteBuffer output)
    {
        output.Append(ticks < 0 ? "-"u8 : default);
        ValueText.WriteInvariant(Math.Abs(ticks) / TimeSpan.TicksPerHour, output, "D2");
        ValueText.WriteInvariant(new TimeOnly(Math.Abs(ticks) % TimeSpan.TicksPerHour), output, ":mm:ss.FFFFFFF");
        return ticks is >= 0 and < TimeSpan.TicksPerDay ? CellKind.Time : CellKind.Duration;
    }
}

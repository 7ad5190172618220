using System.Buffers.Text;

namespace LakeEtl.Engine.Data.Values;

/// <summary>
/// Reads ISO 8601 dates and times without rounding, which the framework's parsers do past seven decimals.
/// </summary>
public static class TemporalText
{
    private const int TickDigits = 7;

    /// <summary>
    /// Reads a date, then optionally a time after <c>T</c> or a space, then optionally <c>Z</c> or an offset.
    /// </summary>
    /// <param name="ticks">The clock reading, since the year 1.</param>
    public static bool TryReadTimestamp(ReadOnlySpan<byte> text, out long ticks, out TimeSpan? offset)
    {
        (ticks, offset) = (0, null);
        if (!(TakeNumber(ref text, 4, out int year)
            && Take(ref text, '-')
            && TakeNumber(ref text, 2, out int month)
            && Take(ref text, '-')
            && TakeNumber(ref text, 2, out int day)
            && year > 0
            && month is >= 1 and <= 12
            && day >= 1
            && day <= DateTime.DaysInMonth(year, month)))
        {
            return false;
        }

        ticks = new DateTime(year, month, day).Ticks;
        if (text.IsEmpty)
        {
            return true;
        }

        if (!(Take(ref text, 'T') || Take(ref text, ' ')) || !TakeTime(ref text, out long time))
        {
            return false;
        }

        ticks += time;
        return text.IsEmpty || TryReadOffset(text.TrimStart((byte)' '), out offset);
    }

    /// <summary>
    /// Reads <c>/Date(1776159000000+0200)/</c>, as Windows PowerShell, WCF and OData 2 write it. The milliseconds count
    /// from 1970 in UTC, with or without an offset.
    /// </summary>
    /// <param name="ticks">The clock reading at that offset, since the year 1.</param>
    public static bool TryReadMicrosoftDate(ReadOnlySpan<byte> text, out long ticks, out TimeSpan? offset)
    {
        (ticks, offset) = (0, TimeSpan.Zero);

        // Text that was cut out of JSON still has its escapes.
        ReadOnlySpan<byte> slash = text.StartsWith("\\"u8) ? "\\/"u8 : "/"u8;
        if (text.Length < 2 * slash.Length || !text.StartsWith(slash) || !text.EndsWith(slash))
        {
            return false;
        }

        text = text[slash.Length..^slash.Length];
        if (!text.StartsWith("Date("u8) || !text.EndsWith(")"u8))
        {
            return false;
        }

        text = text["Date("u8.Length..^1];
        if (!Utf8Parser.TryParse(text, out long milliseconds, out int length))
        {
            return false;
        }

        if (length < text.Length && !TryReadOffset(text[length..], out offset))
        {
            return false;
        }

        Int128 instant = ((Int128)milliseconds * TimeSpan.TicksPerMillisecond) + ClrValues.EpochTicks;
        ticks = (long)instant + offset!.Value.Ticks;
        return instant >= 0 && instant <= DateTime.MaxValue.Ticks;
    }

    public static bool TryReadTime(ReadOnlySpan<byte> text, out long ticks) =>
        TakeTime(ref text, out ticks) && text.IsEmpty;

    private static bool TakeTime(ref ReadOnlySpan<byte> text, out long ticks)
    {
        ticks = 0;
        int second = 0;
        if (!(TakeNumber(ref text, 2, out int hour) && Take(ref text, ':') && TakeNumber(ref text, 2, out int minute)))
        {
            return false;
        }

        bool isValid = !Take(ref text, ':')
            || (TakeNumber(ref text, 2, out second) && (!Take(ref text, '.') || TakeFraction(ref text, out ticks)));
        ticks += new TimeSpan(hour, minute, second).Ticks;
        return isValid && hour < 24 && minute < 60 && second < 60;
    }

    private static bool TakeFraction(ref ReadOnlySpan<byte> text, out long ticks)
    {
        int count = text.IndexOfAnyExceptInRange((byte)'0', (byte)'9') is >= 0 and int end ? end : text.Length;
        ReadOnlySpan<byte> digits = text[..count].TrimEnd((byte)'0');
        text = text[count..];
        ticks = 0;
        for (int i = 0; i < TickDigits; i++)
        {
            ticks = (ticks * 10) + (i < digits.Length ? digits[i] - '0' : 0);
        }

        return count > 0 && digits.Length <= TickDigits;
    }

    private static bool TryReadOffset(ReadOnlySpan<byte> text, out TimeSpan? offset)
    {
        offset = TimeSpan.Zero;
        if (text is [(byte)'Z' or (byte)'z'])
        {
            return true;
        }

        bool isBehind = Take(ref text, '-');
        int minutes = 0;
        if (!(isBehind || Take(ref text, '+')) || !TakeNumber(ref text, 2, out int hours))
        {
            return false;
        }

        bool isValid = !(Take(ref text, ':') || !text.IsEmpty) || TakeNumber(ref text, 2, out minutes);
        offset = isBehind ? -new TimeSpan(hours, minutes, 0) : new TimeSpan(hours, minutes, 0);
        return isValid && text.IsEmpty && hours < 24 && minutes < 60;
    }

    private static bool Take(ref ReadOnlySpan<byte> text, char expected)
    {
        bool found = !text.IsEmpty && text[0] == expected;
        text = found ? text[1..] : text;
        return found;
    }

    private static bool TakeNumber(ref ReadOnlySpan<byte> text, int digits, out int value)
    {
        value = 0;
        for (int i = 0; i < digits; i++)
        {
            if (i >= text.Length || !char.IsAsciiDigit((char)text[i]))
            {
                return false;
            }

            value = (value * 10) + text[i] - '0';
        }

        text = text[digits..];
        return true;
    }
}

using System.Buffers;
using System.Text;

namespace LakeEtl.Engine.Data.Spellings;

/// <summary>
/// Takes the parts of a date or time as people write them, and writes them as ISO 8601. The caller checks the result.
/// </summary>
internal ref struct DateReader(ReadOnlySpan<byte> text, ByteBuffer output)
{
    // This stands in for the century of a short year, to see whether the rest is a date.
    private const int AnyLeapYear = 2000;
    private const int MostDigits = 9;

    private static readonly SearchValues<byte> ClockCharacters = SearchValues.Create("0123456789:.,"u8);

    private ReadOnlySpan<byte> _rest = text;

    public DateForm TakeDate(DateOrder order, Dictionary<string, int> months, Dictionary<string, int> weekdays)
    {
        if (!TakeFirstPart(months, weekdays, out DatePart first, out DayOfWeek? weekday))
        {
            return DateForm.None;
        }

        ReadOnlySpan<byte> separator = TakeSeparator();
        if (!TakePart(months, out DatePart second))
        {
            return DateForm.None;
        }

        ReadOnlySpan<byte> nextSeparator = TakeSeparator();
        if (!TakePart(months, out DatePart third) || third.IsName)
        {
            return DateForm.None;
        }

        bool hasMonthName = first.IsName || second.IsName;
        if (!hasMonthName && !AreDateSeparators(separator, nextSeparator))
        {
            return DateForm.None;
        }

        if (!hasMonthName && separator is [(byte)'.'] && LooksLikeVersion(first, second, third))
        {
            return DateForm.None;
        }

        (DatePart year, DatePart month, DatePart day, DateForm form) = order switch
        {
            _ when first.Digits == 4 => (first, second, third, DateForm.YearFirst),
            _ when first.IsName => (third, first, second, DateForm.NamedMonth),
            _ when second.IsName => (third, second, first, DateForm.NamedMonth),
            DateOrder.DayFirst => (third, second, first, FormOf(separator[0])),
            DateOrder.MonthFirst => (third, first, second, FormOf(separator[0])),
            _ => (third, first, second, DateForm.None),
        };
        if (DateOf(year, month, day) is not { } date)
        {
            return DateForm.None;
        }

        ValueText.WriteDate(date, output);
        if (year.Digits == 2)
        {
            return DateForm.ShortYear;
        }

        return weekday is null || weekday == date.DayOfWeek ? form : DateForm.None;
    }

    /// <summary>Takes all that is left: nothing, or a time and perhaps its offset.</summary>
    public bool TakeTimeAfterDate()
    {
        if (_rest is [] or [(byte)'.'])
        {
            return true;
        }

        output.Append("T"u8);
        bool isSetApart = TakeWord("T"u8) || !TakeSeparator().IsEmpty;
        return isSetApart && TakeTime();
    }

    /// <summary>Takes all that is left: a time and perhaps its offset.</summary>
    public bool TakeTime()
    {
        if (TakeNumber(out int hour) is not (1 or 2) || _rest is not [(byte)':', ..])
        {
            return false;
        }

        int clockEnd = _rest.IndexOfAnyExcept(ClockCharacters);
        ReadOnlySpan<byte> afterHour = Take(clockEnd < 0 ? _rest.Length : clockEnd);
        SkipSpace();
        if (!TakeHalfOfDay(ref hour))
        {
            return false;
        }

        ValueText.WriteInvariant(hour, output, "D2");
        output.Append(afterHour);
        output.Span.Replace((byte)',', (byte)'.');

        // In GMT+2, the offset alone counts.
        bool namesUtc = TakeWord("UTC"u8) || TakeWord("GMT"u8);
        output.Append(namesUtc && _rest.IsEmpty ? "Z"u8 : _rest);
        return true;
    }

    private static bool AreDateSeparators(ReadOnlySpan<byte> first, ReadOnlySpan<byte> second) =>
        first is [(byte)'.' or (byte)'/' or (byte)'-'] or [(byte)'.', (byte)' '] && first.SequenceEqual(second);

    /// <summary>True for text such as 2026.1.5 and 1.2.10.</summary>
    private static bool LooksLikeVersion(DatePart first, DatePart second, DatePart third) =>
        third.Digits < 4 && (first.Digits == 1 || second.Digits == 1 || third.Digits == 1);

    private static DateForm FormOf(byte separator) => separator switch
    {
        (byte)'.' => DateForm.Dots,
        (byte)'/' => DateForm.Slashes,
        _ => DateForm.Dashes,
    };

    private static DateTime? DateOf(DatePart year, DatePart month, DatePart day)
    {
        int fullYear = year.Digits == 2 ? AnyLeapYear : year.Value;
        if (fullYear < 1000 || month is not { Digits: <= 2, Value: >= 1 and <= 12 })
        {
            return null;
        }

        bool isDay = day is { Digits: 1 or 2, Value: >= 1 } && day.Value <= DateTime.DaysInMonth(fullYear, month.Value);
        return isDay ? new DateTime(fullYear, month.Value, day.Value) : null;
    }

    /// <summary>Takes a date's first part, and the name of a weekday before it.</summary>
    private bool TakeFirstPart(
        Dictionary<string, int> months, Dictionary<string, int> weekdays, out DatePart part, out DayOfWeek? weekday)
    {
        weekday = null;
        if (TakePart(months, out part))
        {
            return true;
        }

        if (!TakeName(weekdays, out int number) || TakeSeparator().IsEmpty)
        {
            return false;
        }

        weekday = (DayOfWeek)number;
        return TakePart(months, out part);
    }

    private bool TakePart(Dictionary<string, int> months, out DatePart part)
    {
        int digits = TakeNumber(out int value);
        bool isPart = digits == 0 ? TakeName(months, out value) : digits <= 4;
        if (digits > 0)
        {
            SkipOrdinalEnding();
        }

        part = new DatePart(value, digits);
        return isPart;
    }

    private void SkipOrdinalEnding()
    {
        // Each ordinal suffix starts with n, r, s or t, so one comparison rules out the usual separators.
        if (_rest is [>= (byte)'n', ..])
        {
            _ = TakeWord("st"u8) || TakeWord("nd"u8) || TakeWord("rd"u8) || TakeWord("th"u8);
        }
    }

    /// <summary>Takes AM or PM if it is next, and makes the hour one of 24. False for such as 13 PM.</summary>
    private bool TakeHalfOfDay(ref int hour)
    {
        bool isAfternoon = TakeWord("PM"u8) || TakeWord("p.m."u8);
        if (!isAfternoon && !TakeWord("AM"u8) && !TakeWord("a.m."u8))
        {
            return true;
        }

        if (hour is < 1 or > 12)
        {
            return false;
        }

        hour = (hour % 12) + (isAfternoon ? 12 : 0);
        SkipSpace();
        return true;
    }

    /// <summary>Returns how many digits it took.</summary>
    private int TakeNumber(out int value)
    {
        value = 0;
        int digits = 0;
        while (digits < Math.Min(_rest.Length, MostDigits) && char.IsAsciiDigit((char)_rest[digits]))
        {
            value = (value * 10) + _rest[digits++] - '0';
        }

        Take(digits);
        return digits;
    }

    private bool TakeName(Dictionary<string, int> names, out int value)
    {
        // A name ends at a digit, space or separator, all of which come before the letters.
        int length = _rest.IndexOfAnyInRange((byte)0, (byte)'@');
        value = 0;
        if (length <= 0 || !names.TryGetValue(Encoding.UTF8.GetString(_rest[..length]), out value))
        {
            return false;
        }

        Take(length);
        return true;
    }

    /// <summary>Takes a mark, spaces or both.</summary>
    private ReadOnlySpan<byte> TakeSeparator()
    {
        ReadOnlySpan<byte> start = _rest;
        int markLength = _rest switch
        {
            [(byte)'.', (byte)',', ..] => 2,
            [(byte)'.' or (byte)'/' or (byte)'-' or (byte)',', ..] => 1,
            _ => 0,
        };
        Take(markLength);
        SkipSpace();
        return start[..^_rest.Length];
    }

    private void SkipSpace()
    {
        // Newer systems put a narrow no-break space before AM and PM.
        ReadOnlySpan<byte> narrowSpace = "\u202F"u8;
        if (_rest.StartsWith(narrowSpace))
        {
            Take(narrowSpace.Length);
        }

        _rest = Spelling.Trim(_rest);
    }

    private bool TakeWord(ReadOnlySpan<byte> word)
    {
        if (_rest.Length < word.Length || !Ascii.EqualsIgnoreCase(_rest[..word.Length], word))
        {
            return false;
        }

        Take(word.Length);
        return true;
    }

    private ReadOnlySpan<byte> Take(int length)
    {
        ReadOnlySpan<byte> taken = _rest[..length];
        _rest = _rest[length..];
        return taken;
    }

    /// <summary>A number, or a month's name.</summary>
    private readonly record struct DatePart(int Value, int Digits)
    {
        public bool IsName => Digits == 0;
    }
}

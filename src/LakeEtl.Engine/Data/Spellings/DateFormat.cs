using System.Globalization;
using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Data.Spellings;

/// <summary>
/// A .NET custom format that the user gave, checked for the slips that would read a wrong date without failing.
/// </summary>
public sealed partial class DateFormat
{
    private const int LastShortYear = 2049;

    private readonly string _pattern;
    private readonly string _letters;
    private readonly DateTimeFormatInfo _names;

    public DateFormat(string pattern, CultureInfo? culture)
    {
        _pattern = pattern;
        _letters = LettersOf(pattern);
        _names = (DateTimeFormatInfo)(culture ?? CultureInfo.InvariantCulture).DateTimeFormat.Clone();
        (_names.DateSeparator, _names.TimeSeparator) = ("/", ":");
        if (_names.Calendar is GregorianCalendar)
        {
            // Windows lets each user move this year, so it is fixed here.
            _names.Calendar.TwoDigitYearMax = LastShortYear;
        }

        if (FindSlip() is { } slip)
        {
            throw SpellingErrors.InvalidDateFormat.With(
                $"The format '{pattern}' {slip}. "
                + "Write it like dd.MM.yyyy or yyyy-MM-dd HH:mm:ss; letter case matters.");
        }
    }

    public DateOrder Order => OrderOf(_pattern);

    private bool HasDate => Has('y') || Has('M') || Has('d');

    /// <summary>What a pattern says about dates that end in their year.</summary>
    public static DateOrder OrderOf(string pattern) => string.Concat(
        LettersOf(pattern).Where(letter => letter is 'y' or 'M' or 'd').Distinct()) switch
    {
        "dMy" => DateOrder.DayFirst,
        "Mdy" => DateOrder.MonthFirst,
        _ => DateOrder.Unknown,
    };

    public bool TryNormalize(string text, ByteBuffer output)
    {
        if (!DateTime.TryParseExact(
            text,
            _pattern,
            _names,
            DateTimeStyles.AdjustToUniversal | DateTimeStyles.NoCurrentDateDefault,
            out DateTime value))
        {
            return false;
        }

        if (!HasDate)
        {
            ValueText.WriteTime(TimeOnly.FromDateTime(value), output);
        }
        else if (value.Kind == DateTimeKind.Utc)
        {
            bool isInRange = DateTimeOffset.TryParseExact(
                text, _pattern, _names, DateTimeStyles.AssumeUniversal, out DateTimeOffset instant);
            ValueText.WriteInvariant(instant, output, "O");
            return isInRange;
        }
        else if (Has('H') || Has('h'))
        {
            ValueText.WriteTimestamp(value, output);
        }
        else
        {
            ValueText.WriteDate(value, output);
        }

        return true;
    }

    /// <summary>Writes a date, time or timestamp of a column in this format. An instant is written in UTC.</summary>
    public string Format(Column column, int row)
    {
        DateTime clock = column.Type.Kind switch
        {
            LakeKind.Date => ClrValues.ToDate(column.Values<int>()[row]),
            LakeKind.Time => new DateTime(column.Values<long>()[row]),
            _ => ClrValues.ToTimestamp(column.Values<long>()[row]),
        };
        bool isInCalendar =
            clock >= _names.Calendar.MinSupportedDateTime && clock <= _names.Calendar.MaxSupportedDateTime;
        return isInCalendar ? new DateTimeOffset(clock.Ticks, TimeSpan.Zero).ToString(_pattern, _names) : "";
    }

    public override string ToString() => $"'{_pattern}'";

    private static string LettersOf(string pattern) => LiteralOrWeekday().Replace(pattern, "");

    [GeneratedRegex("""'[^']*'|"[^"]*"|\\.|d{3,}""")]
    private static partial Regex LiteralOrWeekday();

    private bool Has(char letter) => _letters.Contains(letter, StringComparison.Ordinal);

    private string? FindSlip()
    {
        bool hasHour = Has('H') || Has('h');
        return _pattern.Length < 2
            || _letters.AsSpan().ContainsAny("'\"\\%")
            || _letters.Contains("ffffffff", StringComparison.OrdinalIgnoreCase) ? "is not a custom date format"
            : Has('Y') || Has('D') || Has('S') ? "has Y, D or S, which stand for nothing"
            : HasDate && !Has('y') ? "has no year"
            : (Has('d') && !Has('M')) || (Has('m') && !hasHour) ? "confuses MM, the month, with mm, the minute"
            : Has('h') && !Has('t') ? "has hh, the hour up to 12, without tt for AM or PM"
            : !HasDate && (!hasHour || Has('z') || Has('K')) ? "describes neither a date nor a time of day"
            : null;
    }
}

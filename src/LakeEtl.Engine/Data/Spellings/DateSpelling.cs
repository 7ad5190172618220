using System.Globalization;
using System.Text;

namespace LakeEtl.Engine.Data.Spellings;

/// <summary>How to read a date such as 02/04/2026.</summary>
public enum DateOrder
{
    Unknown,
    DayFirst,
    MonthFirst,
}

/// <summary>
/// How a value was written. The last three are the forms whose meaning depends on <see cref="DateOrder"/>.
/// </summary>
public enum DateForm
{
    None,

    /// <summary>A date such as 01/02/03, which only a format can read.</summary>
    ShortYear,
    Formatted,
    TimeOfDay,
    YearFirst,
    NamedMonth,
    Dots,
    Slashes,
    Dashes,
}

/// <summary>
/// Dates and times in the user's formats, or else in the usual forms: digits or a month's name, and a 12- or 24-hour
/// time.
/// </summary>
public sealed class DateSpelling
{
    private const int LongestText = 80;

    private readonly Dictionary<string, int> _months = new(StringComparer.OrdinalIgnoreCase) { ["Sept"] = 9 };
    private readonly Dictionary<string, int> _weekdays = new(StringComparer.OrdinalIgnoreCase);

    /// <param name="otherwise">The order where neither a format nor the culture gives one.</param>
    public DateSpelling(IEnumerable<string> formats, CultureInfo? culture, DateOrder otherwise = DateOrder.Unknown)
    {
        Formats = [.. formats.Select(pattern => new DateFormat(pattern, culture))];
        DateOrder[] orders =
        [
            .. Formats.Select(format => format.Order),
            DateFormat.OrderOf(culture?.DateTimeFormat.ShortDatePattern ?? ""),
            otherwise,
        ];
        Order = Array.Find(orders, order => order != DateOrder.Unknown);
        foreach (DateTimeFormatInfo names in new[] { CultureInfo.InvariantCulture, culture }
            .OfType<CultureInfo>()
            .Select(known => known.DateTimeFormat))
        {
            AddNames(
                _months,
                1,
                names.MonthNames,
                names.AbbreviatedMonthNames,
                names.MonthGenitiveNames,
                names.AbbreviatedMonthGenitiveNames);
            AddNames(_weekdays, 0, names.DayNames, names.AbbreviatedDayNames);
        }
    }

    public IReadOnlyList<DateFormat> Formats { get; }

    public DateOrder Order { get; }

    /// <summary>Writes a valid date or time in its exact form to an empty buffer.</summary>
    public DateForm Normalize(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        if (text.Length > LongestText)
        {
            return DateForm.None;
        }

        if (Formats.Count > 0)
        {
            string value = Encoding.UTF8.GetString(text);
            foreach (DateFormat format in Formats)
            {
                if (format.TryNormalize(value, output))
                {
                    return DateForm.Formatted;
                }

                output.Clear();
            }
        }

        if (TemporalText.TryReadTimestamp(text, out _, out _))
        {
            output.Append(text);
            return DateForm.YearFirst;
        }

        var reader = new DateReader(text, output);
        if (text is [_, (byte)':', ..] or [_, _, (byte)':', ..])
        {
            return reader.TakeTime() && TemporalText.TryReadTime(output.Span, out _)
                ? DateForm.TimeOfDay
                : DateForm.None;
        }

        DateForm form = reader.TakeDate(Order, _months, _weekdays);
        return form is DateForm.None
            || (reader.TakeTimeAfterDate() && TemporalText.TryReadTimestamp(output.Span, out _, out _))
            ? form
            : DateForm.None;
    }

    private static void AddNames(Dictionary<string, int> numbers, int first, params string[][] lists)
    {
        foreach (string[] names in lists)
        {
            for (int i = 0; i < names.Length; i++)
            {
                numbers[names[i].TrimEnd('.')] = first + i;
            }
        }

        numbers.Remove("");
    }
}

using System.Text;
using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>The two ways in which a column may be spelled. They are alike in whatever the user has settled.</summary>
internal sealed class CsvSpellings(CsvOptions options)
{
    private static readonly string[] UsualNullTexts =
        ["NULL", "N/A", "NA", "#N/A", "#NV", "None", "nil", "\\N", "-", "--", "?"];

    /// <summary>A decimal point, and the month first.</summary>
    public Spelling First { get; } = Create(options, NumberSpelling.Point, DateOrder.MonthFirst);

    /// <summary>A decimal comma, and the day first.</summary>
    public Spelling Second { get; } = Create(options, NumberSpelling.Comma, DateOrder.DayFirst);

    public bool HasCulture => options.Culture is not null;

    public bool HasDateFormats => options.DateFormats.Count > 0;

    public bool HasDateOrder => First.Dates.Order == Second.Dates.Order;

    public static bool IsBool(ReadOnlySpan<byte> text) =>
        Ascii.EqualsIgnoreCase(text, "true"u8) || Ascii.EqualsIgnoreCase(text, "false"u8);

    public static bool IsUsualNullText(ReadOnlySpan<byte> text)
    {
        foreach (string candidate in UsualNullTexts)
        {
            if (Ascii.EqualsIgnoreCase(text, candidate))
            {
                return true;
            }
        }

        return false;
    }

    public bool MayBeNull(string text) =>
        options.NullValues.Contains(text) || IsUsualNullText(Encoding.UTF8.GetBytes(text));

    public bool LooksLikeValue(ReadOnlySpan<byte> text, ByteBuffer scratch) =>
        IsBool(text)
        || (text.ContainsAnyInRange((byte)'0', (byte)'9')
            && (Reads(First, text, scratch) || Reads(Second, text, scratch)));

    private static bool Reads(Spelling spelling, ReadOnlySpan<byte> text, ByteBuffer scratch)
    {
        scratch.Clear();
        bool isNumber = spelling.Numbers!.TryNormalize(text, scratch);
        scratch.Clear();
        return isNumber || spelling.Dates.Normalize(text, scratch) != DateForm.None;
    }

    private static Spelling Create(CsvOptions options, NumberSpelling numbers, DateOrder order) =>
        new(
            options.Culture is { } culture ? NumberSpelling.Of(culture) : numbers,
            new DateSpelling(options.DateFormats, options.Culture, order));
}

using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>Finds the ways in which all of a column's texts can be read as dates, or as amounts.</summary>
internal sealed partial class TypedAsText
{
    /// <summary>This many texts tell what a column is. Looking at all would slow a large sheet.</summary>
    private const int MostTexts = 1000;
    private const int DateLength = 10;

    private static readonly DateSpelling PlainDates = new([], null);

    private static readonly Spelling[] DateSpellings =
    [
        new(null, PlainDates),
        new(null, new DateSpelling([], null, DateOrder.DayFirst)),
        new(null, new DateSpelling([], null, DateOrder.MonthFirst)),
    ];

    private static readonly string[] UsualStandIns =
        ["n/a", "n.a.", "na", "#n/a", "null", "none", "tbd", "tbc", "unknown", "pending", "-", "--", "?"];

    private static readonly string[] CurrenciesWithPoint = ["$", "£", "¥", "₹", "USD", "GBP", "CHF", "AUD", "CAD"];
    private static readonly string[] CurrenciesWithEither = ["€", "EUR", "kr", "SEK", "NOK", "DKK", "zł", "PLN", "R$"];

    private static readonly Spelling[] NumberSpellings =
    [
        DateSpellings[0],
        .. CurrenciesWithPoint.Concat(CurrenciesWithEither).Select(currency => Amounts(".", currency)),
        .. CurrenciesWithEither.Select(currency => Amounts(",", currency)),
    ];

    private readonly List<Spelling> _dates = [.. DateSpellings];
    private readonly List<Spelling> _numbers = [.. NumberSpellings];
    private readonly HashSet<Spelling> _withFinerThanCents = [];
    private readonly ByteBuffer _exact = new();
    private int _count;
    private int _standInCount;
    private bool _hasMark;
    private bool _hasShortYear;
    private bool _hasTime;
    private bool _hasOffset;
    private bool _hasOnlyPercentages = true;

    /// <summary>Reads only what means the same in every country.</summary>
    public static Spelling Plain => DateSpellings[0];

    public bool IsOpen =>
        _count + _standInCount < MostTexts && (_dates.Count + _numbers.Count > 0 || _hasOnlyPercentages);

    /// <summary>The texts that seem to stand for no value. They say nothing about the others.</summary>
    public SortedSet<string> StandIns { get; } = new(StringComparer.Ordinal);

    public bool ArePercentages => _count > 0 && _hasOnlyPercentages;

    /// <summary>The one way to read the texts. Null if there is none, or if 03/04/2026 or 1,234 leave two.</summary>
    public Spelling? Spelling
    {
        get
        {
            List<Spelling> fitting = _dates.Count > 0 ? _dates : _numbers;
            bool agree = _dates.Count == 0 && fitting.DistinctBy(way => way.Numbers?.HasComma).Count() == 1;
            return _hasShortYear || _count == 0 ? null
                : fitting.Contains(Plain) ? Plain
                : fitting.Count == 1 || agree ? fitting[0]
                : null;
        }
    }

    public bool Fits(Spelling? spelling) =>
        !_hasShortYear && spelling is not null && (_dates.Count > 0 ? _dates : _numbers).Contains(spelling);

    /// <summary>The type that the column was meant to have, or null. Digits alone are mostly ids.</summary>
    public string? TypeFor(string name) => this switch
    {
        { _count: 0 } => null,
        { _dates.Count: > 0 } => _hasOffset ? "timestamptz" : _hasTime ? "timestamp" : "date",
        { _numbers.Count: 0 } => null,
        _ when NameOfCode().IsMatch(name) || !(_hasMark || NameOfAmount().IsMatch(name)) => null,
        _ => _withFinerThanCents.Contains(_numbers[0]) ? "double" : "decimal(18,2)",
    };

    public void Add(ReadOnlySpan<byte> text)
    {
        text = Data.Spellings.Spelling.Trim(text);
        if (IsStandIn(text))
        {
            _standInCount++;
            StandIns.Add(Encoding.UTF8.GetString(text));
            return;
        }

        _count++;
        _hasOnlyPercentages &= text is [.., (byte)'%'] && Percentage().IsMatch(Encoding.UTF8.GetString(text));
        _hasMark |= text.ContainsAny(".,$"u8) || text.IndexOf("€"u8) >= 0 || text.IndexOf("£"u8) >= 0;
        for (int i = _dates.Count - 1; i >= 0; i--)
        {
            if (!IsDate(text, _dates[i]))
            {
                _dates.RemoveAt(i);
            }
        }

        for (int i = _numbers.Count - 1; i >= 0; i--)
        {
            if (!IsAmount(text, _numbers[i]))
            {
                _numbers.RemoveAt(i);
            }
        }
    }

    private static bool IsStandIn(ReadOnlySpan<byte> text)
    {
        foreach (string usual in UsualStandIns)
        {
            if (Ascii.EqualsIgnoreCase(text, usual))
            {
                return true;
            }
        }

        return false;
    }

    private static Spelling Amounts(string decimalMark, string currency)
    {
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        culture.NumberFormat.NumberDecimalSeparator = decimalMark;
        culture.NumberFormat.CurrencySymbol = currency;
        return new Spelling(NumberSpelling.Of(culture), PlainDates);
    }

    private bool IsDate(ReadOnlySpan<byte> text, Spelling spelling)
    {
        _exact.Clear();
        DateForm form = text.ContainsAnyExceptInRange((byte)'0', (byte)'9')
            ? spelling.Dates.Normalize(text, _exact)
            : DateForm.None;
        if (form is DateForm.None or DateForm.TimeOfDay)
        {
            return false;
        }

        if (form == DateForm.ShortYear)
        {
            // 1.2.10 is a version.
            bool isDate = !text.Contains((byte)'.') || text is [_, _, (byte)'.', _, _, (byte)'.', ..];
            _hasShortYear |= isDate;
            _hasTime |= text.Contains((byte)':');
            return isDate;
        }

        ReadOnlySpan<byte> time = _exact.Span[Math.Min(DateLength, _exact.Length)..];
        _hasTime |= !time.IsEmpty;
        _hasOffset |= time.ContainsAny("Z+-"u8);
        return true;
    }

    private bool IsAmount(ReadOnlySpan<byte> text, Spelling spelling)
    {
        _exact.Clear();
        bool isCodeOrAddress = text is [(byte)'0', >= (byte)'0' and <= (byte)'9', ..]
            || (text.Count((byte)'.') == 3 && !text.Contains((byte)','));
        bool isNumber = spelling.Numbers?.TryNormalizeAmount(text, _exact) ?? NumberText.TryRead(text, out _);
        ReadOnlySpan<byte> exact = spelling.Numbers is null ? text : _exact.Span;
        if (isCodeOrAddress || !isNumber || exact.Length > ExcelLimits.Digits + 1 || exact.ContainsAny("eE"u8))
        {
            return false;
        }

        if (exact.IndexOf((byte)'.') is >= 0 and int point && exact.Length - point > 3)
        {
            _withFinerThanCents.Add(spelling);
        }

        return true;
    }

    // The comma of 1,200% may group thousands.
    [GeneratedRegex(@"^[-+]?[0-9]+(\.[0-9]+|,(?![0-9]{3}\b)[0-9]+)?\s?%$")]
    private static partial Regex Percentage();

    [GeneratedRegex(
        @"amount|total|price|cost|\bfees?\b|quantity|qty|revenue|sales|salary|balance|betrag|preis|menge|montant",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex NameOfAmount();

    [GeneratedRegex(
        @"version|release|section|cent(er|re)|(code|id|no|number)\.?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex NameOfCode();
}

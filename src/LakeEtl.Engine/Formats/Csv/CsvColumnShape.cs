using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Text;
using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>
/// What has been seen in a column's text, under both spellings at once, from which its type is settled.
/// </summary>
/// <param name="declared">The user's type. Only the spelling is open then, and every value has been checked.</param>
internal sealed class CsvColumnShape(CsvSpellings spellings, LakeType? declared)
{
    // A chunk with more is plainly text, and the rest of it is not looked at.
    private const int MostOtherValues = 32;
    private const int LongestExample = 400;

    private readonly bool _mayBeNumber = declared is null || declared.IsNumber;
    private readonly bool _mayBeDate = declared is null || !declared.IsNumber;

    private NumberReading _first;
    private NumberReading _second;
    private SpellingEvidence _numbers;
    private SpellingEvidence _dates;

    public Seen Seen { get; set; }

    public NumberReading First => _first;

    public NumberReading Second => _second;

    public SpellingEvidence Numbers => _numbers;

    public SpellingEvidence Dates => _dates;

    /// <summary>A bit for each <see cref="DateForm"/>.</summary>
    public int DateForms { get; private set; }

    /// <summary>The kind of date or time that a -DateFormat makes of the numbers.</summary>
    public Seen NumbersAsDates { get; private set; }

    public long TypedCount { get; private set; }

    public long OtherCount { get; private set; }

    public string? FirstTyped { get; private set; }

    public string? FirstOther { get; private set; }

    public string? NullText { get; private set; }

    /// <summary>The first date, time or word that its type writes otherwise, or value with spaces around it.</summary>
    public string? Respelled { get; private set; }

    /// <param name="known">
    /// Forms that earlier rows of this file had, in this shape or in one that is merged with it.
    /// </param>
    /// <param name="first">Room for a value's exact form by the first spelling.</param>
    /// <param name="second">Room for its exact form by the second spelling.</param>
    [MethodImpl(Compile.AtOnce)]
    public void AddColumn(Column text, ValueForms known, ByteBuffer first, ByteBuffer second)
    {
        text = text.WithoutNulls();
        ReadOnlySpan<int> offsets = text.Offsets;
        ReadOnlySpan<byte> data = text.Data.Span;
        for (int row = 0; row < text.Length; row++)
        {
            if (OtherCount > MostOtherValues)
            {
                OtherCount += text.Length - row;
                return;
            }

            int form = ValueForms.Of(data[offsets[row]..], offsets[row + 1] - offsets[row]);
            if (known.Has(form))
            {
                TypedCount++;
            }
            else if (Add(text.GetBytes(row), form, first, second))
            {
                known.Add(form);
            }
        }
    }

    /// <summary>Adds what was seen in later rows.</summary>
    public void Merge(CsvColumnShape later)
    {
        Seen |= later.Seen;
        DateForms |= later.DateForms;
        NumbersAsDates |= later.NumbersAsDates;
        TypedCount += later.TypedCount;
        OtherCount += later.OtherCount;
        FirstTyped ??= later.FirstTyped;
        FirstOther ??= later.FirstOther;
        NullText ??= later.NullText;
        Respelled ??= later.Respelled;
        _numbers.Merge(later._numbers);
        _dates.Merge(later._dates);
        _first.Merge(later._first);
        _second.Merge(later._second);
    }

    private static string Example(ReadOnlySpan<byte> text) =>
        DataErrors.Excerpt(Encoding.UTF8.GetString(text[..Math.Min(text.Length, LongestExample)]));

    /// <summary>
    /// Judges a number in four groups. One that ends in whole millions is more likely an amount than an address.
    /// </summary>
    private static bool IsAddress(ReadOnlySpan<byte> text)
    {
        if (text.EndsWith(".000.000"u8) || !char.IsAsciiDigit((char)text[0]))
        {
            return false;
        }

        while (Utf8Parser.TryParse(text, out byte _, out int length))
        {
            if (text[length..] is not [(byte)'.', ..])
            {
                return length == text.Length;
            }

            text = text[(length + 1)..];
        }

        return false;
    }

    private static Seen GroupsOf(ReadOnlySpan<byte> text)
    {
        bool hasFourGroups = text.Count((byte)'.') == 3;
        Seen odd = hasFourGroups || text.Contains((byte)' ') ? Seen.OddGroups : Seen.Nothing;
        Seen noAddress = hasFourGroups && IsAddress(text) ? Seen.Nothing : Seen.GroupsOfNoAddress;
        return Seen.DigitGroups | odd | noAddress;
    }

    private static Seen KindOf(ReadOnlySpan<byte> exact)
    {
        if (!TemporalText.TryReadTimestamp(exact, out long ticks, out TimeSpan? offset))
        {
            return Seen.Times;
        }

        if (offset is null)
        {
            return exact.Length == "2024-12-31".Length ? Seen.Dates : Seen.Timestamps;
        }

        bool isInRange = (ulong)(ticks - offset.Value.Ticks) <= (ulong)DateTime.MaxValue.Ticks;
        return isInRange ? Seen.Instants : Seen.Nothing;
    }

    private static Seen PrecisionOf(ReadOnlySpan<byte> exact)
    {
        ReadOnlySpan<byte> fraction = exact.IndexOf((byte)'.') is >= 0 and int point ? exact[(point + 1)..] : default;
        int decimals = fraction.IndexOfAnyExceptInRange((byte)'0', (byte)'9') is >= 0 and int end
            ? end
            : fraction.Length;
        return (decimals > 3 ? Seen.FourthDecimal : Seen.Nothing) | (decimals > 6 ? Seen.SeventhDecimal : Seen.Nothing);
    }

    /// <summary>True if valid ISO 8601 text has the one form that <see cref="ValueText"/> writes.</summary>
    private static bool IsStandardForm(ReadOnlySpan<byte> text, Seen kind)
    {
        const int TimeMark = 10;
        return kind switch
        {
            Seen.Timestamps => text[TimeMark] == 'T' && IsStandardTime(text[(TimeMark + 1)..]),
            Seen.Instants => text[TimeMark] == 'T' && text[^1] == 'Z' && IsStandardTime(text[(TimeMark + 1)..^1]),
            Seen.Times => IsStandardTime(text),
            _ => true,
        };
    }

    private static bool IsStandardTime(ReadOnlySpan<byte> text) =>
        text is [_, _, _, _, _, (byte)':', _, _] or [_, _, _, _, _, _, _, _, (byte)'.', .., > (byte)'0'];

    /// <returns>Adds the value. Returns true if any later value of this form would only add to the count.</returns>
    private bool Add(ReadOnlySpan<byte> written, int form, ByteBuffer first, ByteBuffer second)
    {
        ReadOnlySpan<byte> text = Spelling.Trim(written);
        if (text.IsEmpty)
        {
            Seen |= written.IsEmpty ? Seen.EmptyText | Seen.Rewriting : Seen.Rewriting;
            return false;
        }

        if (text.Length < written.Length)
        {
            Seen |= Seen.Rewriting;
            Respelled ??= Example(written);
        }

        bool isNumber = _mayBeNumber && AddNumber(text, first, second);
        bool isTyped = isNumber || (_mayBeDate && AddDate(text, first, second)) || AddWord(text);
        if (isTyped)
        {
            TypedCount++;
            FirstTyped ??= Example(text);
        }
        else if (CsvSpellings.IsUsualNullText(text))
        {
            NullText ??= Example(text);
        }
        else
        {
            OtherCount++;
            FirstOther ??= Example(text);
        }

        // Whether a -DateFormat reads a value depends on more than its form.
        return ValueForms.IsNumber(form)
            ? isNumber && Seen.HasFlag(Seen.UndatedNumber)
            : form != ValueForms.None && isTyped && !spellings.HasDateFormats;
    }

    private bool AddWord(ReadOnlySpan<byte> text)
    {
        bool isStandard;
        if (CsvSpellings.IsBool(text))
        {
            Seen |= Seen.Bools;
            isStandard = text.SequenceEqual("true"u8) || text.SequenceEqual("false"u8);
        }
        else if (NumberSpelling.NonFinite(text) is { IsEmpty: false } standard)
        {
            Seen |= Seen.NonFinite | Seen.Rewriting;
            isStandard = text.SequenceEqual(standard);
        }
        else
        {
            return false;
        }

        if (!isStandard)
        {
            Respelled ??= Example(text);
        }

        return true;
    }

    private bool AddNumber(ReadOnlySpan<byte> text, ByteBuffer first, ByteBuffer second)
    {
        bool readsFirst = ReadsNumber(spellings.First, text, first);
        bool isSecondRuledOut = readsFirst && _numbers.OnlyFirst is not null;
        bool readsSecond = !isSecondRuledOut && ReadsNumber(spellings.Second, text, second);
        if (!readsFirst && !readsSecond)
        {
            return false;
        }

        AddEvidence(ref _numbers, text, readsFirst ? first : null, readsSecond ? second : null);
        bool isExact = readsFirst && first.Span.SequenceEqual(text);
        Seen |= isExact ? Seen.Numbers : Seen.Numbers | Seen.Rewriting;
        if (readsFirst)
        {
            AddReading(ref _first, text, first.Span, isExact);
        }

        if (readsSecond)
        {
            AddReading(ref _second, text, second.Span, second.Span.SequenceEqual(text));
        }

        if (!Seen.HasFlag(Seen.UndatedNumber))
        {
            AddNumberAsDate(text, first);
        }

        return true;
    }

    private bool ReadsNumber(Spelling spelling, ReadOnlySpan<byte> text, ByteBuffer exact)
    {
        exact.Clear();
        NumberSpelling numbers = spelling.Numbers!;
        return declared is null ? numbers.TryNormalize(text, exact) : numbers.TryNormalizeAmount(text, exact);
    }

    private void AddReading(ref NumberReading reading, ReadOnlySpan<byte> text, ReadOnlySpan<byte> exact, bool isExact)
    {
        _ = NumberText.TryRead(exact, out NumberText number);
        reading.Shape.Add(number);
        reading.Style.Add(exact, number);
        Seen |= number.IsPadded ? Seen.Padding : Seen.Nothing;
        Seen |= number.IsWrittenAsInteger ? Seen.Nothing : Seen.Fraction;
        if (!isExact)
        {
            reading.Rewritten ??= Example(text);
            Seen |= exact.Length < text.Length ? GroupsOf(text) : Seen.Nothing;
        }
    }

    private void AddNumberAsDate(ReadOnlySpan<byte> text, ByteBuffer exact)
    {
        exact.Clear();
        if (spellings.HasDateFormats && spellings.First.Dates.Normalize(text, exact) == DateForm.Formatted)
        {
            NumbersAsDates |= KindOf(exact.Span);
        }
        else
        {
            Seen |= Seen.UndatedNumber;
        }
    }

    private bool AddDate(ReadOnlySpan<byte> text, ByteBuffer first, ByteBuffer second)
    {
        first.Clear();
        second.Clear();
        DateForm firstForm = spellings.First.Dates.Normalize(text, first);
        bool dependsOnOrder = !spellings.HasDateOrder && firstForm is DateForm.None or >= DateForm.Dots;
        DateForm secondForm = dependsOnOrder ? spellings.Second.Dates.Normalize(text, second) : firstForm;
        bool readsFirst = firstForm != DateForm.None;
        DateForm form = readsFirst ? firstForm : secondForm;
        Seen kind = form switch
        {
            DateForm.None => Seen.Nothing,

            // 12:30 alone may as well be a score or a duration.
            DateForm.TimeOfDay when text.Length <= "12:30".Length => Seen.Nothing,
            DateForm.ShortYear => Seen.ShortYears,
            _ => KindOf(readsFirst ? first.Span : second.Span),
        };
        if (kind == Seen.Nothing)
        {
            return false;
        }

        if (dependsOnOrder)
        {
            AddEvidence(ref _dates, text, readsFirst ? first : null, secondForm == DateForm.None ? null : second);
        }

        bool isExact = readsFirst && first.Span.SequenceEqual(text);
        Seen |= isExact ? kind : kind | Seen.Rewriting;
        Seen |= PrecisionOf(readsFirst ? first.Span : second.Span);
        DateForms |= 1 << (int)form;
        if (Respelled is null && !(isExact && IsStandardForm(text, kind)))
        {
            Respelled = Example(text);
        }

        return true;
    }

    /// <param name="first">The first spelling's reading, or null if it has none.</param>
    /// <param name="second">The second spelling's reading, or null if it has none.</param>
    private void AddEvidence(
        ref SpellingEvidence evidence, ReadOnlySpan<byte> text, ByteBuffer? first, ByteBuffer? second)
    {
        if (second is null)
        {
            evidence.OnlyFirst ??= Example(text);
        }
        else if (first is null)
        {
            evidence.OnlySecond ??= Example(text);
        }
        else if (!first.Span.SequenceEqual(second.Span))
        {
            evidence.Ambiguous ??= Example(text);
            Seen |= text.Contains((byte)',') ? Seen.AmbiguousComma : Seen.Nothing;
        }
    }
}

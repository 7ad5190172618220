using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>Settles one column's type and spelling from all its values. An ambiguous column stays text.</summary>
internal sealed class CsvTypes(CsvColumn column, CsvSpellings spellings)
{
    private readonly List<(CsvWarning, string)> _warnings = [];
    private readonly CsvColumnShape _all = new(spellings, column.Declared);

    /// <param name="demand">A column that ends up as text stays as it is written, and gets no warning.</param>
    public CsvColumnPlan Settle(TextDemand demand, CsvNotes notes)
    {
        column.Parts.ForEach(part => _all.Merge(part.Shape));
        CsvColumnPlan plan = column.Declared is { } type ? Declare(type) : Infer();
        if (column.Declared is null && demand.Of(plan.Field) == TextUse.Whole)
        {
            return Text();
        }

        foreach ((CsvWarning warning, string where) in _warnings)
        {
            notes.Add(warning, where);
        }

        return plan;
    }

    private static LakeType? TypeOf(Seen kinds) => kinds switch
    {
        Seen.Bools => LakeType.Bool,
        Seen.Dates => LakeType.Date,
        Seen.Timestamps or (Seen.Dates | Seen.Timestamps) => LakeType.Timestamp,
        Seen.Instants => LakeType.TimestampTz,
        Seen.Times => LakeType.Time,
        _ => null,
    };

    private CsvColumnPlan Declare(LakeType type)
    {
        if (type.Kind == LakeKind.String)
        {
            return Text();
        }

        var field = new LakeField(column.Name, type);
        if (!type.IsNumber && !Spelling.IsTemporal(type))
        {
            return InFirstSpelling(field);
        }

        var choice = new CsvSpellingChoice(column, type.IsNumber, spellings);
        return choice.Ambiguity is { } ambiguity
            ? throw CsvErrors.SpellingIsOpen(field, ambiguity)
            : Plan(field, choice);
    }

    private CsvColumnPlan Infer()
    {
        Seen kinds = _all.Seen & Seen.Kinds;
        bool hasDatedNumbers = kinds.HasFlag(Seen.Numbers) && !_all.Seen.HasFlag(Seen.UndatedNumber);
        if (hasDatedNumbers)
        {
            kinds = (kinds & ~Seen.Numbers) | _all.NumbersAsDates;
        }

        // Only a column that mostly has one type was meant to have it, and is worth a warning.
        bool hasPadding = _all.Seen.HasFlag(Seen.Padding) && !hasDatedNumbers;
        bool isMarkedAsText = _all.Seen.HasFlag(Seen.TextFormula);
        if (kinds == Seen.Nothing || hasPadding || isMarkedAsText || _all.OtherCount >= _all.TypedCount)
        {
            return Text();
        }

        if (_all.FirstOther is not null)
        {
            return Keep(CsvWarning.Mixed, $"'{_all.FirstOther}' among values like '{_all.FirstTyped}'");
        }

        // Where a file quotes every field, "" is the only way to leave a number out. Elsewhere it is meant as text.
        if (_all.NullText is not null || _all.Seen.HasFlag(Seen.EmptyText | Seen.UnquotedValue))
        {
            return Keep(CsvWarning.NullTexts, $"'{_all.NullText}'");
        }

        return kinds == Seen.Numbers ? InferNumber() : InferOther(kinds, hasDatedNumbers);
    }

    private CsvColumnPlan InferOther(Seen kinds, bool hasDatedNumbers)
    {
        if (kinds.HasFlag(Seen.ShortYears))
        {
            return Keep(CsvWarning.Dates, "years of two digits");
        }

        if (TypeOf(kinds) is not { } type || _all.Seen.HasFlag(Seen.NonFinite))
        {
            return Keep(CsvWarning.Mixed, (_all.Seen & (Seen.Kinds | Seen.NonFinite)).ToString().ToLowerInvariant());
        }

        if (hasDatedNumbers)
        {
            return InFirstSpelling(Inferred(type, new LostSpelling(_all.FirstTyped)));
        }

        bool datesGainTime = kinds == (Seen.Dates | Seen.Timestamps);
        LostSpelling? lost = _all.Respelled is not null || datesGainTime ? new LostSpelling(_all.Respelled) : null;
        var choice = new CsvSpellingChoice(column, isNumber: false, spellings);
        long step = !type.HasTicks || _all.Seen.HasFlag(Seen.SeventhDecimal) ? 1
            : _all.Seen.HasFlag(Seen.FourthDecimal) ? TimeSpan.TicksPerMicrosecond
            : TimeSpan.TicksPerMillisecond;
        return choice.Ambiguity is { } ambiguity
            ? Keep(CsvWarning.Dates, ambiguity)
            : Plan(Inferred(type, lost) with { TickStep = step }, choice);
    }

    private CsvColumnPlan InferNumber()
    {
        var choice = new CsvSpellingChoice(column, isNumber: true, spellings);
        if ((choice.Ambiguity ?? FindOtherMeaning(choice)) is { } ambiguity)
        {
            return Keep(CsvWarning.Numbers, ambiguity);
        }

        if ((_all.Seen & (Seen.DigitGroups | Seen.GroupsOfNoAddress | Seen.Fraction)) == Seen.DigitGroups)
        {
            return Keep(CsvWarning.Addresses, $"'{_all.First.Rewritten ?? _all.Second.Rewritten}'");
        }

        NumberReading numbers = default;
        column.Parts.ForEach(part => numbers.Merge(choice.UsesSecond(part) ? part.Shape.Second : part.Shape.First));
        if (_all.Seen.HasFlag(Seen.NonFinite))
        {
            numbers.Shape.AddNonFinite();
        }

        if (numbers.Shape.Settle() is not { IsNumber: true } type)
        {
            return Keep(CsvWarning.LongNumbers, null);
        }

        LostSpelling? lost = numbers.Style.LostAs(type);
        if ((numbers.Rewritten ?? _all.Respelled) is { } rewritten)
        {
            bool endsWithComma = SpellingOf(column.Parts[^1], choice).Numbers!.HasComma;
            lost = new LostSpelling(rewritten)
            {
                HasDecimalComma = numbers.Rewritten is not null && endsWithComma,
                MayMerge = lost is { MayMerge: true },
            };
        }
        else if (lost is not null && _all.Seen.HasFlag(Seen.Rewriting))
        {
            // One example is "" for null.
            lost = lost with { IsPlainNumber = false };
        }

        bool isGuess = !spellings.HasCulture
            && column.Parts.Exists(part => part.Shape.Numbers.IsOpen && !choice.UsesSecond(part));
        return Plan(Inferred(type, lost) with { HasGuessedPoint = isGuess }, choice);
    }

    /// <summary>Why text that reads as numbers may be something else, or null.</summary>
    private string? FindOtherMeaning(CsvSpellingChoice choice)
    {
        if (spellings.HasCulture)
        {
            return null;
        }

        if (_all.Seen.HasFlag(Seen.OddGroups) && !_all.Seen.HasFlag(Seen.Fraction))
        {
            return "digits in groups may be identifiers";
        }

        CsvColumnPart[] withCommas = [.. column.Parts.Where(choice.UsesSecond)];
        CsvColumnPart? quoted = Array.Find(withCommas, part => part.File.Layout.Syntax.Delimiter == ",");
        bool hasGroups = withCommas.Any(part => part.Shape.Seen.HasFlag(Seen.DigitGroups));
        return quoted is null || hasGroups ? null : $"'{quoted.Shape.Numbers.OnlySecond}' may be a list";
    }

    private LakeField Inferred(LakeType type, LostSpelling? lost) => new(column.Name, type)
    {
        IsInferred = true,
        LostSpelling = lost is null ? null : lost with { Column = column.Name },
    };

    private Spelling SpellingOf(CsvColumnPart part, CsvSpellingChoice choice) =>
        choice.UsesSecond(part) ? spellings.Second : spellings.First;

    private CsvColumnPlan InFirstSpelling(LakeField field) =>
        new(field) { Spellings = column.Parts.ToDictionary(part => part.File.Source, _ => spellings.First) };

    private CsvColumnPlan Plan(LakeField field, CsvSpellingChoice choice)
    {
        if (choice.Borrowed is not null)
        {
            Note(CsvWarning.Borrowed, choice.Borrowed);
        }

        if (choice.AssumedPoint is not null)
        {
            Note(CsvWarning.DecimalPoint, $"'{choice.AssumedPoint}'");
        }

        Dictionary<SourceFile, Spelling> byFile = column.Parts
            .Where(NeedsRewriting)
            .ToDictionary(part => part.File.Source, part => SpellingOf(part, choice));
        IEnumerable<string> chosen = byFile.Values.Select(spelling => Describe(spelling, field.Type)).OfType<string>();
        return new CsvColumnPlan(field) { Spellings = byFile, Choices = [.. chosen.Distinct()] };

        bool NeedsRewriting(CsvColumnPart part) =>
            column.Declared is not null || choice.UsesSecond(part) || part.Shape.Seen.HasFlag(Seen.Rewriting);
    }

    private string? Describe(Spelling spelling, LakeType type)
    {
        if (type.IsNumber && _all.Seen.HasFlag(Seen.Rewriting))
        {
            return spelling.Numbers!.HasComma ? "decimal comma" : "decimal point";
        }

        if ((_all.DateForms & CsvSpellingChoice.OrderedForms) != 0)
        {
            return spelling.Dates.Order == DateOrder.DayFirst ? "day first" : "month first";
        }

        return null;
    }

    private CsvColumnPlan Keep(CsvWarning warning, string? evidence)
    {
        Note(warning, evidence);
        return Text();
    }

    private void Note(CsvWarning warning, string? evidence) =>
        _warnings.Add((warning, evidence is null ? $"'{column.Name}'" : $"'{column.Name}' ({evidence})"));

    private CsvColumnPlan Text() => new(new LakeField(column.Name, LakeType.String)
    {
        IsInferred = _all.TypedCount + _all.OtherCount > 0,
        HasAmbiguousPoint = column.Parts.Exists(PointMayGroup),
    });

    private bool PointMayGroup(CsvColumnPart part) => part.Shape.Numbers switch
    {
        _ when spellings.HasCulture => spellings.First.Numbers!.HasComma,
        { OnlySecond: not null } => true,
        { OnlyFirst: not null } => false,
        _ => part.File.Layout.MayHaveDecimalComma || part.Shape.Seen.HasFlag(Seen.AmbiguousComma),
    };
}

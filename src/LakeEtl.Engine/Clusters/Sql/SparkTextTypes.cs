using static LakeEtl.Engine.Clusters.Sql.SparkSql;

namespace LakeEtl.Engine.Clusters.Sql;

/// <summary>Settles the types of text columns from all their values, in one statement with a short result.</summary>
internal static class SparkTextTypes
{
    private const string WholePattern = "-?(0|[1-9][0-9]*)";
    private const string FixedPattern = $@"{WholePattern}(\.[0-9]+)?";
    private const string GroupedPattern = @"-?[1-9][0-9]{0,2}\.[0-9]{3}";
    private const string CommaPattern = "-?[0-9.]*[0-9],[0-9]+";

    // This matches numbers such as 3.10, 1e3 and -0, but not 12.0, as many programs write every whole double.
    private const string CodePattern = @"-0(\.0)?|.*[eE].*|.*\.[0-9]+0";

    // A double with more digits before its point is written with an exponent.
    private const int PlainDoubleDigits = 15;
    private const int AggregateCount = 4;

    /// <summary>The spellings that <see cref="ValueText"/> gives back as they were.</summary>
    private static readonly string StandardPattern = string.Join(
        '|',
        "0|-?[1-9][0-9]*",
        @"-?[1-9][0-9]*\.[0-9]*[1-9]",
        @"-?0\.0{0,3}[1-9]([0-9]*[1-9])?",
        "true|false",
        "....-..-..",
        @"(....-..-..T)?..:..:..(\.[0-9]*[1-9])?Z?");

    /// <summary>How a value is written. A column has the last of these that any of its values has.</summary>
    private enum Style
    {
        Standard,
        Other,
        Code,
    }

    [Flags]
    private enum Seen
    {
        SafeInteger = 1 << 0,
        Long = 1 << 1,
        Double = 1 << 2,
        ScientificDouble = 1 << 3,
        Decimal = 1 << 4,
        Bool = 1 << 5,
        Date = 1 << 6,
        Timestamp = 1 << 7,
        Instant = 1 << 8,
        Time = 1 << 9,
        Text = 1 << 10,
        MaybeGrouped = 1 << 11,
        CommaNumber = 1 << 12,
    }

    public static LakeSchema Infer(ClusterPlan text, bool mayHaveDecimalComma, RunContext context)
    {
        // Each column comes twice, as written and trimmed, so that the many conditions need not each trim it.
        string[] names = [.. text.Query.Schema.SelectMany((_, i) => new[] { $"w{Number(i)}", $"v{Number(i)}" })];
        SparkQuery pairs = text.Query.Select(
            new LakeSchema(names.Select(name => new LakeField(name, LakeType.String))),
            text.Query.Columns.SelectMany(column => new[] { column, Trimmed(column) }));
        IEnumerable<string> aggregates = pairs.Columns.Chunk(2).SelectMany(pair => AggregatesOf(pair[0], pair[1]));
        long[] found = (text with { Query = pairs }).Aggregate("Finding the types", aggregates, context);
        return new LakeSchema(text.Query.Schema.Names.Zip(
            found.Chunk(AggregateCount),
            (name, own) => new Findings((Seen)own[0], own[1], own[2], (Style)own[3]).ToField(name, mayHaveDecimalComma)));
    }

    public static string Trimmed(string text) => $"nullif(trim({text}), '')";

    private static string[] AggregatesOf(string written, string text)
    {
        (string Condition, Seen Kind)[] kinds =
        [
            ($"{Matches(text, WholePattern)} AND TRY_CAST({text} AS BIGINT) BETWEEN {Number(-NumberShape.LargestSafeInteger)} AND {Number(NumberShape.LargestSafeInteger)}", Seen.SafeInteger),
            ($"{Matches(text, WholePattern)} AND TRY_CAST({text} AS BIGINT) IS NOT NULL", Seen.Long),
            (Matches(text, GroupedPattern), Seen.MaybeGrouped),
            (Matches(text, CommaPattern), Seen.CommaNumber),
            ($"{Matches(text, $@"{WholePattern}\.[0-9]+")} AND {Is(LakeType.Double)}", Seen.Double),
            (Matches(text, FixedPattern), Seen.Decimal),
            ($"{Matches(text, $"{FixedPattern}[eE][+-]?[0-9]+")} AND {Is(LakeType.Double)}", Seen.ScientificDouble),
            ($"lower({text}) IN ('true', 'false')", Seen.Bool),
            ($"length({text}) = 10 AND {Is(LakeType.Date)}", Seen.Date),
            (Is(LakeType.TimestampTz), Seen.Instant),
            (Is(LakeType.Timestamp), Seen.Timestamp),
            // 12:30 alone may as well be a score or a duration.
            ($"length({text}) > 5 AND {Is(LakeType.Time)}", Seen.Time),
            ($"{text} IS NOT NULL", Seen.Text),
        ];
        return
        [
            $"bit_or(CASE {string.Concat(kinds.Select(kind => $"WHEN {kind.Condition} THEN {Number((int)kind.Kind)} "))}END)",
            $"max(length(regexp_extract({text}, '^-?0*([0-9]*)', 1)))",
            $"max(length(regexp_extract({text}, '[.]([0-9]*[1-9])', 1)))",
            $"max(CASE WHEN {text} IS NULL OR {Matches(written, StandardPattern)} THEN {Number((int)Style.Standard)} " +
                $"WHEN {Matches(text, CodePattern)} THEN {Number((int)Style.Code)} ELSE {Number((int)Style.Other)} END)",
        ];

        string Is(LakeType type) => SparkConversion.Parse(text, type)!.IsExact;
    }

    private static LakeType Settle(Seen seen, long integerDigits, long scale)
    {
        bool IsOnly(Seen kinds) => (seen & ~kinds) == 0;
        return seen switch
        {
            0 => LakeType.String,
            Seen.Bool => LakeType.Bool,
            Seen.Date => LakeType.Date,
            Seen.Instant => LakeType.TimestampTz,
            Seen.Time => LakeType.Time,
            _ when IsOnly(Seen.Date | Seen.Timestamp) => LakeType.Timestamp,
            _ when IsOnly(Seen.SafeInteger | Seen.Long) => LakeType.Long,
            _ when IsOnly(Seen.SafeInteger | Seen.Double | Seen.ScientificDouble) => LakeType.Double,
            _ when IsOnly(Seen.SafeInteger | Seen.Long | Seen.Double | Seen.Decimal) && integerDigits + scale <= NumberShape.InferredPrecision =>
                LakeType.Decimal((int)(integerDigits + scale), (int)scale),
            _ => LakeType.String,
        };
    }

    private sealed record Findings(Seen Kinds, long IntegerDigits, long Scale, Style Style)
    {
        public LakeField ToField(string name, bool mayHaveDecimalComma)
        {
            bool hasClearPoint = (Kinds & (Seen.Double | Seen.ScientificDouble)) != 0;
            bool isPointInDoubt = Kinds.HasFlag(Seen.CommaNumber) || (mayHaveDecimalComma && !hasClearPoint);
            if (Kinds.HasFlag(Seen.MaybeGrouped) && isPointInDoubt)
            {
                return new LakeField(name, LakeType.String) { IsInferred = true, HasAmbiguousPoint = true };
            }

            Seen kinds = Kinds.HasFlag(Seen.MaybeGrouped) ? (Kinds & ~Seen.MaybeGrouped) | Seen.Double : Kinds;
            LakeType type = Settle(kinds, IntegerDigits, Scale);
            var lost = new LostSpelling(Example: null) { MayBeCode = type.IsNumber && Style == Style.Code };
            return new LakeField(name, type) { IsInferred = true, LostSpelling = LosesSpelling(type) ? lost : null };
        }

        private bool LosesSpelling(LakeType type) => type.Kind switch
        {
            LakeKind.String => false,
            LakeKind.Double when IntegerDigits > PlainDoubleDigits => true,
            LakeKind.Decimal when Scale > 0 => true,
            LakeKind.Timestamp when Kinds.HasFlag(Seen.Date) => true,
            _ => Style != Style.Standard,
        };
    }
}

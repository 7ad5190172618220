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
    private enum TextKinds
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
            (name, own) => new ColumnFindings((TextKinds)own[0], own[1], own[2], (Style)own[3])
                .ToField(name, mayHaveDecimalComma)));
    }

    public static string Trimmed(string text) => $"nullif(trim({text}), '')";

    private static string[] AggregatesOf(string written, string text)
    {
        (string Condition, TextKinds Kind)[] kinds =
        [
            (
                $"{Matches(text, WholePattern)} AND TRY_CAST({text} AS BIGINT) BETWEEN "
                + $"{Number(-NumberShape.LargestSafeInteger)} AND {Number(NumberShape.LargestSafeInteger)}",
                TextKinds.SafeInteger),
            ($"{Matches(text, WholePattern)} AND TRY_CAST({text} AS BIGINT) IS NOT NULL", TextKinds.Long),
            (Matches(text, GroupedPattern), TextKinds.MaybeGrouped),
            (Matches(text, CommaPattern), TextKinds.CommaNumber),
            ($"{Matches(text, $@"{WholePattern}\.[0-9]+")} AND {Is(LakeType.Double)}", TextKinds.Double),
            (Matches(text, FixedPattern), TextKinds.Decimal),
            (
                $"{Matches(text, $"{FixedPattern}[eE][+-]?[0-9]+")} AND {Is(LakeType.Double)}",
                TextKinds.ScientificDouble),
            ($"lower({text}) IN ('true', 'false')", TextKinds.Bool),
            ($"length({text}) = 10 AND {Is(LakeType.Date)}", TextKinds.Date),
            (Is(LakeType.TimestampTz), TextKinds.Instant),
            (Is(LakeType.Timestamp), TextKinds.Timestamp),
            // 12:30 alone may as well be a score or a duration.
            ($"length({text}) > 5 AND {Is(LakeType.Time)}", TextKinds.Time),
            ($"{text} IS NOT NULL", TextKinds.Text),
        ];
        return
        [
            $"bit_or(CASE {string.Concat(kinds.Select(kind => $"WHEN {kind.Condition} THEN {Number((int)kind.Kind)} "))}END)",
            $"max(length(regexp_extract({text}, '^-?0*([0-9]*)', 1)))",
            $"max(length(regexp_extract({text}, '[.]([0-9]*[1-9])', 1)))",
            $"max(CASE WHEN {text} IS NULL OR {Matches(written, StandardPattern)} THEN {Number((int)Style.Standard)} "
            + $"WHEN {Matches(text, CodePattern)} THEN {Number((int)Style.Code)} ELSE {Number((int)Style.Other)} END)",
        ];

        string Is(LakeType type) => SparkConversion.Parse(text, type)!.IsExact;
    }

    private static LakeType Settle(TextKinds seen, long integerDigits, long scale)
    {
        bool IsOnly(TextKinds kinds) => (seen & ~kinds) == 0;
        return seen switch
        {
            0 => LakeType.String,
            TextKinds.Bool => LakeType.Bool,
            TextKinds.Date => LakeType.Date,
            TextKinds.Instant => LakeType.TimestampTz,
            TextKinds.Time => LakeType.Time,
            _ when IsOnly(TextKinds.Date | TextKinds.Timestamp) => LakeType.Timestamp,
            _ when IsOnly(TextKinds.SafeInteger | TextKinds.Long) => LakeType.Long,
            _ when IsOnly(TextKinds.SafeInteger | TextKinds.Double | TextKinds.ScientificDouble) => LakeType.Double,
            _ when IsOnly(TextKinds.SafeInteger | TextKinds.Long | TextKinds.Double | TextKinds.Decimal)
                && integerDigits + scale <= NumberShape.InferredPrecision =>
                LakeType.Decimal((int)(integerDigits + scale), (int)scale),
            _ => LakeType.String,
        };
    }

    private sealed record ColumnFindings(TextKinds Kinds, long IntegerDigits, long Scale, Style Style)
    {
        public LakeField ToField(string name, bool mayHaveDecimalComma)
        {
            bool hasClearPoint = (Kinds & (TextKinds.Double | TextKinds.ScientificDouble)) != 0;
            bool isPointAmbiguous = Kinds.HasFlag(TextKinds.CommaNumber) || (mayHaveDecimalComma && !hasClearPoint);
            if (Kinds.HasFlag(TextKinds.MaybeGrouped) && isPointAmbiguous)
            {
                return new LakeField(name, LakeType.String) { IsInferred = true, HasAmbiguousPoint = true };
            }

            TextKinds kinds = Kinds.HasFlag(TextKinds.MaybeGrouped)
                ? (Kinds & ~TextKinds.MaybeGrouped) | TextKinds.Double
                : Kinds;
            LakeType type = Settle(kinds, IntegerDigits, Scale);
            var lost = new LostSpelling(Example: null) { MayBeCode = type.IsNumber && Style == Style.Code };
            return new LakeField(name, type) { IsInferred = true, LostSpelling = LosesSpelling(type) ? lost : null };
        }

        private bool LosesSpelling(LakeType type) => type.Kind switch
        {
            LakeKind.String => false,
            LakeKind.Double when IntegerDigits > PlainDoubleDigits => true,
            LakeKind.Decimal when Scale > 0 => true,
            LakeKind.Timestamp when Kinds.HasFlag(TextKinds.Date) => true,
            _ => Style != Style.Standard,
        };
    }
}

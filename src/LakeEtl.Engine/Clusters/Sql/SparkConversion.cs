using static LakeEtl.Engine.Clusters.Sql.SparkSql;

namespace LakeEtl.Engine.Clusters.Sql;

/// <summary>A converted value, and the condition under which it is exact. The value means nothing otherwise.</summary>
internal sealed record Converted(string Value, string IsExact);

/// <summary>
/// <see cref="ColumnConversion"/> in Spark SQL. Spark's own casts round and cut, and give null or fail depending on a
/// setting of the workspace, so each result is checked against the text that it came from.
/// </summary>
internal static class SparkConversion
{
    public const string NumberPattern = @"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?";

    private const string DatePattern = "[0-9]{4}-[0-9]{2}-[0-9]{2}";
    private const string MinutePattern = "([01][0-9]|2[0-3]):[0-5][0-9]";
    private const string ClockPattern = $@"[T ]{MinutePattern}(:[0-5][0-9](\.[0-9]{{1,6}}0*)?)?";
    private const string UtcPattern = "(Z|[+-]00:00)?";

    // Spark may write a decimal with more places than this as 1E-7.
    private const int PlainScale = 6;

    /// <summary>The result is null for a pair of types that Spark would not convert as this machine does.</summary>
    public static Converted? Convert(string value, LakeType from, LakeType to) =>
        from.Equals(to) ? new(value, "true")
        : (from.Kind, to.Kind) is (LakeKind.Int, LakeKind.Long) ? new($"CAST({value} AS BIGINT)", "true")
        : from.Kind == LakeKind.Bool && to.IsNumber ? Convert($"CAST({value} AS INT)", LakeType.Int, to)
        : from.IsNested || from.Kind == LakeKind.Binary ? null
        : to.Kind == LakeKind.String && (from.Kind == LakeKind.Double || from.Scale > PlainScale) ? null
        : (from.Kind, to.Kind) is (LakeKind.Double, LakeKind.Bool) ? new($"({value} = 1)", $"{value} IN (0, 1)")
        : Parse(TextOf(value, from), to);

    /// <summary>The converted value; or null for a null; or a failure of the statement.</summary>
    /// <param name="reason">The words complete "the value ...", and says what to do.</param>
    public static string OrFail(this Converted converted, string value, LakeField source, string reason) =>
        converted.IsExact == "true" ? converted.Value
            : $"CASE WHEN {converted.IsExact} THEN {converted.Value} WHEN {value} IS NOT NULL THEN "
                + $"{Misfit(source.Name, TextOf(value, source.Type), reason)} END";

    /// <summary>
    /// The text that <see cref="ValueText"/> writes, except that numbers, also within JSON, are spelled as Java does.
    /// </summary>
    public static string TextOf(string value, LakeType type) => type.Kind switch
    {
        LakeKind.String or LakeKind.Guid or LakeKind.Time => value,
        LakeKind.Timestamp => $"replace(CAST({value} AS STRING), ' ', 'T')",
        LakeKind.TimestampTz => Replace(TextOf(ClockOf($"unix_micros({value})"), LakeType.Timestamp), "^(.+)", "$1Z"),
        LakeKind.Binary => Replace($"base64({value})", @"\s", ""),
        LakeKind.Struct or LakeKind.List => $"to_json({value}, map('ignoreNullFields', 'false', 'timeZone', 'UTC', " +
            $"'timestampFormat', {Text("yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX")}, 'timestampNTZFormat', "
            + $"{Text("yyyy-MM-dd'T'HH:mm:ss.SSSSSS")}))",
        _ => $"CAST({value} AS STRING)",
    };

    /// <summary>The result is null for a type that is not read from text there.</summary>
    public static Converted? Parse(string text, LakeType type) => type.Kind switch
    {
        LakeKind.String => new(text, "true"),
        LakeKind.Bool => new($"lower({text}) IN ('true', '1')", $"lower({text}) IN ('true', 'false', '1', '0')"),
        LakeKind.Int or LakeKind.Long => ToNumber(text, $"TRY_CAST(TRY_CAST({text} AS DECIMAL(38,0)) AS {Type(type)})"),
        LakeKind.Decimal => ToNumber(text, $"TRY_CAST({text} AS {Type(type)})"),
        LakeKind.Double => ToDouble(text),
        LakeKind.Date =>
            ToMoment(text, $"TRY_CAST(left({text}, 10) AS DATE)", $@"([T ]00:00(:00(\.0+)?)?{UtcPattern})?"),
        LakeKind.Timestamp => ToMoment(text, $"TRY_CAST({text} AS TIMESTAMP_NTZ)", $"({ClockPattern}{UtcPattern})?"),
        LakeKind.TimestampTz =>
            ToMoment(text, $"TRY_CAST({text} AS TIMESTAMP)", $"{ClockPattern}(Z|[+-][0-9]{{2}}(:?[0-9]{{2}})?)"),
        LakeKind.Time => new(
            Replace(Replace(Replace(text, @"^(..:..)\z", "$1:00"), @"(\.[0-9]*?)0*\z", "$1"), @"\.\z", ""),
            Matches(text, $@"{MinutePattern}(:[0-5][0-9](\.[0-9]{{1,7}}0*)?)?")),
        LakeKind.Guid => new($"lower({text})", Matches(text, "[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}")),
        _ => null,
    };

    public static string NullIfIn(string text, IReadOnlyList<string> nullTexts) =>
        nullTexts.Count == 0
            ? text
            : $"CASE WHEN {text} NOT IN ({string.Join(", ", nullTexts.Select(Text))}) THEN {text} END";

    /// <summary>A date or timestamp from the text of a count since 1970.</summary>
    public static Converted FromEpoch(string text, EpochUnit unit, LakeType type)
    {
        int scale = (int)unit - 1;
        Converted count = Parse(text, LakeType.Decimal(24, scale))!;
        string micros = $"TRY_CAST({count.Value} * {Number((long)Math.Pow(10, scale))} AS BIGINT)";
        string isExact = $"{count.IsExact} AND {micros} BETWEEN {Number(-ClrValues.EpochTicks / TicksPerStep)} AND "
            + $"{Number((DateTime.MaxValue.Ticks - ClrValues.EpochTicks) / TicksPerStep)}";
        return type.Kind switch
        {
            LakeKind.TimestampTz => new($"timestamp_micros({micros})", isExact),
            LakeKind.Timestamp => new(ClockOf(micros), isExact),
            _ => new(
                $"CAST({ClockOf(micros)} AS DATE)",
                $"{isExact} AND {micros} % {Number(TimeSpan.TicksPerDay / TicksPerStep)} = 0"),
        };
    }

    /// <summary>The UTC clock reading. Spark's functions for this go through the workspace's time zone.</summary>
    public static string ClockOf(string micros) =>
        "(CAST('1970-01-01' AS TIMESTAMP_NTZ) + make_dt_interval(0, 0, 0, "
        + $"CAST({micros} AS DECIMAL(24,0)) * 0.000001))";

    /// <summary>
    /// True if two numbers, one made from the other, are equal. Rounding always changes the significant digits.
    /// </summary>
    public static string HasSameDigits(string text, string number) =>
        $"{Digits(text)} = {Digits($"CAST({number} AS STRING)")}";

    private static string Digits(string text) => Replace(Replace(text, "[eE].*|[^0-9]", ""), @"^0+|0+\z", "");

    private static Converted ToNumber(string text, string number) =>
        new(number, $"{Matches(text, NumberPattern)} AND {HasSameDigits(text, number)}");

    private static Converted ToDouble(string text)
    {
        Converted finite = ToNumber(text, $"TRY_CAST({text} AS DOUBLE)");
        return finite with { IsExact = $"({finite.IsExact} OR {text} IN ('NaN', 'Infinity', '-Infinity'))" };
    }

    private static Converted ToMoment(string text, string moment, string afterDate) =>
        new(moment, $"{Matches(text, DatePattern + afterDate)} AND left({text}, 4) <> '0000' AND {moment} IS NOT NULL");
}

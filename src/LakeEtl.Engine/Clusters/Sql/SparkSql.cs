using System.Globalization;

namespace LakeEtl.Engine.Clusters.Sql;

/// <summary>
/// Names, values and types as Spark SQL. Spark has no guid and no time of day, so those are text there.
/// </summary>
public static class SparkSql
{
    /// <summary>Spark's timestamps count microseconds.</summary>
    internal const long TicksPerStep = TimeSpan.TicksPerMicrosecond;

    /// <summary>
    /// Parquet's options for the calendar. Unless they say CORRECTED, Spark may move dates before 1582.
    /// </summary>
    internal static readonly string[] RebaseOptions = ["datetimeRebaseMode", "int96RebaseMode"];

    // Spark replaces ${variable} anywhere in a statement before parsing it. Text can escape the brace; a name cannot.
    private const string Variable = "${";

    public static string Name(string name) => !name.Contains(Variable, StringComparison.Ordinal)
        ? NameInText(name)
        : throw ClusterErrors.NotSupportedOnCluster.With(
            $"The column '{name}' has {Variable} in its name, which Spark takes for a variable. "
            + "Leave the column out, or run without -Cluster.");

    public static string Text(string text) =>
        $"'{text.Replace(@"\", @"\\").Replace("'", @"\'").Replace(Variable, @"$\{")}'";

    public static string Type(LakeType type) => type.Kind switch
    {
        LakeKind.Bool => "BOOLEAN",
        LakeKind.Long => "BIGINT",
        LakeKind.Time or LakeKind.Guid => "STRING",
        LakeKind.Timestamp => "TIMESTAMP_NTZ",
        LakeKind.TimestampTz => "TIMESTAMP",
        LakeKind.List => $"ARRAY<{Type(type.Element)}>",
        LakeKind.Struct =>
            $"STRUCT<{string.Join(", ", type.Fields.Select(field => $"{Name(field.Name)}: {Type(field.Type)}"))}>",
        _ => type.ToString().ToUpperInvariant(),
    };

    /// <summary>Writes a value that is not nested as SQL.</summary>
    public static string Value(Column column, int row) => ValueText.Format(column, row) switch
    {
        null => $"CAST(NULL AS {Type(column.Type)})",
        _ when column.Type.Kind == LakeKind.Binary => $"X'{Convert.ToHexString(column.GetBytes(row))}'",
        string text when Type(column.Type) == "STRING" => Text(text),
        string text => $"CAST({Text(text)} AS {Type(column.Type)})",
    };

    /// <summary>A name for a schema that is passed as <see cref="Text"/>.</summary>
    internal static string NameInText(string name) => $"`{name.Replace("`", "``")}`";

    internal static string Number(Int128 value) => value.ToString(CultureInfo.InvariantCulture);

    /// <summary>True if all of the text matches. Java's $ would allow a line break at the end.</summary>
    internal static string Matches(string text, string pattern) => $"{text} RLIKE {Text($@"^(?:{pattern})\z")}";

    internal static string Replace(string text, string pattern, string replacement) =>
        $"regexp_replace({text}, {Text(pattern)}, {Text(replacement)})";

    /// <summary>Fails the statement with the message of <see cref="DataErrors.DoesNotFit"/>.</summary>
    /// <param name="reason">The words complete "the value ...", and says what to do.</param>
    internal static string Misfit(string column, string text, string reason) =>
        $"raise_error(concat({Text($"Column '{column}': the value '")}, left({text}, 80), {Text($"' {reason}")}))";
}

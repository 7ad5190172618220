namespace LakeEtl.Engine.Data.Values;

public static class SpellingErrors
{
    public static readonly ErrorId UnknownCulture = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId UnknownTimeZone = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId InvalidDateFormat = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId InvalidConversion = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId AmbiguousValues = new(ErrorKind.InvalidData);
    public static readonly ErrorId SpellingLost = new(ErrorKind.InvalidData);

    internal static LakeException TextIsGone(string column, LostSpelling lost) => SpellingLost.With(
        $"The column '{column}' would become text, but the import inferred another type for it, and the spelling that "
        + $"its file had{SuchAs(lost)} is gone, as it is after a script block, a query, a variable or "
        + "Checkpoint-LakeRow. To keep that text, import with "
        + $"{Declaration(column, lost, "string")}. To write the values in their standard form, declare their own type."
        + ForExpandedText(lost));

    internal static LakeException KeyIsRespelled(string column, LostSpelling lost) => SpellingLost.With(
        $"The key '{column}' is a double here, so the spelling that its file had{SuchAs(lost)} would not tell rows "
        + $"apart. If the keys are text, make the table's column text and import with "
        + $"{Declaration(column, lost, "string")}. If they are numbers, say so with "
        + $"{Declaration(column, lost, "double")}.{ForExpandedText(lost)}");

    internal static LakeException PointIsAmbiguous(long row, string column, string value) => AmbiguousValues.With(
        $"Row {row}, column '{column}': the value '{value}' can be read in two ways, because a point in its file may "
        + "group thousands. Name the spelling, such as en-US or de-DE, with Convert-LakeColumn -Culture, "
        + "or with Import-LakeCsv -Culture and the column's type in -Schema.");

    internal static LakeException PointWasGuessed(string column) => AmbiguousValues.With(
        $"The import has already read the point in the column '{column}' as a decimal point, but in this culture it "
        + "groups thousands, as in 1.000. Use Import-LakeCsv -Culture, "
        + "or declare the column as a string with -Schema.");

    internal static LakeException ClockIsInDoubt(LakeField column) => InvalidConversion.With(
        $"Convert-LakeColumn -TimeZone can't apply to the column '{column.Name}', because its [datetime] values are "
        + (column.Clocks == ClockKinds.Local ? "local times of this machine. " : $"of mixed kinds ({column.Clocks}). ")
        + "Before you pipe them in, make instants of them with [datetimeoffset] or ToUniversalTime(). "
        + "If they are that zone's clock times, say so with [datetime]::SpecifyKind($time, 'Unspecified').");

    private static string ForExpandedText(LostSpelling lost) => lost.IsNested
        ? " For JSON text in a column, give that type to Convert-LakeColumn before you expand it."
        : "";

    private static string SuchAs(LostSpelling lost) => lost.Example is null ? "" : $" (such as '{lost.Example}')";

    private static string Declaration(string column, LostSpelling lost, string type)
    {
        string name = lost.Column ?? column;
        return lost.IsNested
            ? $"a -Schema that has {type} in the place of '{name}', as list<{type}> and struct<part:{type}> do"
            : $"-Schema @{{ {DataErrors.Quoted(name)} = '{type}' }}";
    }
}

using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Formats.Csv;

public static class CsvErrors
{
    public static readonly ErrorId InvalidCsv = new(ErrorKind.InvalidData);
    public static readonly ErrorId InvalidDelimiter = new(ErrorKind.InvalidArgument);

    internal static LakeException NotAligned(SourceFile file, long line) => InvalidCsv.With(
        $"{FormatErrors.Place(file, line)}: the row does not line up with the dashes under the "
        + "header. A value may hold a line break, or a second result may start here. "
        + "Write one result to a file, with a separator: sqlcmd -s, -W.");

    internal static LakeException SpellingIsOpen(LakeField column, string ambiguity)
    {
        string fix = column.Type.IsNumber
            ? "Name the spelling with -Culture, such as en-US or de-DE."
            : "Name the format with -DateFormat, such as dd.MM.yyyy or M/d/yyyy.";
        return SpellingErrors.AmbiguousValues.With(
            $"The column '{column.Name}' is declared as {column.Type}, but its values don't settle how they are "
            + $"written: {ambiguity}. {fix}");
    }
}

namespace LakeEtl.Engine.Data;

/// <summary>Bounds that keep a damaged or mistaken input from taking all memory.</summary>
public static class Limits
{
    public const int RecordBytes = 64 * 1024 * 1024;
    public const int Depth = 64;
    public const int Columns = 10_000;

    public static LakeException RecordTooLarge(string place) => DataErrors.LimitExceeded.With(
        $"{place}: the record is larger than the limit of 64 MB. Check for an unclosed quote or bracket. " +
        "If it is a JSON document that holds the records in an array, name that array with -RecordPath.");

    public static LakeException TooDeep(string place) => DataErrors.LimitExceeded.With(
        $"{place}: the value is nested deeper than the limit of {Depth} levels. Flatten it, or leave it out.");

    public static LakeException TooManyColumns(string place) => DataErrors.LimitExceeded.With(
        $"{place}: there are more than the limit of 10,000 columns or fields. "
        + "If the names are really data, such as ids, make a row of each name and its value, "
        + "as a hashtable's GetEnumerator() does.");
}

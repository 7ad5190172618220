using LakeEtl.Engine.Checks;

namespace LakeEtl.Engine.Verbs;

public static class VerbErrors
{
    public static readonly ErrorId KeyNotComparable = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId NotANumber = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId InvalidPivot = new(ErrorKind.InvalidArgument);

    /// <summary>Fails for a column whose values have no idea of equal.</summary>
    internal static void RequireEquality(LakeField column)
    {
        if (column.Type.IsNested)
        {
            throw CannotCompare(column);
        }
    }

    /// <summary>Fails for a column whose values have no order, or had one that their text doesn't keep.</summary>
    internal static void RequireOrder(LakeField column, RunContext context)
    {
        if (column.Type.IsNested || column.Type.Kind == LakeKind.Binary)
        {
            throw CannotCompare(column);
        }

        if (column.OrderedType is { IsEnum: true } names)
        {
            context.Warn(
                $"The column '{column.Name}' holds [{names.Name}] values as text, so they are ordered by name, "
                + "not by number.");
        }
        else if (column.OrderedType is { } type)
        {
            throw KeyNotComparable.With(
                $"The column '{column.Name}' holds [{type.Name}] values as text, in which 10 comes before 9. "
                + "Use Sort-Object, or first add the numbers to go by with Add-LakeColumn.");
        }
    }

    internal static LakeException CannotAdd(LakeField column) => NotANumber.With(
        $"The column '{column.Name}' is {column.Type}, so it has no sum or average. "
        + (column is { Type.Kind: LakeKind.String, OrderedType: null }
            ? $"If it holds numbers, convert it first, as in Convert-LakeColumn {DataErrors.Quoted(column.Name)} 'decimal(18,2)'."
            : "First add a number, such as a duration's TotalSeconds, with Add-LakeColumn."));

    internal static LakeException SumTooLarge(LakeField column) => DataErrors.ValueDoesNotFit.With(
        $"A sum of the column '{column.Name}' has more than {LakeType.MaxPrecision} digits. "
        + "Give the column fewer decimals, or make it double, with Convert-LakeColumn.");

    internal static LakeException TooManyPivotValues(LakeField column) => DataErrors.LimitExceeded.With(
        $"The column '{column.Name}' has too many values to pivot, since a result has at most 10,000 columns. "
        + "Group by it instead, or keep fewer of its values with Select-LakeRow.");

    internal static LakeException PivotOfSeveral(IEnumerable<string> results) => InvalidPivot.With(
        $"A pivot's cell holds one value, but these were asked for: {InferenceNotes.Summarize([.. results])}. "
        + "Ask for one of them, or group by the pivoted column instead.");

    internal static LakeException KeyNamedAsResult(LakeField key) => DataErrors.DuplicateColumn.With(
        $"The key '{key.Name}' has the name of a column that Group-LakeRow adds. "
        + $"Rename it first, as in Rename-LakeColumn {DataErrors.Quoted(key.Name)} key.");

    internal static LakeException UnknownKey(
        string side, string name, IEnumerable<string> known) => DataErrors.UnknownColumn.With(
            $"The {side} side has no column '{name}'. The nearest names are: "
            + $"{string.Join(", ", ColumnNames.Nearest(name, known))}. "
            + "Where the sides' names differ, give both, as in @{ left = 'right' }.");

    internal static LakeException RightKeyRepeats(string key) => CheckErrors.KeyIsRepeated.With(
        $"The right side has the key {key} more than once, which Join-LakeRow -Unique forbids. "
        + "Add a column to the key, or keep one row of each with Select-LakeRow -Unique.");

    internal static string KeyStaysText(LakeField key) =>
        $"The key '{key.Name}' is matched as its file spells it, since the right's is text. "
        + $"So it is text in the result, not {key.Type}. "
        + "To match by value, give the right's key that type with Convert-LakeColumn.";

    internal static LakeException KeyDoesNotFit(LakeField key, string value, string reason) => DataErrors.DoesNotFit(
        "A key", key.Name, value, reason, "First give the keys one type that holds them all, with Convert-LakeColumn.");

    private static LakeException CannotCompare(LakeField column)
    {
        string fix = column.Type.Kind switch
        {
            LakeKind.Struct when column.Type.Fields.Count > 0 =>
                $"Name one of its fields, as in {DataErrors.Quoted($"{column.Name}.{column.Type.Fields[0].Name}")}",
            LakeKind.List => "Make a row of each element with Expand-LakeColumn",
            _ => "Use another column",
        };
        return KeyNotComparable.With(
            $"The column '{column.Name}' is {DataErrors.Excerpt(column.Type.ToString())}, and such values can't be "
            + $"compared. {fix}, or make text of it with Convert-LakeColumn {DataErrors.Quoted(column.Name)} string.");
    }
}

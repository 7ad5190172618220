using System.Collections.Concurrent;

namespace LakeEtl.Engine.Verbs;

/// <summary>
/// Lets a key such as <c>3.10</c> reach a target that wants text as its file spells it. The source then gives text, and
/// the verb reads the number from it again to compare it.
/// </summary>
/// <param name="Afterwards">What is asked of the verb's result.</param>
public sealed record SpelledKeys(ColumnChoice Keys, TextDemand Afterwards) : TextDemand
{
    private readonly ConcurrentDictionary<string, LakeField> _numbers = new(ColumnNames.Comparer);

    /// <summary>Whether the column's text reads as the same numbers in any culture.</summary>
    public static bool IsPlainNumber(LakeField column) =>
        column is { Type.IsNumber: true, LostSpelling.IsPlainNumber: true };

    public override TextUse Of(LakeField column)
    {
        if (!Keys.Includes(column.Name))
        {
            return Afterwards.Of(column);
        }

        if (!IsPlainNumber(column) || Afterwards.Of(column) != TextUse.Whole)
        {
            return TextUse.None;
        }

        _numbers[column.Name] = column;
        return TextUse.Whole;
    }

    /// <summary>The key as it is compared.</summary>
    public LakeField Compared(LakeField key) =>
        key.Type.Kind == LakeKind.String ? _numbers.GetValueOrDefault(key.Name, key) : key;

    /// <summary>The key's values as they are compared.</summary>
    public Column Compared(LakeField key, Column values) =>
        ColumnConversion.Convert(
            values, Compared(key).Type, (_, value, reason) => VerbErrors.KeyDoesNotFit(key, value, reason));
}

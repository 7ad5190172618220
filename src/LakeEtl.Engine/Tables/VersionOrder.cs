using LakeEtl.Engine.Data.Spilling;

namespace LakeEtl.Engine.Tables;

/// <summary>
/// Says which of two values of a -Latest column is the greater. Null is the least, NaN the greatest, and text goes by
/// code points.
/// </summary>
public static class VersionOrder
{
    /// <summary>
    /// For SQL's LIKE: an instant as ISO 8601 text. Such texts differ in length with their decimals, and sort rightly
    /// once the Z is off.
    /// </summary>
    public const string InstantPattern = "____-__-__T__:__:__%Z";

    /// <summary>
    /// Orders the first values of two rows that a <see cref="RowEncoder"/> wrote. Throws for other texts of different
    /// lengths, among which 9 would come after 10.
    /// </summary>
    public static int Compare(LakeField column, ReadOnlySpan<byte> first, ReadOnlySpan<byte> second) =>
        column.Type.Kind == LakeKind.String && !RowDecoder.IsNull(first) && !RowDecoder.IsNull(second)
            ? CompareText(column.Name, RowDecoder.TextOf(first), RowDecoder.TextOf(second))
            : RowDecoder.Compare(column.Type, first, second);

    public static LakeException UnevenText(string name) =>
        WarehouseErrors.TextWithoutOrder(name, "two versions of a row have values of different lengths");

    private static int CompareText(string name, ReadOnlySpan<byte> first, ReadOnlySpan<byte> second)
    {
        if (IsInstant(first) && IsInstant(second))
        {
            return first[..^1].SequenceCompareTo(second[..^1]);
        }

        return first.Length == second.Length ? first.SequenceCompareTo(second) : throw UnevenText(name);
    }

    private static bool IsInstant(ReadOnlySpan<byte> text) =>
        text is [_, _, _, _, (byte)'-', _, _, (byte)'-', _, _, (byte)'T', _, _, (byte)':', _, _, (byte)':', _, _, .., (byte)'Z'];
}

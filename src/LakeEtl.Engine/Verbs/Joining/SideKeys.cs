using LakeEtl.Engine.Checks;
using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Verbs;

/// <summary>Makes the keys of one side's rows. Any thread may use it.</summary>
/// <param name="paths">Empty for a side without columns.</param>
internal sealed class SideKeys(
    ColumnPath[] paths, LakeField[] fields, IReadOnlyList<ComparedColumn> types, bool ignoresCase)
{
    public IReadOnlyList<ColumnPath> Paths => paths;

    public IReadOnlyList<LakeField> Fields => fields;

    public SpelledKeys? Spelled { get; init; }

    public RowKeys Of(Batch rows) => KeysOf(ValuesIn(rows));

    /// <summary>The keys without the spaces around their texts. Returns null if no text has any.</summary>
    public RowKeys? TrimmedOf(Batch rows)
    {
        Column[] values = ValuesIn(rows);
        Column[] trimmed = Array.ConvertAll(values, OuterSpaces.Trim);
        return trimmed.SequenceEqual(values) ? null : KeysOf(trimmed);
    }

    public Column TrimmedBytesOf(Batch rows) => (TrimmedOf(rows) ?? Of(rows)).Bytes;

    /// <summary>A row's key, for a message.</summary>
    public string Describe(Batch rows, int row) =>
        DataErrors.Describe(
            fields.Select(field => field.Name), ValuesIn(rows).Select(values => ValueText.Format(values, row)));

    private Column[] ValuesIn(Batch rows) =>
        Array.ConvertAll(paths, path => Spelled?.Compared(path.Field, path.ValuesIn(rows)) ?? path.ValuesIn(rows));

    private RowKeys KeysOf(Column[] values)
    {
        Column[] parts = [.. values.Zip(types, (column, type) => type.Fit(column))];
        return new RowKeys(EqualityKeys.Of(parts, ignoresCase), parts);
    }
}

/// <summary>
/// The keys of some rows. A key with a null in any of its parts gets the number -1, and so matches nothing.
/// </summary>
internal sealed record RowKeys(Column Bytes, Column[] Parts)
{
    public int[] AddTo(ByteDictionary known) => WithoutNulls(known.NumberAll(Bytes));

    public int[] FindIn(ByteDictionary known) => WithoutNulls(known.FindAll(Bytes));

    private int[] WithoutNulls(int[] numbers)
    {
        foreach (Column part in Parts.Where(part => part.NullCount > 0))
        {
            for (int row = 0; row < numbers.Length; row++)
            {
                numbers[row] = part.IsNull(row) ? -1 : numbers[row];
            }
        }

        return numbers;
    }
}

using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Verbs;

/// <summary>Makes the key of each row for a sort's columns. Any thread may use it.</summary>
internal sealed class RowOrder
{
    private readonly (ColumnPath Path, bool IsDescending)[] _columns;
    private readonly SpelledKeys _keys;
    private readonly Lazy<Collation> _collation;

    public RowOrder(
        BatchStream input,
        IEnumerable<SortColumn> columns,
        SpelledKeys keys,
        Lazy<Collation> collation,
        RunContext context)
    {
        _columns = [.. columns.Select(column => (ColumnPath.Require(input, column.Name), column.IsDescending))];
        _keys = keys;
        _collation = collation;
        Array.ForEach(_columns, column => VerbErrors.RequireOrder(column.Path.Field, context));
    }

    /// <inheritdoc cref="Collation.HasQuickKeysFor"/>
    public bool HasQuickKeys(Batch rows) => _columns
        .Where(column => _keys.Compared(column.Path.Field).Type.Kind == LakeKind.String)
        .All(column => _collation.Value.HasQuickKeysFor(column.Path.ValuesIn(rows)));

    public Column KeysOf(Batch rows, bool areQuick)
    {
        return KeyColumns.Concatenate(Array.ConvertAll(_columns, PartOf), marksEnds: false);

        Column PartOf((ColumnPath Path, bool IsDescending) column)
        {
            Column values = _keys.Compared(column.Path.Field, column.Path.ValuesIn(rows));
            Column keys = values.Type.Kind == LakeKind.String
                ? _collation.Value.KeysOf(values, areQuick)
                : SortKeys.Of(values);
            return column.IsDescending ? SortKeys.Reverse(keys) : keys;
        }
    }

    /// <summary>The first rows in this order.</summary>
    public Batch First(Batch rows, int count) =>
        rows.Take(KeyOrder.Of(KeysOf(rows, HasQuickKeys(rows)))[..Math.Min(count, rows.RowCount)]);
}

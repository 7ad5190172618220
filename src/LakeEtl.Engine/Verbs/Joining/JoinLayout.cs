using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Verbs;

/// <summary>
/// A join's columns: the left's, and then the right's other than its keys. Where a batch has further columns after its
/// side's own, they hold its positions on disk, and stay last.
/// </summary>
internal sealed class JoinLayout
{
    private readonly JoinKeys _keys;
    private readonly LakeField[] _left;
    private readonly int _rightCount;
    private readonly int[] _rightColumns;

    // For each left column that an unmatched right row fills with its key: the position of that key.
    private readonly Dictionary<int, int> _filledKeys = [];

    public JoinLayout(JoinSides sides, JoinKeys keys, JoinOptions options)
    {
        _keys = keys;
        _left = sides.Left.HasNoColumns ? [.. keys.Left.Fields] : [.. sides.Left.Schema.Select(sides.InResult)];
        _rightCount = sides.Right.Schema.Count;
        var repeated = new HashSet<int>();
        foreach ((int key, ColumnPath right) in keys.Right.Paths.Indexed())
        {
            ColumnPath? left = keys.Left.Paths.ElementAtOrDefault(key);
            int column = left?.ColumnIndex ?? key;
            bool isFilled =
                options.KeepsUnmatchedRight && left?.IsWholeColumn != false && _filledKeys.TryAdd(column, key);
            if (isFilled)
            {
                _left[column] = ForBothSides(_left[column], right.Field, keys.Columns[key].Type);
            }

            // A right key that has no left column to go into is kept, or its unmatched rows would lose it.
            if (right.IsWholeColumn && (isFilled || !options.KeepsUnmatchedRight))
            {
                repeated.Add(right.ColumnIndex);
            }
        }

        _rightColumns = options.OnlyFilters ? [] : [.. Enumerable.Range(0, _rightCount).Except(repeated)];
        IEnumerable<LakeField> added = _rightColumns.Select(index => sides.Right.Schema[index]);
        Schema = new LakeSchema([.. _left, .. added.Select(field => field.WithName(sides.NameInResult(field.Name)))]);
        OmittedColumns =
        [
            .. sides.Left.OmittedColumns,
            .. options.OnlyFilters ? [] : sides.Right.OmittedColumns.Select(sides.NameInResult),
        ];
    }

    public LakeSchema Schema { get; }

    public IReadOnlyList<string> OmittedColumns { get; }

    /// <summary>Puts a right row beside each left row. A position of -1 gives nulls, as does no right batch.</summary>
    public Batch Beside(Batch left, Batch? right, ReadOnlySpan<int> rightRows)
    {
        IEnumerable<Column> own = _left.Select((field, index) => Convert(left[index], field));
        var added = new Column[_rightColumns.Length];
        for (int i = 0; i < added.Length; i++)
        {
            added[i] =
                right?[_rightColumns[i]].Take(rightRows) ?? Column.Nulls(Schema[_left.Length + i].Type, left.RowCount);
        }

        return new Batch([.. own, .. added, .. left.Columns.Skip(_left.Length)], left.RowCount);
    }

    public Batch WithoutLeft(Batch right)
    {
        IEnumerable<Column> left = _left.Select((field, index) => _filledKeys.TryGetValue(index, out int key)
            ? Convert(_keys.Right.Paths[key].ValuesIn(right), field)
            : Column.Nulls(field.Type, right.RowCount));
        return new Batch(
            [.. left, .. _rightColumns.Select(column => right[column]), .. right.Columns.Skip(_rightCount)],
            right.RowCount);
    }

    /// <summary>
    /// A column that holds the keys of both sides is text if either is, and otherwise has the wider type.
    /// </summary>
    private static LakeField ForBothSides(LakeField left, LakeField right, LakeType compared)
    {
        bool isText = left.Type.Kind == LakeKind.String || right.Type.Kind == LakeKind.String;
        bool areExact = compared.Kind == LakeKind.Decimal && left.Type.IsNumber && right.Type.IsNumber;
        LakeType type = isText ? LakeType.String : areExact ? DecimalFor(left.Type, right.Type) : compared;
        SpellingGuard.RequireSpelling(left, type);
        SpellingGuard.RequireSpelling(right, type);
        return left.WithType(type) with
        {
            LostSpelling = left.LostSpelling ?? right.LostSpelling,
            HasAmbiguousPoint = left.HasAmbiguousPoint || right.HasAmbiguousPoint,
            IsInferred = left.IsInferred && right.IsInferred,
        };
    }

    /// <summary>A match needs only one side's type, but the unmatched keys of both must fit this one.</summary>
    private static LakeType DecimalFor(LakeType left, LakeType right)
    {
        int scale = Math.Max(left.Scale, right.Scale);
        int digits = Math.Max(left.IntegerDigits, right.IntegerDigits) + scale;
        return LakeType.Decimal(Math.Min(digits, LakeType.MaxPrecision), scale);
    }

    private static Column Convert(Column values, LakeField target) =>
        ColumnConversion.Convert(
            values, target.Type, (_, value, reason) => VerbErrors.KeyDoesNotFit(target, value, reason));
}

namespace LakeEtl.Engine.Plans;

/// <summary>What becomes of a column, or of a field inside one.</summary>
/// <param name="Field">Null to remove it.</param>
/// <param name="Values">Is given the values and the number of their first row. Null keeps them.</param>
internal sealed record FieldChange(ColumnPath Path, LakeField? Field, Func<Column, long, Column>? Values = null)
{
    public static FieldChange Removal(ColumnPath path) => new(path, Field: null);

    public static FieldChange Renaming(ColumnPath path, string name) => new(path, path.Leaf.WithName(name));
}

/// <summary>
/// Changes columns, and fields inside struct columns, where they stand. A struct that loses its last field goes too.
/// </summary>
internal sealed class FieldChanges
{
    private readonly List<(int Index, Func<Column, long, Column>? Values)> _kept = [];

    public FieldChanges(LakeSchema schema, IEnumerable<FieldChange> changes) : this(schema, changes, depth: 0)
    {
    }

    private FieldChanges(LakeSchema schema, IEnumerable<FieldChange> changes, int depth)
    {
        ILookup<int, FieldChange> byPosition = changes.ToLookup(change => change.Path.Steps[depth]);
        var fields = new List<LakeField>();
        for (int index = 0; index < schema.Count; index++)
        {
            (LakeField? field, Func<Column, long, Column>? values) = Resolve(schema[index], byPosition[index], depth);
            if (field is not null)
            {
                fields.Add(field);
                _kept.Add((index, values));
            }
        }

        Schema = new LakeSchema(fields);
    }

    public LakeSchema Schema { get; }

    /// <summary>Any thread may call it.</summary>
    public Batch Apply((Batch Rows, long FirstRow) part) =>
        new(Apply(part.Rows.Columns, part.FirstRow), part.Rows.RowCount);

    /// <summary>For changes that take too little time to be worth other threads.</summary>
    public BatchStream Apply(BatchStream rows) => rows.Derive(Schema, rows.Batches.Numbered().Select(Apply));

    private static (LakeField?, Func<Column, long, Column>?) Resolve(
        LakeField field, IEnumerable<FieldChange> changes, int depth)
    {
        FieldChange? own = changes.FirstOrDefault(change => change.Path.Steps.Count == depth + 1);
        FieldChange[] inner = [.. changes.Where(change => change.Path.Steps.Count > depth + 1)];

        // Only a struct that is just renamed still has the fields that the inner changes mean.
        if (inner.Length == 0 || own is { Field: null } or { Values: not null })
        {
            return own is null ? (field, null) : (own.Field, own.Values);
        }

        var parts = new FieldChanges(field.Type.Fields, inner, depth + 1);
        var type = LakeType.Struct(parts.Schema);
        return parts.Schema.Count == 0 ? (null, null) : ((own?.Field ?? field) with { Type = type }, Rebuild);

        Column Rebuild(Column outer, long firstRow) =>
            new(type, outer.Length, outer.NullCount, outer.Validity, default, default,
                parts.Apply(outer.Children, firstRow));
    }

    private Column[] Apply(IReadOnlyList<Column> columns, long firstRow) =>
        [.. _kept.Select(kept => kept.Values?.Invoke(columns[kept.Index], firstRow) ?? columns[kept.Index])];
}

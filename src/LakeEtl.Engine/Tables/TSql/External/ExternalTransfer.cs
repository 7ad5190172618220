namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class writes files that are the table itself, so they have all of its columns, in its order, names and types.
/// </summary>
internal sealed class ExternalTransfer(LoadScope scope, LakePath parent, bool isOneFile) : FileTransfer(scope, parent)
{
    public override LoadMethod Method => LoadMethod.PolyBase;

    /// <summary>The table that stays has these columns. They are null for a new table.</summary>
    public IReadOnlyList<SqlColumn>? KeptColumns { get; set; }

    protected override bool IsOneFile => isOneFile;

    protected override bool NeedsAFile => true;

    public override void Take(LakeSchema schema, IReadOnlyList<SqlColumn> targets, IEnumerable<Batch> batches)
    {
        if (KeptColumns is not { } kept)
        {
            base.Take(schema, targets, batches);
            return;
        }

        var whole =
            new LakeSchema(kept.Select(column => new LakeField(column.Name, column.Type.ValueType ?? LakeType.String)));
        base.Take(whole, kept, batches.Select(batch => new Batch(
            [.. whole.Select(
                field => schema.IndexOf(field.Name) is >= 0 and int index
                    ? batch[index]
                    : Column.Nulls(field.Type, batch.RowCount))],
            batch.RowCount)));
    }

    public override void Deliver(TableName table, IReadOnlyList<SqlColumn> columns) =>
        throw new InvalidOperationException("An external table's rows stay in their files.");

    protected override string NameInFile(SqlColumn target, int position) => target.Name;

    protected override bool IsNarrowInFile(SqlColumn target) => target.Type.Name is "smallint" or "real";
}

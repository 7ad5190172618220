namespace LakeEtl.Engine.Plans;

/// <summary>Adds those of the named columns that the input lacks, with nothing but nulls.</summary>
public sealed class OptionalColumnsFrame(Frame input, IReadOnlyList<string> names) : StepFrame(input)
{
    public override bool IsCheapToPreview => Input.IsCheapToPreview;

    protected override string Description => $"optional({string.Join(", ", names)})";

    public override bool CanTakeTurns(ISet<string> untyped) =>
        !untyped.Any(column => names.Any(path => ColumnPath.LeadsInto(path, column)));

    protected override ReadRequest InputRequest(ReadRequest request) => request with
    {
        Condition = request.ConditionOn(name => names.Contains(name, ColumnNames.Comparer) ? null : name),
    };

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        LakeField[] absent =
        [
            .. names.Except(input.OmittedColumns, ColumnNames.Comparer)
                .Where(name => ColumnPath.Find(input.Schema, name) is null && !MayHideIn(input.Schema, name))
                .Select(name => new LakeField(name, LakeType.String) { IsSometimesAbsent = true }),
        ];
        IEnumerable<Batch> batches = input.Batches.Select(batch => new Batch(
            [.. batch.Columns, .. absent.Select(field => Column.Nulls(field.Type, batch.RowCount))], batch.RowCount));
        return absent.Length == 0 ? input : input.Derive(new LakeSchema([.. input.Schema, .. absent]), batches);
    }

    // A map or a list may well hold the value, so a path into one is an error and not a null.
    private static bool MayHideIn(LakeSchema schema, string path) =>
        ColumnPath.RootsOf(path).Any(root => ColumnPath.Find(schema, root)?.Field.Type.Kind == LakeKind.List);
}

namespace LakeEtl.Engine.Plans;

/// <summary>Adds those of the named columns that the input lacks, with nothing but nulls.</summary>
public sealed class OptionalColumnsFrame(Frame input, IReadOnlyList<string> names) : StepFrame(input)
{
    public override bool IsCheapToPreview => Input.IsCheapToPreview;

    protected override string Description => $"optional({string.Join(", ", names)})";

    public override bool CanTakeTurns(ISet<string> untyped) => true;

    protected override ReadRequest InputRequest(ReadRequest request) => request with
    {
        Condition = request.ConditionOn(name => names.Contains(name, ColumnNames.Comparer) ? null : name),
    };

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        LakeField[] absent =
        [
            .. names.Except(input.Schema.Names.Concat(input.OmittedColumns), ColumnNames.Comparer)
                .Select(name => new LakeField(name, LakeType.String) { IsSometimesAbsent = true }),
        ];
        IEnumerable<Batch> batches = input.Batches.Select(batch => new Batch(
            [.. batch.Columns, .. absent.Select(field => Column.Nulls(field.Type, batch.RowCount))], batch.RowCount));
        return absent.Length == 0 ? input : input.Derive(new LakeSchema([.. input.Schema, .. absent]), batches);
    }
}

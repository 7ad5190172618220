namespace LakeEtl.Engine.Plans;

/// <summary>Gives every row the same value.</summary>
public sealed class ConstantColumnFrame(Frame input, string name, Column value) : AddColumnFrame(input, name)
{
    private const long BatchBytes = 8 * 1024 * 1024;

    /// <summary>A column of one row.</summary>
    public Column Value { get; } = value;

    public override bool IsCheapToPreview => Input.IsCheapToPreview;

    public override bool CanTakeTurns(ISet<string> untyped) => true;

    // The name is read too, so that a clash is an error whatever is chosen later.
    protected override ReadRequest InputRequest(ReadRequest request) => request.Plus([Name]) with
    {
        Condition = request.ConditionOn(name => ColumnNames.Comparer.Equals(name, Name) ? null : name),
    };

    protected override BatchStream Apply(BatchStream input, ReadRequest request, RunContext context)
    {
        if (!request.IsPreview)
        {
            WarnOfHiddenField(input.Schema, context);
        }

        return Apply(input, context);
    }

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        int position = PositionIn(input.Schema);
        return input.Derive(
            new LakeSchema(With(input.Schema, position, new LakeField(Name, Value.Type))),
            Extend(input.Batches, position));
    }

    private IEnumerable<Batch> Extend(IEnumerable<Batch> batches, int position)
    {
        // A long value gets shorter batches.
        int most = (int)Math.Max(BatchBytes / Math.Max(Value.ByteCount, 1), 1);
        Column repeated = Value;
        foreach (Batch batch in batches)
        {
            for (int start = 0; start < batch.RowCount; start += most)
            {
                int count = Math.Min(most, batch.RowCount - start);
                repeated = repeated.Length < count ? Value.Repeat(count) : repeated;
                yield return new Batch(
                    With(batch.Slice(start, count).Columns, position, repeated.Slice(0, count)), count);
            }
        }
    }
}

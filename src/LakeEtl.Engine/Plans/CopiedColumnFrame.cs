namespace LakeEtl.Engine.Plans;

/// <summary>Adds a column again under another name.</summary>
public sealed class CopiedColumnFrame(Frame input, string name, string source) : AddColumnFrame(input, name)
{
    /// <summary>Whether nothing else uses the source, so that the copy only renames it.</summary>
    public bool StandsForSource { get; init; }

    public override bool IsCheapToPreview => Input.IsCheapToPreview;

    public override bool CanTakeTurns(ISet<string> untyped)
    {
        untyped.UnionWith(untyped.Contains(source) ? [Name] : []);
        return true;
    }

    protected override ReadRequest InputRequest(ReadRequest request) => request.Plus([source, Name]) with
    {
        Text = new TextBefore(this, request.Text),
        Condition = request.ConditionOn(name => ColumnNames.Comparer.Equals(name, Name) ? source : name),
    };

    // Where the source is kept too, its own use decides, so that the copy can't change its type.
    protected override TextUse TextUseOf(LakeField column, TextDemand afterwards) =>
        afterwards.Of(StandsForSource && ColumnNames.Comparer.Equals(column.Name, source) ? column.WithName(Name) : column);

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        int original = input.Require(source);
        int position = PositionIn(input.Schema);
        return input.Derive(
            new LakeSchema(With(input.Schema, position, input.Schema[original].WithName(Name))),
            input.Batches.Select(batch => new Batch(With(batch.Columns, position, batch[original]), batch.RowCount)));
    }
}

namespace LakeEtl.Engine.Plans;

/// <summary>Adds a column again under another name.</summary>
public sealed class CopiedColumnFrame(Frame input, string name, string source) : AddColumnFrame(input, name)
{
    /// <summary>Whether nothing else uses the source, so that the copy only renames it.</summary>
    public bool StandsForSource { get; init; }

    public override bool IsCheapToPreview => Input.IsCheapToPreview;

    /// <summary>Null if the source may be a field inside a column.</summary>
    private string? SureColumn => source.Contains('.', StringComparison.Ordinal) ? null : source;

    public override bool CanTakeTurns(ISet<string> untyped)
    {
        untyped.UnionWith(untyped.Contains(source) ? [Name] : []);
        return !untyped.Any(column => ColumnPath.LeadsInto(source, column));
    }

    protected override ReadRequest InputRequest(ReadRequest request) => request.Plus([source, Name]) with
    {
        Text = new TextBefore(this, request.Text),
        Condition = request.ConditionOn(name => ColumnNames.Comparer.Equals(name, Name) ? SureColumn : name),
    };

    // Where the source is kept too, its own use decides, so that the copy can't change its type.
    protected override TextUse TextUseOf(LakeField column, TextDemand afterwards)
    {
        bool isRenamed = StandsForSource && ColumnNames.Comparer.Equals(column.Name, source);
        return new PathTextUse(
            [source], end => StandsForSource ? afterwards.Of(end.Field.WithName(Name)) : end.Otherwise)
            .Of(column, afterwards.Of(isRenamed ? column.WithName(Name) : column));
    }

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        var original = ColumnPath.Require(input, source);
        int position = PositionIn(input.Schema);
        return input.Derive(
            new LakeSchema(With(input.Schema, position, original.Field.WithName(Name))),
            input.Batches.Select(
                batch => new Batch(With(batch.Columns, position, original.ValuesIn(batch)), batch.RowCount)));
    }
}

namespace LakeEtl.Engine.Plans;

/// <summary>Renames columns, all at once, so that two can swap names.</summary>
public sealed class RenameFrame(Frame input, IReadOnlyDictionary<string, string> newNames) : StepFrame(input)
{
    /// <summary>Old name to new name, with keys that match without regard to case.</summary>
    public IReadOnlyDictionary<string, string> NewNames { get; } = new Dictionary<string, string>(newNames, ColumnNames.Comparer);

    public override bool IsCheapToPreview => Input.IsCheapToPreview;

    protected override string Description => $"rename({string.Join(", ", NewNames.Select(pair => $"{pair.Key} to {pair.Value}"))})";

    public override bool CanTakeTurns(ISet<string> untyped)
    {
        untyped.UnionWith([.. NewNames.Where(pair => untyped.Contains(pair.Key)).Select(pair => pair.Value)]);
        return true;
    }

    // The new names are read too, so that a clash with an existing column is an error whatever is chosen later.
    protected override ReadRequest InputRequest(ReadRequest request) =>
        request.Plus(NewNames.Keys.Concat(NewNames.Values)) with
        {
            Text = new TextBefore(this, request.Text),
            Condition = request.ConditionOn(OldNameOf),
        };

    protected override TextUse TextUseOf(LakeField column, TextDemand afterwards) =>
        afterwards.Of(column.WithName(NewNames.GetValueOrDefault(column.Name, column.Name)));

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        LakeField[] fields = [.. input.Schema];
        foreach ((string oldName, string newName) in NewNames)
        {
            int index = input.Require(oldName);
            fields[index] = fields[index].WithName(newName);
        }

        return input.Derive(new LakeSchema(fields), input.Batches);
    }

    /// <summary>Null for a name that no longer exists.</summary>
    private string? OldNameOf(string name) =>
        NewNames.FirstOrDefault(pair => ColumnNames.Comparer.Equals(pair.Value, name)).Key
        ?? (NewNames.ContainsKey(name) ? null : name);
}

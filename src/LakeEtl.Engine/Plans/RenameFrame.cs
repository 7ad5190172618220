namespace LakeEtl.Engine.Plans;

/// <summary>Renames columns and the fields of structs, all at once, so that two can swap names.</summary>
public sealed class RenameFrame(Frame input, IReadOnlyDictionary<string, string> newNames) : StepFrame(input)
{
    /// <summary>Old name to new name, with keys that match without regard to case.</summary>
    public IReadOnlyDictionary<string, string> NewNames { get; } =
        new Dictionary<string, string>(newNames, ColumnNames.Comparer);

    public override bool IsCheapToPreview => Input.IsCheapToPreview;

    protected override string Description =>
        $"rename({string.Join(", ", NewNames.Select(pair => $"{pair.Key} to {pair.Value}"))})";

    public override bool CanTakeTurns(ISet<string> untyped)
    {
        untyped.UnionWith([.. NewNames.Where(pair => untyped.Contains(pair.Key)).Select(pair => pair.Value)]);
        return !untyped.Any(LooksInto);
    }

    // The new names are read too, so that a clash with an existing column is an error whatever is chosen later.
    protected override ReadRequest InputRequest(ReadRequest request) =>
        request.Plus(NewNames.Keys.Concat(NewNames.Values)) with
        {
            Text = new TextBefore(this, request.Text),
            Condition = request.ConditionOn(OldNameOf),
        };

    protected override TextUse TextUseOf(LakeField column, TextDemand afterwards)
    {
        TextUse renamed = afterwards.Of(column.WithName(NewNames.GetValueOrDefault(column.Name, column.Name)));
        return LooksInto(column.Name) && column.Type.IsNested ? TextUse.None : renamed;
    }

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        IEnumerable<FieldChange> changes =
            NewNames.Select(pair => Renaming(ColumnPath.Require(input, pair.Key), pair.Value));
        return new FieldChanges(input.Schema, changes).Apply(input);
    }

    /// <summary>A field's new name may be given as a path in the same struct.</summary>
    private static FieldChange Renaming(ColumnPath path, string name)
    {
        string start = path.Text[..^path.Leaf.Name.Length];
        bool isPath = name.Length > start.Length && name.StartsWith(start, StringComparison.OrdinalIgnoreCase);
        return FieldChange.Renaming(path, isPath ? name[start.Length..] : name);
    }

    private bool LooksInto(string column) => NewNames.Keys.Any(path => ColumnPath.LeadsInto(path, column));

    /// <summary>Null for a name that no longer exists, and for one whose values a path may have to do with.</summary>
    private string? OldNameOf(string name)
    {
        string? old = NewNames.FirstOrDefault(pair => ColumnNames.Comparer.Equals(pair.Value, name)).Key
            ?? (NewNames.ContainsKey(name) ? null : name);
        return old is null || LooksInto(old)
            || (old != name && old.Contains('.', StringComparison.Ordinal)) ? null : old;
    }
}

namespace LakeEtl.Engine.Plans;

/// <summary>Adds a column at the end, or replaces one where it stands.</summary>
public abstract class AddColumnFrame(Frame input, string name) : StepFrame(input)
{
    public string Name { get; } = name;

    /// <summary>Whether a column of that name is replaced. Otherwise it is an error.</summary>
    public bool Replaces { get; init; }

    protected override string Description => $"add({Name})";

    /// <summary>Where the new column goes.</summary>
    protected int PositionIn(LakeSchema schema) => schema.IndexOf(Name) switch
    {
        < 0 => schema.Count,
        int existing when Replaces => existing,
        int existing => throw DataErrors.DuplicateColumn.With(
            $"There is already a column '{schema[existing].Name}'. Choose another name, or replace it with -Force."),
    };

    /// <summary>Warns if the name is a path so far, since the field stays and the new column takes its name.</summary>
    protected void WarnOfHiddenField(LakeSchema schema, RunContext context)
    {
        if (ColumnPath.Find(schema, Name) is { IsWholeColumn: false } path)
        {
            string parent = path.Text[..^(path.Leaf.Name.Length + 1)];
            context.Warn(
                $"'{Name}' is added as a column of its own, and the field '{path.Leaf.Name}' inside '{parent}' keeps "
                + $"its values. To change the field, open its struct with Expand-LakeColumn {DataErrors.Quoted(parent)}"
                + $", and then use Add-LakeColumn {DataErrors.Quoted(path.Field.Name)} with -Force.");
        }
    }

    /// <summary>The fields or columns with <paramref name="item"/> at that position.</summary>
    protected static T[] With<T>(IReadOnlyList<T> items, int position, T item) =>
        [.. items.Take(position), item, .. items.Skip(position + 1)];
}

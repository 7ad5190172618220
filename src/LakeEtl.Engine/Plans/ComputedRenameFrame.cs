namespace LakeEtl.Engine.Plans;

/// <summary>Renames columns and fields, all at once, to names that are worked out from the old ones.</summary>
/// <param name="newNameOf">Must give the same answer each time.</param>
public sealed class ComputedRenameFrame(Frame input, IReadOnlyList<NamePattern> columns, Func<string, string> newNameOf)
    : StepFrame(input)
{
    protected override string Description => $"rename({string.Join(", ", columns)})";

    public override bool CanTakeTurns(ISet<string> untyped) => !untyped.Any(new ColumnChoice(columns).Includes);

    // Any name that is asked for may be a new one, or clash with one.
    protected override ReadRequest InputRequest(ReadRequest request) => request with
    {
        Wants = null,
        Text = new TextBefore(this, request.Text),
        Condition = null,
    };

    protected override TextUse TextUseOf(LakeField column, TextDemand afterwards)
    {
        if (column.Type.IsNested && columns.Any(pattern => ColumnPath.LeadsInto(pattern.Text, column.Name)))
        {
            return TextUse.None;
        }

        return afterwards.Of(
            SelectFrame.Keeps(column.Name, columns, []) ? column.WithName(newNameOf(column.Name)) : column);
    }

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        IEnumerable<FieldChange> changes = ColumnPath.RequireAll(input, columns)
            .Select(path => FieldChange.Renaming(path, newNameOf(path.Leaf.Name)));
        return new FieldChanges(input.Schema, changes).Apply(input);
    }
}

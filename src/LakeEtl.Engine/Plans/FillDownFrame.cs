namespace LakeEtl.Engine.Plans;

/// <summary>Gives each null the last value above it in its column. Nulls before the first value stay.</summary>
public sealed class FillDownFrame(Frame input, IReadOnlyList<NamePattern> columns) : StepFrame(input)
{
    private readonly ColumnChoice _involved = new(columns);

    protected override string Description => $"filldown({string.Join(", ", columns)})";

    public override bool CanTakeTurns(ISet<string> untyped) => !untyped.Any(_involved.Includes);

    // A row that a later filter drops may still hold the value for those below it.
    protected override ReadRequest InputRequest(ReadRequest request) =>
        request with { Wants = request.Wants?.Or(_involved), Condition = null };

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        IEnumerable<FieldChange> changes = ColumnPath.RequireAll(input, columns).Select(path => path.IsWholeColumn
            ? new FieldChange(path, path.Field, new Filler().Fill)
            : throw ColumnPath.NoWholeColumn(path.Text, input.Schema, input.OmittedColumns));
        return new FieldChanges(input.Schema, changes).Apply(input);
    }

    /// <summary>Fills one column's batches, which must come in their order.</summary>
    private sealed class Filler
    {
        private Column? _above;

        public Column Fill(Column values, long firstRow)
        {
            Column filled = values.NullCount == 0 ? values : FillNulls(values);
            _above = filled.Length == 0 ? _above : filled.Take([filled.Length - 1]);
            return filled;
        }

        private Column FillNulls(Column values)
        {
            var withAbove = new ColumnBuilder(values.Type, values.Length + 1);
            withAbove.AppendRange(_above ?? Column.Nulls(values.Type, 1), 0, 1);
            withAbove.AppendRange(values, 0, values.Length);
            int[] sources = new int[values.Length];
            for (int row = 0, source = 0; row < sources.Length; row++)
            {
                sources[row] = source = values.IsNull(row) ? source : row + 1;
            }

            return withAbove.Build().Take(sources);
        }
    }
}

namespace LakeEtl.Commands.Timing;

/// <summary>
/// Follows a step that holds rows back, such as a join, and makes a timeline for its result. Each row takes its moment
/// through the step in a column that no script sees.
/// </summary>
internal sealed class CarriedMoments(Frame step, RowTimeline timeline) : UnseenStep(step)
{
    // No file or object has a column of this name.
    private static readonly LakeField Moment = new($"moment {Guid.NewGuid()}", LakeType.Int) { IsHidden = true };

    public static (Frame, RowTimeline) Around(Func<Frame, Frame> createStep, Frame input, RowTimeline timeline)
    {
        var own = new RowTimeline(timeline.History);
        return (new CarriedMoments(createStep(new WithMoments(input, timeline)), own), own);
    }

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        int index = input.Schema.IndexOf(Moment.Name);
        int[] others = [.. Enumerable.Range(0, input.Schema.Count).Where(column => column != index)];
        return input.Derive(
            new LakeSchema(others.Select(column => input.Schema[column])), input.Batches.Numbered().Select(Note));

        // A row that came from no input row, such as a join's unmatched right row, has the first moment.
        Batch Note((Batch Rows, long FirstRow) part)
        {
            for (int row = 0; row < part.Rows.RowCount; row++)
            {
                timeline.Add(part.FirstRow - 1 + row, index < 0 ? 0 : part.Rows[index].Values<int>()[row]);
            }

            return part.Rows.SelectColumns(others);
        }
    }

    private sealed class WithMoments(Frame input, RowTimeline timeline) : UnseenStep(input)
    {
        // The timeline goes by the rows' positions, so none may be left out.
        protected override ReadRequest InputRequest(ReadRequest request) => request with { Condition = null };

        protected override BatchStream Apply(BatchStream input, RunContext context) =>
            input.Derive(new LakeSchema([.. input.Schema, Moment]), input.Batches.Numbered().Select(part =>
            {
                var moments = new ColumnBuilder(LakeType.Int, part.Rows.RowCount);
                for (int row = 0; row < part.Rows.RowCount; row++)
                {
                    moments.Append(timeline.MomentOf(part.FirstRow - 1 + row));
                }

                return part.Rows.With(moments.Build());
            }));
    }
}

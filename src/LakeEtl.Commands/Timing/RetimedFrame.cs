using System.Runtime.CompilerServices;

namespace LakeEtl.Commands.Timing;

/// <summary>
/// Puts a step that changes the number of rows on an input, and returns it with a timeline of its own rows.
/// </summary>
internal delegate (Frame Plan, RowTimeline Timeline) Retiming(
    Func<Frame, Frame> createStep, Frame input, RowTimeline timeline);

/// <summary>
/// Follows a step that changes the number of rows, and makes a timeline for its result. The step gets batches of one
/// moment each, and must give a batch's result before it asks for the next.
/// </summary>
internal sealed class RetimedFrame : UnseenStep
{
    private readonly StrongBox<int> _moment;

    private RetimedFrame(Frame step, StrongBox<int> moment, VariableHistory history) : base(step)
    {
        _moment = moment;
        Timeline = new RowTimeline(history);
    }

    /// <summary>Known for the rows that have been read.</summary>
    private RowTimeline Timeline { get; }

    public static (Frame, RowTimeline) Around(Func<Frame, Frame> createStep, Frame input, RowTimeline timeline)
    {
        var moment = new StrongBox<int>();
        var retimed =
            new RetimedFrame(createStep(new MomentBatches(input, timeline, moment)), moment, timeline.History);
        return (retimed, retimed.Timeline);
    }

    protected override BatchStream Apply(BatchStream input, RunContext context) =>
        input.Derive(input.Schema, input.Batches.Numbered().Select(part =>
        {
            Timeline.Add(part.FirstRow - 1, _moment.Value);
            return part.Rows;
        }));

    /// <param name="moment">Is set to that of the batch which was read last.</param>
    private sealed class MomentBatches(Frame input, RowTimeline timeline, StrongBox<int> moment) : UnseenStep(input)
    {
        protected override BatchStream Apply(BatchStream input, RunContext context) =>
            input.Derive(
                input.Schema, input.Batches.Numbered().SelectMany(part => Split(part.Rows, part.FirstRow - 1)));

        private IEnumerable<Batch> Split(Batch batch, long firstRow)
        {
            for (int start = 0, count; start < batch.RowCount; start += count)
            {
                count = (int)Math.Min(timeline.RowsAlike(firstRow + start), batch.RowCount - start);
                moment.Value = timeline.MomentOf(firstRow + start);
                yield return batch.Slice(start, count);
            }
        }
    }
}

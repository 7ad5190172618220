using LakeEtl.Commands.Timing;

namespace LakeEtl.Commands.Rows;

/// <summary>A cmdlet that adds a step to the plan.</summary>
public abstract class TransformCmdlet : RowInputCmdlet
{
    [Parameter]
    public virtual SwitchParameter AsFrame { get; set; }

    private protected override bool PassesRowsOn => true;

    /// <summary>Whether the step gives more or fewer rows than it takes.</summary>
    private protected virtual bool ChangesRowCount => false;

    /// <summary>
    /// Steps after <see cref="Transform"/> that pick or repeat rows, and may hold them back to do so.
    /// </summary>
    private protected virtual IEnumerable<Func<Frame, Frame>> LaterSteps => [];

    private protected abstract Frame Transform(Frame input);

    private protected sealed override void End(Frame input)
    {
        if (!PassesRowsOn)
        {
            (Timeline, Upstream) = (null, new());
        }

        Frame plan =
            Turns.Settle(ChangesRowCount ? Retimed(Transform, input, RetimedFrame.Around) : Create(Transform, input));
        foreach (Func<Frame, Frame> step in LaterSteps)
        {
            plan = Retimed(step, plan, CarriedMoments.Around);
        }

        WriteFrame(plan, AsFrame, mayPassPlan: PassesRowsOn || !Turns.MustEndBefore(input, this));
    }

    private Frame Retimed(Func<Frame, Frame> step, Frame input, Retiming retime)
    {
        if (Timeline is null)
        {
            return Create(step, input);
        }

        (Frame plan, Timeline) = retime(timed => Create(step, timed), input, Timeline);
        return plan;
    }

    private Frame Create(Func<Frame, Frame> create, Frame input)
    {
        Frame step = create(input);
        step.Origin ??= Observer;
        return step;
    }
}

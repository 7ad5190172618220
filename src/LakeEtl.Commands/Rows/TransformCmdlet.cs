using LakeEtl.Commands.Timing;

namespace LakeEtl.Commands.Rows;

/// <summary>A cmdlet that adds a step to the plan.</summary>
public abstract class TransformCmdlet : RowInputCmdlet
{
    [Parameter]
    public SwitchParameter AsFrame { get; set; }

    private protected override bool PassesRowsOn => true;

    /// <summary>Whether the step gives more or fewer rows than it takes.</summary>
    private protected virtual bool ChangesRowCount => false;

    private protected abstract Frame Transform(Frame input);

    private protected sealed override void End(Frame input)
    {
        if (!PassesRowsOn)
        {
            (Timeline, Upstream) = (null, new());
        }

        if (Timeline is null || !ChangesRowCount)
        {
            WriteFrame(Turns.Settle(CreateStep(input)), AsFrame);
            return;
        }

        var retimed = RetimedFrame.Around(CreateStep, input, Timeline);
        Timeline = retimed.Timeline;
        WriteFrame(Turns.Settle(retimed), AsFrame);
    }

    private Frame CreateStep(Frame input)
    {
        Frame step = Transform(input);
        step.Origin = Observer;
        return step;
    }
}

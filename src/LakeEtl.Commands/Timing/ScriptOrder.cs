using LakeEtl.Commands.Effects;

namespace LakeEtl.Commands.Timing;

/// <summary>A step of a plan that runs script blocks.</summary>
internal interface IScriptStep
{
    ScriptOrder Order { get; set; }
}

/// <summary>Some script code, and what it takes to keep it in order with the code before it.</summary>
/// <param name="Code">The effects of the code itself.</param>
internal sealed record ScriptOrder(ScriptEffects Code)
{
    /// <summary>The code that ran while the plan's rows or paths arrived.</summary>
    public ScriptEffects Upstream { get; init; } = new();

    /// <summary>When the rows arrived, if a variable changed meanwhile.</summary>
    public RowTimeline? Timeline { get; init; }

    /// <summary>All the code that takes turns with this, itself included. Null where it takes none.</summary>
    public ScriptEffects? Company { get; init; }

    public static IEnumerable<StepFrame> StepsOf(Frame plan) => (plan as StepFrame)?.Steps() ?? [];

    public static ScriptEffects CodeOf(IEnumerable<StepFrame> steps) =>
        ScriptEffects.Of(steps.OfType<IScriptStep>().Select(step => step.Order.Code));

    /// <summary>
    /// Opens the code's input. The code that doesn't take turns with it runs ahead, which no script can tell as long as
    /// neither changes what the other reads. The rows fail if one does.
    /// </summary>
    public BatchStream OpenChecked(Frame input, Func<BatchStream> open, RunContext context)
    {
        if (Code.IsEmpty)
        {
            return open();
        }

        StepFrame[] steps = [.. StepsOf(input)];
        int inTurn = steps.TakeWhile(step => Company is not null && step.TakesTurns).Count();
        ScriptEffects beside = CodeOf(steps[..inTurn]);
        ScriptEffects ahead = CodeOf(steps[inTurn..]);
        IEnumerable<ValueUse> ownUses = ahead.ChangesAnything && !beside.ChangesOutside ? Code.Uses : [];
        StateSnapshot atStart = Snapshot(ownUses.Where(use => !beside.MayChange(use.Value)));
        BatchStream rows = open();
        return rows.Derive(rows.Schema, Checked());

        IEnumerable<Batch> Checked()
        {
            ScriptEffects earlier = ScriptEffects.Of(Upstream, ahead);
            StateSnapshot? atFirstRow = null;
            foreach (Batch batch in rows.Batches)
            {
                if (atFirstRow is null)
                {
                    atStart.Verify(Code, ahead, TimingErrors.ChangedTooEarly, context);
                    atFirstRow = Snapshot(Code.ChangesAnything ? UsesAtRisk(earlier, steps[inTurn..]) : []);
                }

                yield return batch;
            }

            atFirstRow?.Verify(earlier, Code, TimingErrors.ChangedTooLate, context);
        }
    }

    // A filter is still running while its rows go on, and may change its own variables.
    private static IEnumerable<ValueUse> UsesAtRisk(ScriptEffects earlier, StepFrame[] ahead)
    {
        ScriptEffects running = CodeOf(ahead.OfType<FilterFrame>());
        return earlier.Uses.Where(use =>
            !use.OnlyAddsTo && !earlier.StartsAfresh(use.Value) && !running.MayChange(use.Value));
    }

    private StateSnapshot Snapshot(IEnumerable<ValueUse> uses) =>
        new(uses.Where(use => Timeline?.History.Replays(use.Value) != true), isReplayed: _ => false);
}

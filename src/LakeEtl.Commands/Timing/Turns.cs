using LakeEtl.Commands.Effects;

namespace LakeEtl.Commands.Timing;

/// <summary>
/// PowerShell takes each row through all script blocks before it starts the next. A plan's steps run ahead of each
/// other, so those whose blocks may share anything are made to take turns, one row at a time.
/// </summary>
internal static class Turns
{
    /// <summary>
    /// The plan as the input of later code, and that code's order with the steps that it takes turns with.
    /// </summary>
    public static (Frame Input, ScriptOrder Order) Arrange(Frame plan, ScriptOrder later)
    {
        List<StepFrame> steps = later.Code.IsEmpty ? [] : [.. ScriptOrder.StepsOf(plan).Reverse()];
        for (int start = FirstSharing(steps, later.Code, 0); start >= 0;)
        {
            var untyped = new HashSet<string>(ColumnNames.Comparer);
            int barrier = steps.FindIndex(start, step => !step.CanTakeTurns(untyped));
            if (barrier < 0)
            {
                return InTurns(steps[start..], later);
            }

            start = FirstSharing(steps, later.Code, barrier + 1);
        }

        return (Settle(plan), later);
    }

    /// <summary>The plan with its turns ended, so that every column has its type.</summary>
    public static Frame Settle(Frame plan)
    {
        bool isOpen =
            ScriptOrder.StepsOf(plan).TakeWhile(step => step is not SettledFrame).Any(step => step.TakesTurns);
        return isOpen ? new SettledFrame(plan) { Origin = plan.Origin } : plan;
    }

    /// <summary>
    /// Whether a cmdlet that collects its rows must run its input now. The code after it is to see all that the input's
    /// code has changed, but as part of one plan it would look at its variables first.
    /// </summary>
    public static bool MustEndBefore(Frame input, PSCmdlet collector)
    {
        ScriptEffects earlier = ScriptOrder.CodeOf(ScriptOrder.StepsOf(input));
        return earlier.ChangesAnything
            && PipelineCode.After(collector) is { IsEmpty: false } later
            && earlier.SharesWith(later);
    }

    /// <summary>
    /// Whether a cmdlet's blocks, which would run as each object arrives, must wait for the plan instead, since only
    /// there can they take turns with the later code.
    /// </summary>
    /// <param name="inDoubt">
    /// Whether to wait also where the two share no variable, but might share a file or a service.
    /// </param>
    public static bool AreNeededBy(ScriptEffects own, ScriptEffects earlier, ScriptEffects later, bool inDoubt)
    {
        // A variable that is only assigned can be shown again for each row. A change inside an object can't.
        WatchedValue[] read = [.. own.Uses.Select(use => use.Value)];
        bool sharesVariables = later.MayChange(read.Where(value => !earlier.StartsAfresh(value)))
            || own.MayChangeInside(later.Uses.Select(use => use.Value));
        bool sharesOutside = inDoubt && own.SharesOutsideWith(later) && !own.SharesOutsideWith(earlier);
        return (sharesVariables || sharesOutside) && !earlier.MayChangeInside(read) && !IsReadEarlier(own, earlier);
    }

    private static bool IsReadEarlier(ScriptEffects own, ScriptEffects earlier) =>
        own.MayChange(earlier.Uses.Where(use => use.Repeats).Select(use => use.Value));

    /// <summary>
    /// The first step that shares with the code, or the first of those that already take turns with that one.
    /// </summary>
    private static int FirstSharing(List<StepFrame> steps, ScriptEffects later, int from)
    {
        int first = steps.FindIndex(from, step => step is IScriptStep script && script.Order.Code.SharesWith(later));
        while (first > from && steps[first].TakesTurns && steps[first - 1].TakesTurns)
        {
            first--;
        }

        return first;
    }

    private static (Frame, ScriptOrder) InTurns(List<StepFrame> steps, ScriptOrder later)
    {
        var company = ScriptEffects.Of(ScriptOrder.CodeOf(steps), later.Code);
        Frame plan = steps[0].Input;
        foreach (StepFrame step in steps.Where(step => step is not SettledFrame))
        {
            plan = step.InTurnsOver(plan);
            if (plan is IScriptStep script)
            {
                script.Order = script.Order with { Company = company };
            }
        }

        return (plan, later with { Company = company });
    }
}

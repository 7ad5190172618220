using System.Collections.ObjectModel;
using System.Management.Automation.Runspaces;
using LakeEtl.Commands.Effects;
using LakeEtl.Commands.Timing;
using LakeEtl.Commands.Transforms;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Commands.Expressions;

/// <summary>
/// A script block that a step applies to each row: as an expression, or by running it with the row as <c>$_</c>.
/// </summary>
internal abstract class RowScript(ScriptBlock block, PSCmdlet cmdlet)
{
    private readonly Runspace _home = Runspace.DefaultRunspace;
    private KeptVariables? _kept;
    private BlockSetting _setting = new(IsSteady: _ => false, SetsMatches: true);
    private Expression? _inPipeline;

    public ScriptBlock Block => block;

    public ScriptEffects Code => field ??= PipelineCode.Of(block, cmdlet);

    /// <summary>The cmdlet that was given the block.</summary>
    public string Command { get; } = cmdlet.MyInvocation.MyCommand.Name;

    /// <summary>Names the block at the start of a sentence.</summary>
    public abstract string Subject { get; }

    protected bool KeepsVariables => _kept is { IsEmpty: false };

    /// <summary>Call it before the block becomes part of a frame, which may be opened after its pipeline.</summary>
    /// <param name="beside">The code that runs on each row along with the block, the block's own included.</param>
    public void Prepare(ScriptEffects beside, RowTimeline? timeline)
    {
        _kept = new KeptVariables(block, Code);
        _setting = timeline is null
            ? BlockSetting.Among(beside)
            : BlockSetting.Among(beside) with { IsSteady = _ => false };
        _inPipeline = ScriptTranslator.Translate(block, _setting);
    }

    /// <summary>The block with its variables' present values.</summary>
    /// <param name="isLate">Whether the block's pipeline has ended.</param>
    /// <param name="company">The code that it takes turns with, if any.</param>
    public Expression ToExpression(bool isLate, ScriptEffects? company = null)
    {
        if (Runspace.DefaultRunspace != _home || (!isLate && company is null))
        {
            return _inPipeline!;
        }

        BlockSetting among = BlockSetting.Among(company ?? Code);
        var setting = new BlockSetting(
            variable => _setting.IsSteady(variable) && among.IsSteady(variable),
            _setting.SetsMatches || among.SetsMatches);
        return ScriptTranslator.Translate(block, isLate ? setting with { Kept = [.. _kept!.Now()] } : setting);
    }

    public void RequireOwnRunspace()
    {
        if (Runspace.DefaultRunspace != _home)
        {
            throw TransformErrors.ScriptFailed.With(
                $"{Subject} can only run in the runspace that made it. "
                + $"Call {Command} inside the job or parallel block.");
        }
    }

    /// <summary>Runs it in a scope of its own.</summary>
    /// <exception cref="RuntimeException">Any error in the block, terminating or not.</exception>
    protected Collection<PSObject> Invoke(object row, bool isLate)
    {
        // Otherwise a failed statement would print an error and leave a null.
        List<PSVariable> variables = [new("_", row), new("ErrorActionPreference", ActionPreference.Stop)];
        if (isLate)
        {
            variables.InsertRange(0, _kept?.Now() ?? []);
        }

        return block.InvokeWithContext(null, variables);
    }
}

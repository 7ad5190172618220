using LakeEtl.Commands.Effects;
using LakeEtl.Commands.Expressions;
using LakeEtl.Commands.Rows;
using LakeEtl.Commands.Timing;

namespace LakeEtl.Commands.Transforms;

/// <summary>A script block that says whether a row passes.</summary>
/// <param name="stopsAtErrors">Otherwise an error that doesn't terminate is written, as Where-Object does it.</param>
internal sealed class ConditionScript(ScriptBlock block, PSCmdlet cmdlet, bool stopsAtErrors) : RowScript(block, cmdlet)
{
    private const int ShownCharacters = 200;

    private readonly PSCmdlet _cmdlet = cmdlet;
    private ConditionFailures? _failures;
    private bool? _setsVariables;
    private bool _hasLostRow;

    public override string Subject => "The condition";

    public static void RefuseAssignment(ScriptBlock condition)
    {
        if (ScriptSyntax
            .NodesOf(condition)
            .Where(ScriptSyntax.AssignsToPart)
            .Select(ScriptSyntax.RootOf)
            .Any(ScriptSyntax.IsRow))
        {
            throw CommandErrors.InvalidArgument.With(
                "The condition assigns to a column. Compare with -eq, or change it with Add-LakeColumn -Force.");
        }
    }

    /// <summary>Runs the block for a row of a batch, with the variables as they were when that row arrived.</summary>
    /// <param name="takesTurns">
    /// Whether other code reads what the block assigns, also after its pipeline has ended.
    /// </param>
    public RowJudge JudgeFor(LakeSchema schema, RowTimeline? timeline, Func<bool> isLate, bool takesTurns = false)
    {
        RequireOwnRunspace();
        var maker = new RowMaker(schema);
        return (batch, row, position) =>
        {
            using VariableReplay? replay = timeline is null ? null : new VariableReplay(timeline);
            replay?.ShowRow(position);
            return Passes(maker.Make(batch.Columns, row), isLate(), takesTurns);
        };
    }

    /// <param name="isLate">Whether the block's pipeline has ended.</param>
    public bool Passes(object row, bool isLate, bool takesTurns = false)
    {
        try
        {
            bool needsOwnScope = isLate && (KeepsVariables || !takesTurns);
            return LanguagePrimitives.IsTrue(
                needsOwnScope ? Invoke(row, isLate) : RunInPlace(row, stopsAtErrors || isLate));
        }
        catch (RuntimeException error) when (error is not PipelineStoppedException)
        {
            throw Failure(row, error.ErrorRecord, error);
        }
    }

    private static LakeException Failure(object row, ErrorRecord error, Exception cause)
    {
        // A source may have skipped rows, so this one's number is not known.
        string text = Arguments.ToText(row);
        string shown = text.Length > ShownCharacters ? $"{text[..ShownCharacters]}..." : text;
        return TransformErrors.ScriptFailed.With($"The condition failed for the row {shown}. {error}", cause);
    }

    private object? RunInPlace(object row, bool stops)
    {
        if (!ScriptInternals.CanInvokeInPlace)
        {
            return SetsVariablesForOthers ? throw TimingErrors.CannotKeepOrder(Command) : Invoke(row, isLate: false);
        }

        _failures ??= new ConditionFailures(Block, Code.Functions, _cmdlet);
        object? newest = _failures.Newest;
        object? result = stops
            ? ScriptInternals.AsInsideTry(_cmdlet, () => ScriptInternals.InvokeInPlace(Block, row))
            : ScriptInternals.InvokeInPlace(Block, row);
        if (!_hasLostRow && _failures.After(newest) is { } error)
        {
            LakeException failure = Failure(row, error, error.Exception);
            _hasLostRow = stops ? throw failure : true;
            FailedReads.ReportLostRow(_cmdlet, failure);
        }

        return result;
    }

    private bool SetsVariablesForOthers => _setsVariables ??= Code.Assignments.Exists(assignment =>
        !assignment.Value.IsNamed(ScriptEffects.Matches) || PipelineCode.After(_cmdlet).Reads(ScriptEffects.Matches));
}

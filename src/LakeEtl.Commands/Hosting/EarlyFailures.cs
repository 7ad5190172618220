using System.Management.Automation.Language;
using System.Management.Automation.Runspaces;

namespace LakeEtl.Commands;

/// <summary>
/// Reads that failed in a pipeline before its target existed. In <c>$(foreach ...) | Export-SynapseTable</c>,
/// PowerShell runs the whole loop before it makes any command of the pipeline.
/// </summary>
internal sealed class EarlyFailures
{
    private const int MostKept = 16;

    private readonly List<Failure> _failures = [];
    private (long HistoryId, string Message)? _unplaced;

    /// <summary>For a failure that nothing catches.</summary>
    /// <param name="callers">The statement that it ends, and then where each running script stands.</param>
    public static void Note(PSCmdlet read, string message, IScriptExtent[] callers, bool endsStatement)
    {
        string preference = $"{read.GetVariableValue("ErrorActionPreference")}";
        bool endsScript = endsStatement && preference.Equals("Stop", StringComparison.OrdinalIgnoreCase);
        if (Runspace.DefaultRunspace is null || endsScript)
        {
            return;
        }

        List<Failure> failures = PerRunspace.Get<EarlyFailures>()._failures;
        failures.Add(new Failure(message, read.MyInvocation.HistoryId, callers, endsStatement)
        {
            Command = PipelineInternals.PositionOf(read),
        });
        failures.RemoveRange(0, Math.Max(failures.Count - MostKept, 0));
    }

    /// <summary>For a failure whose place can't be known. It counts for the rest of the script.</summary>
    public static void NoteAnywhere(PSCmdlet read, string message)
    {
        if (Runspace.DefaultRunspace is not null)
        {
            PerRunspace.Get<EarlyFailures>()._unplaced = (read.MyInvocation.HistoryId, message);
        }
    }

    /// <summary>
    /// The first failure inside the target's own pipeline. They are then forgotten, since a loop runs it again.
    /// </summary>
    public static string? Claim(PSCmdlet target)
    {
        EarlyFailures known = Runspace.DefaultRunspace is null ? new() : PerRunspace.Get<EarlyFailures>();
        if (known._unplaced?.HistoryId == target.MyInvocation.HistoryId)
        {
            return known._unplaced.Value.Message;
        }

        List<Failure> failures = known._failures;
        if (failures.Count == 0 || PipelineInternals.PositionOf(target) is not { } position)
        {
            return null;
        }

        string script = position.StartScriptPosition.GetFullScript();
        List<Failure> near =
            failures.FindAll(failure => failure.HistoryId == target.MyInvocation.HistoryId && failure.IsIn(script));
        if (near.Count == 0 || PipelineInternals.SyntaxOfPipeline(target) is not { } pipeline)
        {
            return null;
        }

        // A checkpoint is a read too, and its own failure is for the targets around it.
        List<Failure> inside = near.FindAll(failure => failure.LetsRun(pipeline, script) && !failure.IsAt(position));
        failures.RemoveAll(inside.Contains);
        return inside.FirstOrDefault()?.Message;
    }

    /// <param name="Callers">Where each running script stood, the innermost first.</param>
    private sealed record Failure(string Message, long HistoryId, IScriptExtent[] Callers, bool EndsStatement)
    {
        /// <summary>Where the command that failed is written.</summary>
        public IScriptExtent? Command { get; init; }

        public bool IsAt(IScriptExtent place) =>
            Command?.StartOffset == place.StartOffset && Command.Text == place.Text;

        public bool IsIn(string script) => Array.Exists(Callers, place => ErrorPath.IsOf(place, script));

        /// <summary>Whether it happened inside the pipeline, and ended only a statement within it.</summary>
        public bool LetsRun(Ast pipeline, string script)
        {
            Ast statement = ErrorPath.StatementOf(pipeline);
            IEnumerable<IScriptExtent> goingOn = Callers.Skip(EndsStatement ? 1 : 0);
            if (goingOn.Any(place => ErrorPath.IsOf(place, script) && ErrorPath.Holds(statement, place)))
            {
                return true;
            }

            return ErrorPath.IsOf(Callers[0], script)
                && pipeline.Find(IsBlockAroundIt, searchNestedScriptBlocks: true) is not null;

            bool IsBlockAroundIt(Ast node) =>
                node is StatementBlockAst or NamedBlockAst && ErrorPath.Holds(node, Callers[0]);
        }
    }
}

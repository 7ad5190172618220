using System.Management.Automation.Language;
using System.Management.Automation.Runspaces;

namespace LakeEtl.Commands;

/// <summary>Follows an error out through the running scripts, to find the statement that it will end.</summary>
internal static class ErrorPath
{
    /// <summary>That statement, then where its callers stand. Null if something may catch the error.</summary>
    public static IScriptExtent[]? Follow(PSCmdlet cmdlet, Exception error)
    {
        CallStackFrame[] frames = CallStack();
        IScriptExtent[] places = Array.ConvertAll(frames, frame => frame.Position);
        if (!PipelineInternals.IsInsideTry(cmdlet))
        {
            return places;
        }

        IScriptExtent[]? end = null;
        for (int i = 0; i < frames.Length; i++)
        {
            foreach (Ast node in NodesAround(frames[i]))
            {
                TryStatementAst? guard = node.Parent is TryStatementAst parent && parent.Body == node ? parent : null;
                if (HasTrap(node) || guard?.CatchClauses.Any(clause => MayCatch(clause, error)) == true)
                {
                    return null;
                }

                end = guard is null ? end : [guard.Extent, .. places[(i + 1)..]];
            }
        }

        return end;
    }

    /// <summary>The running scripts, the innermost first.</summary>
    public static CallStackFrame[] CallStack() => [.. Runspace.DefaultRunspace?.Debugger?.GetCallStack() ?? []];

    /// <summary>Where each running script stands, the innermost first.</summary>
    public static IScriptExtent[] RunningPlaces() => Array.ConvertAll(CallStack(), frame => frame.Position);

    public static bool HasTrap(Ast node) =>
        node is StatementBlockAst { Traps.Count: > 0 } or NamedBlockAst { Traps.Count: > 0 };

    public static bool Holds(Ast node, IScriptExtent place) =>
        node.Extent.StartOffset <= place.StartOffset && place.EndOffset <= node.Extent.EndOffset;

    public static bool IsOf(IScriptExtent place, string script) => place.StartScriptPosition.GetFullScript() == script;

    /// <summary>In <c>$result = (...) | Export-SynapseTable</c>, the script stands at the whole assignment.</summary>
    public static Ast StatementOf(Ast node) =>
        node.Parent is PipelineAst or AssignmentStatementAst or ReturnStatementAst or CommandBaseAst or ExpressionAst
            ? StatementOf(node.Parent)
            : node;

    /// <summary>From the inside out, as far as the frame's own script block.</summary>
    private static IEnumerable<Ast> NodesAround(CallStackFrame frame)
    {
        Ast? script = PipelineInternals.ScriptOf(frame)?.Ast;
        Ast? node = script?.FindAll(part => Holds(part, frame.Position), searchNestedScriptBlocks: true)
            .LastOrDefault();
        for (; node is not (null or ScriptBlockAst); node = node.Parent)
        {
            yield return node;
        }
    }

    private static bool MayCatch(CatchClauseAst clause, Exception error) =>
        clause.IsCatchAll
        || clause.CatchTypes.Any(caught => caught.TypeName.GetReflectionType() is not { } type || Fits(type, error));

    // PowerShell wraps the error in types of its own, and also looks at what the error wraps.
    private static bool Fits(Type type, Exception error) =>
        type.IsAssignableFrom(typeof(RuntimeException))
        || type.IsAssignableTo(typeof(RuntimeException))
        || type.IsInstanceOfType(error)
        || (error.InnerException is { } inner && Fits(type, inner));
}

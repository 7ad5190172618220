using System.Collections;
using System.Management.Automation.Language;
using System.Management.Automation.Runspaces;

namespace LakeEtl.Commands.Warehouses;

/// <summary>
/// The variables at the start of a load's pipeline. In <c>$rows | Select-Object id | Export-SynapseTable</c> the load
/// gets new objects, and only the variable still knows which table they are from.
/// </summary>
internal static class PipedVariables
{
    public static IEnumerable<TableRead> TablesRead(PSCmdlet load)
    {
        string? statement = Runspace.DefaultRunspace?.Debugger?.GetCallStack().FirstOrDefault()?.Position?.Text;
        if (statement is null || !load.MyInvocation.ExpectingInput)
        {
            return [];
        }

        string command = load.MyInvocation.InvocationName;
        return Parser.ParseInput(statement, out _, out _)
            .FindAll(node => node is PipelineAst, searchNestedScriptBlocks: false)
            .Select(node => ((PipelineAst)node).PipelineElements)
            .Where(elements => elements.OfType<CommandAst>().Any(element => element.GetCommandName() == command))
            .SelectMany(elements => elements.Take(1).OfType<CommandExpressionAst>())
            .SelectMany(source => source.FindAll(IsPlainVariable, searchNestedScriptBlocks: false))
            .Select(node => load.SessionState.PSVariable.Get(((VariableExpressionAst)node).VariablePath.UserPath)?.Value)
            .SelectMany(ReadsOf);
    }

    private static bool IsPlainVariable(Ast node) => node is VariableExpressionAst { VariablePath.IsVariable: true };

    // The first row stands for all, since a long list may be piped into a load many times.
    private static TableRead[] ReadsOf(object? value) => (value as LakeRow ?? Arguments.Unwrap(value)) switch
    {
        LakeRow row => row.TablesRead as TableRead[] ?? [],
        IList and [LakeRow first, ..] => ReadsOf(first),
        _ => [],
    };
}

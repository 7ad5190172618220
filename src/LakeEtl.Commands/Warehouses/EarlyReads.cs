using System.Collections;
using System.Management.Automation.Language;
using System.Runtime.CompilerServices;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Commands.Warehouses;

/// <summary>
/// The reads behind an expression at the start of a load's pipeline: a variable, or commands in parentheses. They end
/// before the load exists, and in <c>$rows | Select-Object id | Export-SynapseTable</c> it gets only new objects.
/// </summary>
internal sealed class EarlyReads
{
    private static readonly ConditionalWeakTable<string, Ast> Scripts = [];

    private readonly Dictionary<string, (TableRead Read, IScriptExtent[] Callers)> _latestByTable = [];

    /// <summary>Call it when the rows of these reads go to the script.</summary>
    public static void Note(TableRead[] reads)
    {
        // A load that has begun hears of them itself, and they must not count again when a loop repeats it.
        foreach (TableRead read in reads.Where(read => !TableWatch.IsBeingReplaced(read.Table)))
        {
            PerRunspace.Get<EarlyReads>()._latestByTable[read.Table] = (read.Copy(), ErrorPath.RunningPlaces());
        }
    }

    public static IEnumerable<TableRead> Claim(PSCmdlet load, string table)
    {
        string? script = load.MyInvocation.ExpectingInput
            ? ErrorPath.RunningPlaces().FirstOrDefault()?.StartScriptPosition.GetFullScript()
            : null;
        if (script is null || PipelineOf(load, script) is not { PipelineElements: [CommandExpressionAst source, ..] })
        {
            return [];
        }

        List<TableRead> reads =
        [
            .. source.FindAll(IsPlainVariable, searchNestedScriptBlocks: false)
                .Select(node => load.SessionState.PSVariable.Get(((VariableExpressionAst)node).VariablePath.UserPath))
                .SelectMany(variable => ReadsOf(variable?.Value)),
        ];

        // While parentheses run, the script stands at their whole statement.
        Ast statement = ErrorPath.StatementOf(source);
        var latest = PerRunspace.Get<EarlyReads>()._latestByTable;
        if (latest.TryGetValue(table, out var last)
            && last.Callers.Any(place => ErrorPath.IsOf(place, script) && ErrorPath.Holds(statement, place)))
        {
            latest.Remove(table);
            reads.Add(last.Read);
        }

        return reads;
    }

    private static PipelineAst? PipelineOf(PSCmdlet load, string script)
    {
        Ast whole = Scripts.GetValue(script, text => Parser.ParseInput(text, out _, out _));
        return whole.Find(IsTheLoad, searchNestedScriptBlocks: true)?.Parent as PipelineAst;

        bool IsTheLoad(Ast node) => node is CommandAst
            && node.Extent.StartLineNumber == load.MyInvocation.ScriptLineNumber
            && node.Extent.StartColumnNumber == load.MyInvocation.OffsetInLine;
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

using System.Collections;
using System.Collections.ObjectModel;
using System.Management.Automation.Language;
using System.Runtime.CompilerServices;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Commands.Warehouses;

/// <summary>
/// The reads that feed a load but end before it exists: those behind a variable or parentheses at the start of its
/// pipeline, and those in a pipeline that feeds the function in which it stands. In
/// <c>$rows | Select-Object id | Export-SynapseTable</c> the load gets only new objects, which don't tell.
/// </summary>
internal sealed class EarlyReads
{
    private const int MostRemembered = 64;

    private static readonly ConditionalWeakTable<string, Ast> Scripts = [];

    /// <summary>The latest read of each table from each place, the oldest first.</summary>
    private readonly List<NotedRead> _noted = [];

    /// <summary>Call it when the rows of these reads go to the script.</summary>
    public static void Note(PSCmdlet reader, TableRead[] reads)
    {
        // A load that has begun hears of them itself, and they must not count again when a loop repeats it.
        foreach (TableRead read in reads.Where(read => !TableWatch.IsBeingReplaced(read.Table)))
        {
            CallStackFrame[] frames = ErrorPath.CallStack();
            IScriptExtent[] places = Array.ConvertAll(frames, frame => frame.Position);
            Call[] calls = [Call.Of(reader.MyInvocation), .. frames.Select(frame => Call.Of(frame.InvocationInfo))];
            List<NotedRead> noted = PerRunspace.Get<EarlyReads>()._noted;
            noted.RemoveAll(old => old.Read.Table == read.Table && old.Calls.SequenceEqual(calls));
            noted.Add(new NotedRead(read, read.Copy(), places, calls));
            noted.RemoveRange(0, Math.Max(noted.Count - MostRemembered, 0));
        }
    }

    /// <param name="table">Null for any table. The reads then stay for a load to claim too.</param>
    public static List<TableRead> Claim(PSCmdlet load, string? table)
    {
        CallStackFrame[] frames = ErrorPath.CallStack();
        List<TableRead> reads = [];
        if (frames is [var own, ..] && FedCommand(load.MyInvocation, own) is { } command && HasSource(command))
        {
            reads.AddRange(ReadsInVariables(command, load.SessionState));
            reads.AddRange(TakeLatest(command, table).Select(noted => noted.Unmoved));
        }

        foreach ((CallStackFrame function, CallStackFrame caller) in frames.Zip(frames.Skip(1)))
        {
            if (FedCommand(function.InvocationInfo, caller) is { } call)
            {
                ScriptBlock? script = PipelineInternals.ScriptOf(caller);
                SessionState? session = script is null ? null : PipelineInternals.SessionOf(script);
                reads.AddRange(ReadsInVariables(call, session ?? load.SessionState));

                // What the function itself does to the table before its load is no conflict.
                reads.AddRange(TakeLatest(call, table).Select(noted => noted.Read));
            }
        }

        return reads;
    }

    /// <summary>The command in its caller's script, if a pipeline gives it input.</summary>
    private static Ast? FedCommand(InvocationInfo? invocation, CallStackFrame caller)
    {
        if (invocation is not { ExpectingInput: true }
            || caller.Position.StartScriptPosition.GetFullScript() is not { } script)
        {
            return null;
        }

        Ast whole = Scripts.GetValue(script, text => Parser.ParseInput(text, out _, out _));
        return whole.Find(Call.Of(invocation).IsAt, searchNestedScriptBlocks: true);
    }

    private static ReadOnlyCollection<CommandBaseAst> PipelineOf(Ast command) =>
        ((PipelineAst)command.Parent).PipelineElements;

    private static bool HasSource(Ast command) => PipelineOf(command)[0] is CommandExpressionAst;

    private static IEnumerable<TableRead> ReadsInVariables(Ast command, SessionState session) => HasSource(command)
        ? PipelineOf(command)[0].FindAll(IsPlainVariable, searchNestedScriptBlocks: false)
            .Select(node => session.PSVariable.Get(((VariableExpressionAst)node).VariablePath.UserPath))
            .SelectMany(variable => ReadsOf(variable?.Value))
        : [];

    /// <summary>The last read of the table in the command's statement, other than in or after the command.</summary>
    private static IEnumerable<NotedRead> TakeLatest(Ast command, string? table)
    {
        // While parentheses or a pipeline run, the script stands at their whole statement.
        Ast statement = ErrorPath.StatementOf(command);
        string script = command.Extent.StartScriptPosition.GetFullScript();
        Ast[] rest = [.. PipelineOf(command).SkipWhile(element => element != command)];
        List<NotedRead> noted = PerRunspace.Get<EarlyReads>()._noted;
        List<NotedRead> feeding = noted.FindAll(Feeds);
        noted.RemoveAll(each => table is not null && feeding.Contains(each));
        return feeding.GroupBy(each => each.Read.Table).Select(ofTable => ofTable.Last());

        bool Feeds(NotedRead each) => (table is null || each.Read.Table == table)
            && each.Places.Any(place => ErrorPath.IsOf(place, script) && ErrorPath.Holds(statement, place))
            && !each.Calls.Any(IsInRest);

        bool IsInRest(Call call) =>
            rest.Any(element => element.Find(call.IsAt, searchNestedScriptBlocks: true) is not null);
    }

    private static bool IsPlainVariable(Ast node) => node is VariableExpressionAst { VariablePath.IsVariable: true };

    // The first row stands for all, since a long list may be piped into a load many times.
    private static TableRead[] ReadsOf(object? value) => (value as LakeRow ?? Arguments.Unwrap(value)) switch
    {
        LakeRow row => row.TablesRead as TableRead[] ?? [],
        IList and [LakeRow first, ..] => ReadsOf(first),
        _ => [],
    };

    /// <param name="Unmoved">A copy of the read, which the script's own changes don't move on.</param>
    /// <param name="Places">Where each running script stood.</param>
    /// <param name="Calls">The command that read, and those that had called it.</param>
    private sealed record NotedRead(TableRead Read, TableRead Unmoved, IScriptExtent[] Places, Call[] Calls);

    /// <summary>Where a command stands in its script.</summary>
    private sealed record Call(int LineNumber, int Column, string? Line)
    {
        public static Call Of(InvocationInfo? invocation) =>
            new(invocation?.ScriptLineNumber ?? 0, invocation?.OffsetInLine ?? 0, invocation?.Line);

        public bool IsAt(Ast node) => node is CommandAst { Parent: PipelineAst }
            && node.Extent.StartLineNumber == LineNumber
            && node.Extent.StartColumnNumber == Column
            && node.Extent.StartScriptPosition.Line == Line;
    }
}

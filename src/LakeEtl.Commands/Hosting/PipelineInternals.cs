using System.Management.Automation.Language;
using System.Runtime.ExceptionServices;
using static LakeEtl.Commands.PrivateMembers;

namespace LakeEtl.Commands;

/// <summary>The facts about a running pipeline that PowerShell knows but does not publish.</summary>
internal static class PipelineInternals
{
    /// <summary>Whether the commands around a cmdlet can be seen. If not, none are listed.</summary>
    public static bool ShowsCommands => Pipelines.AreAllFound;

    /// <summary>Whether an error can be followed to the statement that it ends.</summary>
    public static bool ShowsErrors => Errors.AreAllFound;

    /// <summary>
    /// The next command of the same pipeline, provided that it receives nothing but the cmdlet's output.
    /// </summary>
    public static object? NextCommand(PSCmdlet cmdlet)
    {
        object runtime = cmdlet.CommandRuntime;
        object? output = Pipelines.OutputPipe.Of(runtime);
        object? next = Pipelines.Receiver.Of(output);
        bool isDirect = Neighbours.AreAllFound
            && next is not null
            && Pipelines.Pipeline.Of(runtime) == Pipelines.Pipeline.Of(Pipelines.Runtime.Of(next))
            && !Array.Exists(Neighbours.MessagePipes, pipe => pipe.Of(runtime) == output);
        return isDirect ? Neighbours.Command.Of(next) : null;
    }

    /// <summary>The commands before the cmdlet in its pipeline, the nearest first.</summary>
    public static IEnumerable<InvocationInfo> SendersOf(PSCmdlet cmdlet)
    {
        object? pipeline = ShowsCommands ? Pipelines.Pipeline.Of(cmdlet.CommandRuntime) : null;
        return (Pipelines.Commands.Of(pipeline) as IEnumerable<object> ?? [])
            .Select(Pipelines.Runtime.Of)
            .TakeWhile(runtime => runtime != cmdlet.CommandRuntime)
            .Select(Pipelines.Invocation.Of)
            .OfType<InvocationInfo>()
            .Reverse();
    }

    /// <summary>The commands that the cmdlet's output flows to, also beyond the blocks around it.</summary>
    public static IEnumerable<InvocationInfo> ReceiversOf(PSCmdlet cmdlet)
    {
        var seen = new HashSet<object>();
        object? runtime = ShowsCommands ? cmdlet.CommandRuntime : null;
        while (runtime is not null && seen.Add(runtime))
        {
            runtime = Pipelines.Runtime.Of(Pipelines.Receiver.Of(Pipelines.OutputPipe.Of(runtime)));
            if (Pipelines.Invocation.Of(runtime) is InvocationInfo invocation)
            {
                yield return invocation;
            }
        }
    }

    /// <summary>Whether an error would now meet a <c>try</c> or a <c>trap</c>.</summary>
    public static bool IsInsideTry(PSCmdlet cmdlet) =>
        Errors.IsInsideTry.Of(Errors.Context.Of(cmdlet.CommandRuntime)) is true;

    /// <summary>What ended the cmdlet's pipeline early, if anything did.</summary>
    public static Exception? FailureOfPipeline(PSCmdlet cmdlet) =>
        (Errors.FirstError.Of(Pipelines.Pipeline.Of(cmdlet.CommandRuntime)) as ExceptionDispatchInfo)?.SourceException;

    /// <summary>Where the cmdlet stands in its script.</summary>
    public static IScriptExtent? PositionOf(PSCmdlet cmdlet) =>
        Errors.Position.Of(cmdlet.MyInvocation) as IScriptExtent;

    /// <summary>The syntax of the cmdlet's pipeline, for which its script is parsed again.</summary>
    public static Ast? SyntaxOfPipeline(PSCmdlet cmdlet)
    {
        if (PositionOf(cmdlet) is not { } position)
        {
            return null;
        }

        Ast script = Parser.ParseInput(position.StartScriptPosition.GetFullScript() ?? "", out _, out _);
        return script.Find(IsTheCommand, searchNestedScriptBlocks: true)?.Parent;

        bool IsTheCommand(Ast node) => node is CommandAst && node.Extent.StartOffset == position.StartOffset;
    }

    /// <summary>The script block that a frame of the call stack is running.</summary>
    public static ScriptBlock? ScriptOf(CallStackFrame frame) =>
        Errors.Script.Of(Errors.Function.Of(frame)) as ScriptBlock;

    /// <summary>Whose variables a script block sees: those of the module or script that it was written in.</summary>
    public static SessionState? SessionOf(ScriptBlock script) => Pipelines.Session.Of(script) as SessionState;

    /// <summary>Lets a cmdlet write messages while a later one in its pipeline runs its plan.</summary>
    public static IDisposable? AllowToWrite(PSCmdlet cmdlet) =>
        Neighbours.AllowToWrite?.Invoke(cmdlet.CommandRuntime, [true]) as IDisposable;
}

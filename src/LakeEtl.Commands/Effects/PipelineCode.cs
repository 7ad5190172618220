using System.Collections;
using System.Management.Automation.Language;

namespace LakeEtl.Commands.Effects;

/// <summary>Finds the script blocks, functions and commands around a cmdlet, and gathers their effects.</summary>
internal sealed class PipelineCode(PSCmdlet cmdlet)
{
    private static readonly HashSet<string> VariableParameters = new(StringComparer.OrdinalIgnoreCase)
    {
        "OutVariable", "PipelineVariable", "ErrorVariable", "WarningVariable", "InformationVariable",
        "ov", "pv", "ev", "wv", "iv",
    };

    private readonly HashSet<(ScriptBlock, Repetition)> _scanned = [];
    private bool _changesUnderOtherName;

    public ScriptEffects Effects { get; } = new();

    /// <summary>The effects of one of the cmdlet's own script blocks.</summary>
    public static ScriptEffects Of(ScriptBlock block, PSCmdlet cmdlet)
    {
        var code = new PipelineCode(cmdlet);
        code.AddScript(block, KnownCode.GivesBlocksOwnScope(cmdlet.MyInvocation.MyCommand.Name), Repetition.All);
        return code.Finish();
    }

    /// <summary>The effects of the commands that run while the cmdlet's input arrives.</summary>
    public static ScriptEffects Before(PSCmdlet cmdlet)
    {
        var code = new PipelineCode(cmdlet);
        if (!PipelineInternals.ShowsCommands && cmdlet.MyInvocation.PipelinePosition > 1)
        {
            code.AddWholePipeline();
        }

        foreach (InvocationInfo command in PipelineInternals.SendersOf(cmdlet))
        {
            code.AddCommand(command, Repetition.ProcessBlockAndLoops);
            if (Collects(command))
            {
                break;
            }
        }

        return code.Finish();
    }

    /// <summary>The effects of the commands that run while the cmdlet writes its rows.</summary>
    public static ScriptEffects After(PSCmdlet cmdlet)
    {
        var code = new PipelineCode(cmdlet);
        code.Add(PipelineInternals.ShowsCommands ? CommandEffect.None : CommandEffect.ReachesEveryVariable);
        code.AddVariableParameters(cmdlet.MyInvocation);

        // Sort-Object runs its blocks only when it has all the rows.
        IEnumerable<InvocationInfo> receivers = PipelineInternals.ReceiversOf(cmdlet);
        foreach (InvocationInfo command in receivers.TakeWhile(command => command.MyCommand?.Name != "Sort-Object"))
        {
            code.AddCommand(command, Repetition.ProcessBlock);
            if (Collects(command))
            {
                break;
            }
        }

        return code.Finish();
    }

    public void Add(CommandEffect effect)
    {
        Effects.ReadsOutside |= effect >= CommandEffect.ReadsOutside;
        Effects.ChangesOutside |= effect >= CommandEffect.ChangesOutside;
        Effects.ReachesEveryVariable |= effect == CommandEffect.ReachesEveryVariable;
    }

    /// <summary>
    /// Scans the script's own function of that name, or else returns what the command is known to do.
    /// </summary>
    public CommandEffect AddCall(string name, SessionState session, bool hasOwnScope, Repetition repetition)
    {
        name = (ItemOf(session, $"Alias:{name}") as AliasInfo)?.Definition ?? name;
        if (ItemOf(session, $"Function:{name}") is FunctionInfo function && IsOwn(function, session))
        {
            AddFunction(function.ScriptBlock, hasOwnScope, repetition);
            return CommandEffect.None;
        }

        return KnownCode.EffectOf(name[(name.LastIndexOf('\\') + 1)..]);
    }

    public void AddFunction(ScriptBlock function, bool hasOwnScope, Repetition repetition)
    {
        Effects.Functions.Add(function);
        AddScript(function, hasOwnScope, repetition);
    }

    /// <summary>
    /// Notes the variable of a parameter such as <c>-PipelineVariable</c>. Other parameters set none.
    /// </summary>
    public void AddVariableParameter(string parameter, string variable, SessionState session)
    {
        if (VariableParameters.Contains(parameter))
        {
            var value = new WatchedVariable(session, variable.TrimStart('+'));
            Effects.Assignments.Add(new ValueAssignment(value, StartsAfresh: true));
        }
    }

    /// <summary>
    /// Notes that a parameter or a local variable is changed, which may stand for anything that the code names.
    /// </summary>
    public void NoteChangeUnderOtherName() => _changesUnderOtherName = true;

    // The provider finds a command without loading any module.
    private static object? ItemOf(SessionState session, string path) =>
        session.InvokeProvider.Item.Exists(path, force: false, literalPath: true)
            ? session.InvokeProvider.Item.Get([path], force: false, literalPath: true)[0].BaseObject
            : null;

    // Another module's functions see that module's variables.
    private static bool IsOwn(FunctionInfo function, SessionState session) =>
        function.Module is null || function.Module == session.Module;

    private static bool Collects(InvocationInfo command) =>
        command.MyCommand is CmdletInfo known ? KnownCode.Collects(known.Name) : HasNoProcessBlock(command);

    private static bool HasNoProcessBlock(InvocationInfo command) => ScriptOf(command)?.Ast switch
    {
        FunctionDefinitionAst function => !function.IsFilter && function.Body.ProcessBlock is null,
        ScriptBlockAst block => block.ProcessBlock is null,
        _ => false,
    };

    private static ScriptBlock? ScriptOf(InvocationInfo command) => command.MyCommand switch
    {
        FunctionInfo function => function.ScriptBlock,
        ScriptInfo block => block.ScriptBlock,
        ExternalScriptInfo file => file.ScriptBlock,
        _ => null,
    };

    private ScriptEffects Finish()
    {
        if (_changesUnderOtherName)
        {
            Effects.Touched.UnionWith(Effects.Uses.Select(use => use.Value.Root));
        }

        return Effects;
    }

    private void AddScript(ScriptBlock script, bool hasOwnScope, Repetition repetition)
    {
        if (_scanned.Add((script, repetition)))
        {
            SessionState session = PipelineInternals.SessionOf(script) ?? cmdlet.SessionState;
            new ScriptScan(this, script.Ast, session, hasOwnScope, repetition).Run();
        }
    }

    /// <summary>Where the running commands can't be seen, the pipeline's text has to stand for them.</summary>
    private void AddWholePipeline()
    {
        Ast? pipeline = PipelineInternals.SyntaxOfPipeline(cmdlet);
        if (pipeline is null)
        {
            Add(CommandEffect.ReachesEveryVariable);
            return;
        }

        new ScriptScan(this, pipeline, cmdlet.SessionState, hasOwnScope: false, Repetition.All).Run();
    }

    private void AddCommand(InvocationInfo command, Repetition repetition)
    {
        AddVariableParameters(command);
        string name = command.MyCommand?.Name ?? "";
        bool isOurs =
            command.MyCommand is CmdletInfo { ImplementingType: { } type } && type.IsSubclassOf(typeof(LakeCmdlet));
        bool isOfOtherModule = command.MyCommand is FunctionInfo function && !IsOwn(function, cmdlet.SessionState);
        CommandEffect effect = CommandEffect.None;
        if (ScriptOf(command) is { } script && !isOfOtherModule)
        {
            AddFunction(script, hasOwnScope: command.InvocationName != ".", repetition);
        }
        else if (!isOurs && !KnownCode.OnlyStoresRows(name))
        {
            effect = KnownCode.EffectOf(name);
        }

        Add(effect);
        foreach ((string parameter, object? argument) in ArgumentsOf(command))
        {
            // A load's -Where is worked out once, as ForEach-Object runs these two.
            Repetition runs = parameter is "Begin" or "End" or "Where" ? Repetition.None : Repetition.All;
            ScriptBlock[] blocks = [.. BlocksIn(argument, depth: 0)];
            Array.ForEach(blocks, block => AddScript(block, KnownCode.GivesBlocksOwnScope(name), runs));
            if (!isOurs && blocks.Length == 0 && ObjectContent.CanChange(argument))
            {
                AddHeld(new WatchedArgument(parameter, argument!), effect);
            }
        }
    }

    private static IEnumerable<(string, object?)> ArgumentsOf(InvocationInfo command) => command.BoundParameters
        .Where(bound => bound.Key != "InputObject")
        .Select(bound => (bound.Key, (object?)bound.Value))
        .Concat(command.UnboundArguments.Select(argument => ("args", (object?)argument)));

    // Calculated properties are blocks in hashtables in an array.
    private static IEnumerable<ScriptBlock> BlocksIn(object? argument, int depth) => Arguments.Unwrap(argument) switch
    {
        ScriptBlock block => [block],
        Hashtable entries when depth < 2 =>
            entries.Values.Cast<object>().SelectMany(value => BlocksIn(value, depth: 2)),
        object?[] items when depth == 0 => items.SelectMany(item => BlocksIn(item, depth: 1)),
        _ => [],
    };

    private void AddHeld(WatchedArgument argument, CommandEffect effect)
    {
        Effects.Uses.Add(new ValueUse(argument, OnlyAddsTo: false, Repeats: true));
        if (effect >= CommandEffect.ChangesOutside)
        {
            Effects.Touched.Add(argument);
        }
    }

    private void AddVariableParameters(InvocationInfo command)
    {
        foreach ((string parameter, object? argument) in command.BoundParameters)
        {
            if (argument is string variable)
            {
                AddVariableParameter(parameter, variable, cmdlet.SessionState);
            }
        }
    }
}

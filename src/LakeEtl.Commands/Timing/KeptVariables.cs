using System.Management.Automation.Language;
using LakeEtl.Commands.Effects;

namespace LakeEtl.Commands.Timing;

/// <summary>
/// What a script block in a frame needs once its pipeline has ended. It reads its variables anew at each use, except
/// those of a loop around it, which has moved on, and of a function around it, which has returned.
/// </summary>
internal sealed class KeptVariables
{
    private readonly List<PSVariable> _variables = [];

    public KeptVariables(ScriptBlock block, ScriptEffects code)
    {
        Ast[] around = [.. VariableSyntax.Around(block.Ast)];
        HashSet<string> ofLoops = VariableSyntax.AssignedIn(around.Where(Repeats));
        HashSet<string> ofFunctions = VariableSyntax.AssignedIn(around.OfType<FunctionDefinitionAst>());
        if (Array.Exists(around, Repeats))
        {
            ofLoops.Add(ScriptEffects.Matches);
        }

        // A local variable can't stand in for one that is written with its scope.
        IEnumerable<WatchedVariable> read =
            code.Uses.Select(use => use.Value.Root).OfType<WatchedVariable>().Distinct();
        foreach (WatchedVariable value in read.Where(value => value.Written == value.Name))
        {
            if (value.Session.PSVariable.Get(value.Name) is not { Options: ScopedItemOptions.None } variable)
            {
                continue;
            }

            if (ofLoops.Contains(variable.Name))
            {
                _variables.Add(new PSVariable(variable.Name, variable.Value));
            }
            else if (ofFunctions.Contains(variable.Name))
            {
                _variables.Add(variable);
            }
        }
    }

    public bool IsEmpty => _variables.Count == 0;

    /// <summary>Copies, for the scope of one run of the block.</summary>
    public IEnumerable<PSVariable> Now() =>
        _variables.Select(variable => new PSVariable(variable.Name, variable.Value));

    private static bool Repeats(Ast node) => node switch
    {
        LoopStatementAst or SwitchStatementAst or NamedBlockAst { BlockKind: TokenKind.Process } => true,
        CommandAst command => KnownCode.IsForEach(command.GetCommandName()),
        InvokeMemberExpressionAst { Member: StringConstantExpressionAst name } => KnownCode.IsForEach(name.Value),
        _ => false,
    };
}

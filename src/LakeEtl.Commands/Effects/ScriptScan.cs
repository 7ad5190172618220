using System.Management.Automation.Language;
using System.Text;
using LakeEtl.Commands.Expressions;
using static LakeEtl.Commands.Effects.VariableSyntax;

namespace LakeEtl.Commands.Effects;

/// <summary>Which parts of a script run for each row.</summary>
internal enum Repetition
{
    All,
    None,

    /// <summary>The script takes the rows.</summary>
    ProcessBlock,

    /// <summary>The script makes the rows, which it may also do in a loop.</summary>
    ProcessBlockAndLoops,
}

/// <summary>
/// Adds the effects of one script to those of a pipeline, and follows it into the functions that it calls.
/// </summary>
/// <param name="hasOwnScope">Whether the variables that it assigns without a scope stay its own.</param>
internal sealed class ScriptScan(
    PipelineCode code, Ast script, SessionState session, bool hasOwnScope, Repetition repetition)
{
    private readonly List<Ast> _nodes = [.. script.FindAll(_ => true, searchNestedScriptBlocks: true)];

    private ScriptEffects Effects => code.Effects;

    public void Run()
    {
        foreach (Ast node in _nodes)
        {
            switch (node)
            {
                case VariableExpressionAst variable when IsOwn(variable):
                    AddVariable(variable);
                    break;
                case InvokeMemberExpressionAst call:
                    AddCall(call);
                    break;
                case MemberExpressionAst { Static: true } member when !HasNoState(member):
                    Effects.ReadsOutside = true;
                    Effects.ChangesOutside |= IsAssigned(member);
                    break;
                case MemberExpressionAst or IndexExpressionAst when AssignerOf(node) is not null:
                    Touch(node);
                    break;
                case CommandAst command:
                    AddCommand(command);
                    break;
                case FileRedirectionAst { Location: not VariableExpressionAst { VariablePath.UserPath: "null" } }:
                    Effects.ChangesOutside = true;
                    break;
                case var match when SetsMatches(match) && !hasOwnScope:
                    Effects.Assignments.Add(
                        new(new WatchedVariable(session, ScriptEffects.Matches), StartsAfresh: true));
                    break;
            }
        }
    }

    private static bool SetsMatches(Ast node) => node switch
    {
        BinaryExpressionAst binary =>
            binary.Operator is TokenKind.Imatch or TokenKind.Cmatch or TokenKind.Inotmatch or TokenKind.Cnotmatch,
        SwitchStatementAst choice => choice.Flags.HasFlag(SwitchFlags.Regex),
        _ => false,
    };

    private static string? NameOfMember(MemberExpressionAst member) =>
        (member.Member as StringConstantExpressionAst)?.Value;

    // Without a block, ForEach calls a method by its name, which may change each item.
    private static bool HasBlockAmong(IEnumerable<Ast>? arguments) =>
        arguments?.Any(argument => argument is ScriptBlockExpressionAst) == true;

    private static bool HasNoState(MemberExpressionAst member) =>
        member.Expression is TypeExpressionAst type
        && KnownCode.HasNoState(type.TypeName.GetReflectionType(), NameOfMember(member));

    private void AddVariable(VariableExpressionAst variable)
    {
        VariablePath path = variable.VariablePath;
        WatchedValue value = new WatchedVariable(session, path.UserPath);
        Ast? assigner = AssignerOf(variable);
        bool isLocal =
            assigner is ParameterAst || (hasOwnScope && path.IsUnqualified && assigner is not ConvertExpressionAst);
        if (assigner is not null && !isLocal)
        {
            Effects.Assignments.Add(new(value, Replaces(assigner) && Repeats(variable)));

            // Other modules and programs see these too.
            Effects.ChangesOutside |= path.IsGlobal || path.IsDriveQualified;
        }

        if (!Replaces(assigner) && !HoldsOwnValue(variable))
        {
            AddUse(variable, value);
        }
    }

    private void AddUse(VariableExpressionAst variable, WatchedValue value)
    {
        Ast place = variable;
        for (; KeyAfter(place) is { } key; place = place.Parent)
        {
            AddCodeOfMember(value, place);
            value = new WatchedEntry(value, key);
        }

        AddCodeOfMember(value, place);
        Ast part = OutermostPart(place);
        Ast? assigner = AssignerOf(part);
        if (assigner is not null && part == place && value is WatchedEntry entry)
        {
            Effects.Assignments.Add(new(entry, Replaces(assigner) && Repeats(variable)));
            value = Replaces(assigner) ? entry.Record : entry;
        }

        bool onlyAdds =
            Replaces(assigner) || OnlyAdds(assigner) || IsAppendedTo(part, value) || IsSetByOwnCode(variable);
        Effects.Uses.Add(new ValueUse(value, onlyAdds, Repeats(variable)));
        if (Arguments.Unwrap(value.Read()) is ScriptBlock block)
        {
            code.AddFunction(block, hasOwnScope: false, RepetitionAt(variable));
        }
    }

    /// <summary>Follows a property or method of the value that is itself a script.</summary>
    private void AddCodeOfMember(WatchedValue value, Ast place)
    {
        if (place.Parent is not MemberExpressionAst member
            || member.Expression != place
            || value.Read() is not { } owner)
        {
            return;
        }

        Type? type = Arguments.Unwrap(owner)?.GetType();
        Effects.ReachesEveryVariable |= member is InvokeMemberExpressionAst && KnownCode.IsScriptClass(type);
        string? name = NameOfMember(member);
        PSMemberInfo? found = string.IsNullOrEmpty(name) ? null : PSObject.AsPSObject(owner).Members[name];
        ScriptBlock?[] scripts = found switch
        {
            PSScriptProperty { IsInstance: true } property => [property.GetterScript, property.SetterScript],
            PSScriptMethod { IsInstance: true } method => [method.Script],
            _ => [],
        };
        foreach (ScriptBlock memberScript in scripts.OfType<ScriptBlock>())
        {
            code.AddFunction(memberScript, hasOwnScope: true, RepetitionAt(place));
        }
    }

    // A set answers whether the item is new.
    private static bool IsAppendedTo(Ast part, WatchedValue value) =>
        part.Parent is InvokeMemberExpressionAst call
        && call.Expression == part
        && KnownCode.OnlyAppends(NameOfMember(call) ?? "")
        && !ObjectContent.IsSet(Arguments.Unwrap(value.Read()));

    /// <summary>Whether PowerShell sets the variable for something that this script has just done.</summary>
    private bool IsSetByOwnCode(VariableExpressionAst variable) => NameOf(variable).ToUpperInvariant() switch
    {
        "MATCHES" => _nodes.Exists(node => SetsMatches(node) && node.Extent.StartOffset < variable.Extent.StartOffset),
        "LASTEXITCODE" => true,
        _ => false,
    };

    /// <summary>Whether the script itself has given the variable the value that it reads here.</summary>
    private bool HoldsOwnValue(VariableExpressionAst variable) => AssignersOf(variable).Any(assigner =>
        Replaces(assigner) && (Precedes(assigner, variable) || (hasOwnScope && IsLocalFrom(assigner, variable))));

    // A function's begin block sets what its process block reads.
    private static bool IsLocalFrom(Ast assigner, VariableExpressionAst variable) =>
        variable.VariablePath.IsUnqualified && assigner.Extent.EndOffset <= variable.Extent.StartOffset;

    private IEnumerable<Ast> AssignersOf(VariableExpressionAst variable) => _nodes
        .OfType<VariableExpressionAst>()
        .Where(other =>
            other.VariablePath.UserPath.Equals(variable.VariablePath.UserPath, StringComparison.OrdinalIgnoreCase))
        .Select(AssignerOf)
        .OfType<Ast>();

    private void AddCall(InvokeMemberExpressionAst call)
    {
        string method = NameOfMember(call) ?? "";
        IEnumerable<Ast> arguments = call.Arguments ?? Enumerable.Empty<Ast>();
        if (KnownCode.IsForEach(method) && !HasBlockAmong(call.Arguments))
        {
            code.NoteChangeUnderOtherName();
        }

        if (call.Static ? HasNoState(call) : KnownCode.OnlyReads(method) || EncodesText(call, method))
        {
            // A [ref] that stands right there counts as an assignment.
            foreach (Ast filled in KnownCode.FilledAmong(method, arguments).Where(each => !IsRef(each)))
            {
                TouchVariablesIn(filled);
            }

            return;
        }

        Touch(call.Expression);
        if (!call.Static && KnownCode.ChangesOnlyItsObject(method))
        {
            return;
        }

        Effects.ChangesOutside = true;
        TouchVariablesIn(call);
        Effects.ReachesEveryVariable |= method.StartsWith("Invoke", StringComparison.OrdinalIgnoreCase)
            || (call.Expression is TypeExpressionAst type && KnownCode.IsScriptClass(type.TypeName.GetReflectionType()))
            || call.Expression is MemberExpressionAst { Member: StringConstantExpressionAst { Value: "PSVariable" } };
    }

    private static bool IsRef(Ast argument) =>
        argument is ConvertExpressionAst cast && cast.Type.TypeName.GetReflectionType() == typeof(PSReference);

    // With more arguments, or on a source of random numbers, GetBytes fills an array that it is given.
    private bool EncodesText(InvokeMemberExpressionAst call, string method) =>
        method.Equals("GetBytes", StringComparison.OrdinalIgnoreCase)
        && call.Arguments is [_]
        && call.Expression switch
        {
            MemberExpressionAst { Static: true } member => HasNoState(member),
            VariableExpressionAst variable when !AssignersOf(variable).Any() =>
                Arguments.Unwrap(session.PSVariable.GetValue(variable.VariablePath.UserPath)) is Encoding,
            _ => false,
        };

    private void AddCommand(CommandAst command)
    {
        foreach ((CommandElementAst element, CommandElementAst next) in command.CommandElements.Zip(
            command.CommandElements.Skip(1)))
        {
            if (element is CommandParameterAst parameter && next is StringConstantExpressionAst name)
            {
                code.AddVariableParameter(parameter.ParameterName, name.Value, session);
            }
        }

        if (KnownCode.IsForEach(command.GetCommandName()) && !HasBlockAmong(command.CommandElements))
        {
            code.NoteChangeUnderOtherName();
        }

        CommandEffect effect = command.GetCommandName() is { } written
            ? code.AddCall(written, session, command.InvocationOperator != TokenKind.Dot, RepetitionAt(command))
            : EffectOfUnnamed(command.CommandElements[0]);
        code.Add(effect);
        if (effect >= CommandEffect.ChangesOutside)
        {
            TouchVariablesIn(command.Parent);
        }
    }

    // A block that stands there, or in a variable that the script doesn't assign, is scanned on its own.
    private CommandEffect EffectOfUnnamed(Ast callee)
    {
        bool isSeen = callee is ScriptBlockExpressionAst
            || (callee is VariableExpressionAst variable
                && !AssignersOf(variable).Any()
                && Arguments.Unwrap(session.PSVariable.GetValue(variable.VariablePath.UserPath)) is ScriptBlock);
        return isSeen ? CommandEffect.None : CommandEffect.ReachesEveryVariable;
    }

    private void TouchVariablesIn(Ast node)
    {
        foreach (Ast variable in node.FindAll(part => part is VariableExpressionAst, searchNestedScriptBlocks: false))
        {
            Touch(variable);
        }
    }

    /// <summary>Notes that the object at the start of this chain of members may be changed.</summary>
    private void Touch(Ast chain)
    {
        switch (ScriptSyntax.RootOf(chain))
        {
            case VariableExpressionAst variable when IsOwn(variable) && !AssignersOf(variable).Any():
                Effects.Touched.Add(new WatchedVariable(session, variable.VariablePath.UserPath));
                break;
            case VariableExpressionAst variable when !IsOwn(variable) && !MayNameOtherObject(variable):
            case ConstantExpressionAst or ExpandableStringExpressionAst or TypeExpressionAst:
                break;
            default:
                code.NoteChangeUnderOtherName();
                break;
        }
    }

    // Only in the outermost block is $_ the row.
    private bool MayNameOtherObject(VariableExpressionAst automatic) => ScriptSyntax.IsRow(automatic)
        ? script is FunctionDefinitionAst
            || Around(automatic).TakeWhile(node => node != script).Any(SetsItem)
        : NameOf(automatic).ToUpperInvariant() is "ARGS" or "THIS";

    private static bool SetsItem(Ast node) => node is ScriptBlockExpressionAst or SwitchStatementAst;

    private bool Repeats(Ast node) => repetition switch
    {
        Repetition.All or Repetition.None => repetition == Repetition.All,
        _ => Around(node).TakeWhile(parent => parent != script).Any(RunsForEachRow),
    };

    private bool RunsForEachRow(Ast node) =>
        node is NamedBlockAst { BlockKind: TokenKind.Process }
        || (repetition == Repetition.ProcessBlockAndLoops && node is LoopStatementAst or ScriptBlockExpressionAst);

    private Repetition RepetitionAt(Ast call) => Repeats(call)
        ? Repetition.All
        : repetition == Repetition.ProcessBlock ? Repetition.None : repetition;
}

using System.Management.Automation.Language;

namespace LakeEtl.Commands.Effects;

/// <summary>Tells from a script's syntax what happens to a variable where it stands.</summary>
internal static class VariableSyntax
{
    private static readonly HashSet<string> Automatic = new(StringComparer.OrdinalIgnoreCase)
    {
        "_", "PSItem", "null", "true", "false", "args", "input", "this", "foreach", "switch", "?", "Error",
        "StackTrace",
        "PSCmdlet", "MyInvocation", "PSBoundParameters", "PSScriptRoot", "PSCommandPath",
    };

    /// <summary>Whether the script keeps something in it, as opposed to PowerShell.</summary>
    public static bool IsOwn(VariableExpressionAst variable) => !Automatic.Contains(variable.VariablePath.UserPath);

    public static string NameOf(VariableExpressionAst variable) =>
        WatchedVariable.BareName(variable.VariablePath.UserPath);

    /// <summary>The names of the variables that are given a value anywhere in these parts of a script.</summary>
    public static HashSet<string> AssignedIn(IEnumerable<Ast> parts) => parts
        .SelectMany(part => part.FindAll(node => node is VariableExpressionAst && IsAssigned(node), true))
        .Select(node => NameOf((VariableExpressionAst)node))
        .ToHashSet(StringComparer.OrdinalIgnoreCase);

    /// <summary>Whether the variable, or a part of it, is given a value where it stands.</summary>
    public static bool IsAssigned(Ast place) => AssignerOf(OutermostPart(place)) is not null;

    /// <summary>For <c>$a</c> in <c>$a.b[1].Add(2)</c>, this is <c>$a.b[1]</c>.</summary>
    public static Ast OutermostPart(Ast place) => place.Parent switch
    {
        MemberExpressionAst member and not InvokeMemberExpressionAst when member.Expression == place =>
            OutermostPart(member),
        IndexExpressionAst index when index.Target == place => OutermostPart(index),
        _ => place,
    };

    /// <summary>The assignment, loop, parameter, operator or <c>[ref]</c> that gives this very place a value.</summary>
    public static Ast? AssignerOf(Ast place) => place.Parent switch
    {
        AssignmentStatementAst assignment when assignment.Left == place => assignment,
        ForEachStatementAst loop when loop.Variable == place => loop,
        ParameterAst parameter when parameter.Name == place => parameter,
        UnaryExpressionAst
        {
            TokenKind: TokenKind.PlusPlus or TokenKind.MinusMinus or TokenKind.PostfixPlusPlus
                or TokenKind.PostfixMinusMinus,
        } => place.Parent,
        ConvertExpressionAst cast when cast.Type.TypeName.GetReflectionType() == typeof(PSReference) => cast,
        AttributedExpressionAst or ArrayLiteralAst => AssignerOf(place.Parent),
        _ => null,
    };

    /// <summary>Whether the assigner gives a value without looking at the old one.</summary>
    public static bool Replaces(Ast? assigner) =>
        assigner is AssignmentStatementAst { Operator: TokenKind.Equals } or ForEachStatementAst or ParameterAst;

    /// <summary>Whether the assigner adds to a sum or a count, in a statement whose result nothing reads.</summary>
    public static bool OnlyAdds(Ast? assigner) => assigner switch
    {
        AssignmentStatementAst { Operator: TokenKind.PlusEquals or TokenKind.MinusEquals } => IsStatement(assigner),
        UnaryExpressionAst { Parent: CommandExpressionAst { Parent: { } statement } } => IsStatement(statement),
        _ => false,
    };

    /// <summary>Whether the assigner has certainly run, whenever the script comes to the place.</summary>
    public static bool Precedes(Ast assigner, Ast place) => assigner switch
    {
        ForEachStatementAst loop => ErrorPath.Holds(loop.Body, place.Extent),
        ParameterAst parameter => Around(parameter).OfType<ScriptBlockAst>().Take(1).Any(HoldsPlace(place)),
        _ => assigner.Extent.EndOffset <= place.Extent.StartOffset && HoldsPlace(place)(assigner.Parent),
    };

    /// <summary>The constant key or property that the script takes of the place, or null.</summary>
    public static string? KeyAfter(Ast place) => place.Parent switch
    {
        InvokeMemberExpressionAst => null,
        MemberExpressionAst { Member: StringConstantExpressionAst name } member when member.Expression == place =>
            name.Value,
        IndexExpressionAst { Index: StringConstantExpressionAst key } index when index.Target == place => key.Value,
        _ => null,
    };

    /// <summary>The nodes that hold this one, from the inside out.</summary>
    public static IEnumerable<Ast> Around(Ast node)
    {
        for (Ast? parent = node.Parent; parent is not null; parent = parent.Parent)
        {
            yield return parent;
        }
    }

    private static Func<Ast, bool> HoldsPlace(Ast place) => node => ErrorPath.Holds(node, place.Extent);

    private static bool IsStatement(Ast node) => node.Parent is StatementBlockAst or NamedBlockAst;
}

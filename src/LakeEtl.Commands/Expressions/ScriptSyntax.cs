using System.Management.Automation.Language;
using System.Text.RegularExpressions;
using LakeEtl.Commands.Effects;

namespace LakeEtl.Commands.Expressions;

/// <summary>Questions to a script block's syntax tree.</summary>
internal static partial class ScriptSyntax
{
    public static IEnumerable<Ast> NodesOf(ScriptBlock script) =>
        script.Ast.FindAll(_ => true, searchNestedScriptBlocks: true);

    /// <summary>The statement that the whole block consists of, or null.</summary>
    public static StatementAst? BodyOf(ScriptBlock script) =>
        script.Ast is ScriptBlockAst { ParamBlock: null, EndBlock: { Unnamed: true, Traps: null } body }
        && body.Statements is [var only]
            ? only
            : null;

    /// <summary>The three parts of <c>? :</c>, whose class is newer than the reference assembly; else null.</summary>
    public static ExpressionAst[]? PartsOfTernary(Ast node) => node.GetType().Name == "TernaryExpressionAst"
        ? [.. node.FindAll(part => part.Parent == node, searchNestedScriptBlocks: false).Cast<ExpressionAst>()]
        : null;

    /// <summary>The expression that a statement consists of, or null.</summary>
    public static ExpressionAst? ExpressionIn(StatementAst? statement) =>
        statement is PipelineAst { PipelineElements: [CommandExpressionAst { Redirections: [] } only] } pipeline
        && !ScriptInternals.MayRunInBackground(pipeline)
            ? only.Expression
            : null;

    public static bool IsRow(Ast node) =>
        node is VariableExpressionAst variable && variable.VariablePath.UserPath.ToUpperInvariant() is "_" or "PSITEM";

    /// <summary>
    /// Every object has members such as <c>psobject</c>, and a column of such a name goes by another.
    /// </summary>
    public static bool CanNameColumn(string name) => !IntrinsicMember().IsMatch(name);

    /// <summary>What a chain of members, calls and indexes starts with.</summary>
    public static Ast RootOf(Ast node) => node switch
    {
        MemberExpressionAst member => RootOf(member.Expression),
        IndexExpressionAst index => RootOf(index.Target),
        ParenExpressionAst group when ExpressionIn(group.Pipeline) is { } inner => RootOf(inner),
        _ => node,
    };

    /// <summary>Whether the node calls something that could read any column.</summary>
    private static bool RunsUnseenCode(Ast node) => node switch
    {
        CommandAst => true,
        InvokeMemberExpressionAst call => RootOf(call) is var root && !IsRow(root) && !IsPlainValue(root),
        _ => false,
    };

    public static bool AssignsToPart(Ast node) =>
        node is MemberExpressionAst or IndexExpressionAst && VariableSyntax.IsAssigned(node);

    /// <summary>Whether the block's result can depend on when it runs.</summary>
    public static bool LooksBeyondItsRow(ScriptBlock script) => NodesOf(script)
        .Any(node => node is CommandAst || (node is VariableExpressionAst variable && VariableSyntax.IsOwn(variable)));

    /// <summary>Whether the block takes nothing of its row but columns by name.</summary>
    public static bool UsesRowOnlyForColumns(ScriptBlock script) =>
        NodesOf(script).Where(IsRow).All(row => ColumnAfter(row) is not null);

    /// <summary>The columns that the block can read, or null if that could be any.</summary>
    public static IReadOnlyList<string>? ColumnsReadBy(ScriptBlock script)
    {
        var columns = new List<string>();
        foreach (Ast node in NodesOf(script))
        {
            bool isInput = node is VariableExpressionAst variable
                && VariableSyntax.NameOf(variable).ToUpperInvariant() is "INPUT" or "ARGS";
            if (isInput || RunsUnseenCode(node) || (IsRow(node) && ColumnAfter(node) is null))
            {
                return null;
            }

            if (IsRow(node))
            {
                columns.Add(ColumnAfter(node)!);
            }
        }

        return columns;
    }

    private static string? ColumnAfter(Ast row) =>
        row.Parent is MemberExpressionAst { Static: false, Member: StringConstantExpressionAst name }
        && row.Parent is not InvokeMemberExpressionAst
        && CanNameColumn(name.Value)
            ? name.Value
            : null;

    private static bool IsPlainValue(Ast node) => node switch
    {
        ConstantExpressionAst or ExpandableStringExpressionAst => true,
        TypeExpressionAst name when name.TypeName.GetReflectionType() is { } type =>
            ScriptConstants.IsConstantType(type) || type == typeof(Math),
        _ => false,
    };

    [GeneratedRegex(
        "^ps(adapted|base|extended|object|typenames)_*$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex IntrinsicMember();
}

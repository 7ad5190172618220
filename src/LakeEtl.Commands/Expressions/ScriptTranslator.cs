using System.Globalization;
using System.Management.Automation.Language;
using System.Text.RegularExpressions;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Commands.Expressions;

/// <summary>
/// Turns a script block into an expression. Each part that has no counterpart becomes <see cref="Unknown"/>.
/// </summary>
internal sealed partial class ScriptTranslator
{
    /// <summary>Binding and evaluating recurse as deep as the expression, also on threads with small stacks.</summary>
    public const int DeepestNesting = 200;

    private readonly OuterValues _outer;
    private readonly CallTranslator _calls;
    private readonly ChoiceTranslator _choices;
    private readonly bool _isStrict;
    private readonly bool _setsMatches;
    private int _depth;

    private ScriptTranslator(ScriptBlock script, BlockSetting setting)
    {
        SessionState? session = PipelineInternals.SessionOf(script);
        int strictness = ScriptInternals.StrictModeOf(session);
        _outer = new OuterValues(session, setting, isStrict: strictness >= 1);
        _isStrict = strictness >= 2;
        _setsMatches = setting.SetsMatches;
        _calls = new CallTranslator(this, _outer, _isStrict);
        _choices = new ChoiceTranslator(this, _outer);
    }

    public static Expression Translate(ScriptBlock script, BlockSetting setting) =>
        ScriptSyntax.BodyOf(script) is { } body
        && new ScriptTranslator(script, setting)._choices.TranslateStatement(body, isResult: true) is { } translated
            ? translated
            : new Unknown(script.ToString().Trim());

    private static Operation? OperationOf(TokenKind sign) => sign switch
    {
        TokenKind.Plus => Operation.Add,
        TokenKind.Minus => Operation.Subtract,
        TokenKind.Multiply => Operation.Multiply,
        TokenKind.Divide => Operation.Divide,
        TokenKind.Rem => Operation.Remainder,
        _ => null,
    };

    // A variable may hold a secret, so messages show its name.
    private static string? LabelOf(Ast node) => node is ConstantExpressionAst ? null : node.Extent.Text;

    [GeneratedRegex(@"\{\{|\}\}|\{(?<index>[0-9]+)\}|[^{}]+")]
    private static partial Regex FormatPiece();

    public Expression Translate(ExpressionAst node)
    {
        Expression? translated = ++_depth > DeepestNesting ? null : TryTranslate(node);
        _depth--;
        string? reason = node is VariableExpressionAst && !ScriptSyntax.IsRow(node) && _outer.Of(node) is null
            ? "may change while the rows pass"
            : null;
        return translated ?? new Unknown(node.Extent.Text, reason);
    }

    private Expression? TryTranslate(ExpressionAst node) => node switch
    {
        _ when _outer.Of(node) is { } known => ScriptConstants.Of(known.Value, LabelOf(node)),
        ParenExpressionAst group => ScriptSyntax.ExpressionIn(group.Pipeline) is { } inner ? Translate(inner) : null,
        SubExpressionAst group => _choices.TranslateBlock(group.SubExpression, isResult: false),
        VariableExpressionAst when ScriptSyntax.IsRow(node) => _choices.Item,
        InvokeMemberExpressionAst call => _calls.TranslateCall(call),
        MemberExpressionAst { Static: false } member => TranslateMember(member),
        IndexExpressionAst index => _calls.TranslateIndex(index),
        ConvertExpressionAst cast => _calls.TranslateCast(cast),
        UnaryExpressionAst { TokenKind: TokenKind.Not or TokenKind.Exclaim } not => new Negation(Truth(not.Child)),
        UnaryExpressionAst { TokenKind: TokenKind.Minus } minus =>
            new Arithmetic(Operation.Subtract, ScriptConstants.Of(0)!, Translate(minus.Child)),
        BinaryExpressionAst binary => TranslateBinary(binary),
        ExpandableStringExpressionAst text => TranslateText(text),
        _ when ScriptSyntax.PartsOfTernary(node) is [var test, var ifTrue, var ifFalse] =>
            ChoiceTranslator.Choose([Truth(test)], [Translate(ifTrue), Translate(ifFalse)]),
        _ => null,
    };

    /// <summary>Where only its truth matters, a switch parameter is as good as a bool.</summary>
    public Expression Truth(ExpressionAst node) => Arguments.Unwrap(_outer.Of(node)?.Value) is SwitchParameter flag
        ? ScriptConstants.Of(flag.IsPresent, LabelOf(node))!
        : Translate(node);

    private Expression? TranslateMember(MemberExpressionAst member)
    {
        if (_outer.NameOf(member) is not { } name
            || !ScriptSyntax.CanNameColumn(name)
            || ScriptInternals.IsNullConditional(member) is not false)
        {
            return null;
        }

        if (_choices.Item is null && ScriptSyntax.IsRow(member.Expression))
        {
            return new ColumnValue(name);
        }

        Expression target = Translate(member.Expression);
        return target is Unknown ? null : new Member(target, name, _isStrict);
    }

    private Expression? TranslateBinary(BinaryExpressionAst node) => node.Operator switch
    {
        TokenKind.And => new Conjunction(Truth(node.Left), Truth(node.Right)),
        TokenKind.Or => new Disjunction(Truth(node.Left), Truth(node.Right)),
        TokenKind.Ireplace or TokenKind.Creplace => _calls.TranslateReplace(node),
        _ when node.Operator.ToString() == "QuestionQuestion" =>
            ChoiceTranslator.Coalesce(Translate(node.Left), Translate(node.Right)),
        _ when OperationOf(node.Operator) is { } operation =>
            new Arithmetic(operation, Translate(node.Left), Translate(node.Right)),
        _ => ScriptOperators.Apply(node.Operator.ToString(), Translate(node.Left), Translate(node.Right), _setsMatches),
    };

    private Expression? TranslateText(ExpandableStringExpressionAst text)
    {
        if (ScriptInternals.FormatOf(text) is not { } format || text.NestedExpressions.Count > DeepestNesting / 2)
        {
            return null;
        }

        Expression joined = ScriptConstants.Of("")!;
        foreach (Match piece in FormatPiece().Matches(format))
        {
            Expression? next = piece.Groups["index"] is { Success: true } index
                ? Translate(text.NestedExpressions[int.Parse(index.Value, CultureInfo.InvariantCulture)])
                : ScriptConstants.Of(piece.Value is "{{" or "}}" ? piece.Value[..1] : piece.Value);
            if (next is null)
            {
                return null;
            }

            joined = new Interpolation(joined, next);
        }

        return joined;
    }
}

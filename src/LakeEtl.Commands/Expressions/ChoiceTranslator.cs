using System.Globalization;
using System.Management.Automation.Language;
using LakeEtl.Commands.Rows;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Commands.Expressions;

/// <summary>Turns statements into choices. Null where none is exact.</summary>
/// <remarks>
/// <c>isResult</c> says that the output is that of the whole script block. Only there is no output the same as null:
/// to an operator such as <c>-match</c>, it is an empty list.
/// </remarks>
internal sealed class ChoiceTranslator(ScriptTranslator parts, OuterValues outer)
{
    private int _depth;

    /// <summary>What <c>$_</c> stands for inside a <c>switch</c>. Elsewhere it is the row, and this is null.</summary>
    public Expression? Item { get; private set; }

    public static Choice? Choose(IReadOnlyList<Expression?> tests, IReadOnlyList<Expression?> values) =>
        tests.Concat(values).Contains(null) || values.Any(IsNotedConstant)
            ? null
            : new Choice([.. tests.OfType<Expression>()], [.. values.OfType<Expression>()]);

    public static Coalescence? Coalesce(Expression left, Expression right) =>
        IsNotedConstant(left) || IsNotedConstant(right) ? null : new Coalescence(left, right);

    /// <summary>What is known of a value's spelling in its file passes on only by way of the value itself.</summary>
    private static bool IsNotedConstant(Expression? value) =>
        value is Constant constant && ValueOrigins.Of(constant.Value) is not null;

    private static bool EndsInBreak(StatementBlockAst block) =>
        block.Statements is [.., BreakStatementAst { Label: null }];

    public Expression? TranslateStatement(StatementAst statement, bool isResult)
    {
        Expression? translated = ++_depth > ScriptTranslator.DeepestNesting ? null : statement switch
        {
            IfStatementAst choice => TranslateIf(choice, isResult),
            SwitchStatementAst choice => TranslateSwitch(choice, isResult),
            ReturnStatementAst { Pipeline: { } value } when isResult => TranslateStatement(value, isResult),
            _ => ScriptSyntax.ExpressionIn(statement) is { } only ? parts.Translate(only) : null,
        };
        _depth--;
        return translated;
    }

    /// <param name="block">Null for a branch that is not there.</param>
    /// <param name="mayBreak">Whether the block is a clause of a switch.</param>
    public Expression? TranslateBlock(StatementBlockAst? block, bool isResult, bool mayBreak = false)
    {
        int count = block is null ? 0 : block.Statements.Count - (mayBreak && EndsInBreak(block) ? 1 : 0);
        return count switch
        {
            _ when block?.Traps is not null => null,
            0 when isResult => ScriptConstants.Of(null),
            1 => TranslateStatement(block!.Statements[0], isResult),
            _ => null,
        };
    }

    private Choice? TranslateIf(IfStatementAst node, bool isResult)
    {
        IEnumerable<ExpressionAst?> tests = node.Clauses.Select(clause => ScriptSyntax.ExpressionIn(clause.Item1));
        IEnumerable<StatementBlockAst?> blocks = node.Clauses.Select(clause => clause.Item2).Append(node.ElseClause);
        return Choose(
            [.. tests.Select(test => test is null ? null : parts.Truth(test))],
            [.. blocks.Select(block => TranslateBlock(block, isResult))]);
    }

    // A switch compares its value with a plain label as text.
    private Choice? TranslateSwitch(SwitchStatementAst node, bool isResult)
    {
        bool ignoresCase = !node.Flags.HasFlag(SwitchFlags.CaseSensitive);
        if ((node.Flags & ~(SwitchFlags.CaseSensitive | SwitchFlags.Exact)) != 0
            || ScriptSyntax.ExpressionIn(node.Condition) is not { } condition
            || LabelsOf(node, ignoresCase) is not [_, ..] labels)
        {
            return null;
        }

        // Each clause repeats the value, so choices within it would multiply.
        Expression value = parts.Translate(condition);
        if (value.Nodes().Any(part => part is Choice))
        {
            return null;
        }

        Expression text = CallTranslator.ToText(value);
        (Expression? before, Item) = (Item, value);
        IEnumerable<StatementBlockAst?> blocks = node.Clauses.Select(clause => clause.Item2).Append(node.Default);
        Expression?[] results = [.. blocks.Select(block => TranslateBlock(block, isResult, mayBreak: true))];
        Item = before;
        return Choose([.. labels.Select(label => new Comparison(Relation.Equal, text, label, ignoresCase))], results);
    }

    /// <summary>Null unless all are text, numbers or bools, and no value could run two clauses.</summary>
    private List<Constant>? LabelsOf(SwitchStatementAst node, bool ignoresCase)
    {
        var labels = new List<Constant>();
        var goingOn = new HashSet<string>(StringComparer.Create(CultureInfo.InvariantCulture, ignoresCase));
        foreach ((ExpressionAst label, StatementBlockAst block) in node.Clauses)
        {
            if (ScriptConstants.Of(outer.Of(label)?.Value, label.Extent.Text) is not Constant constant
                || constant.Value is not (string or bool or int or long or double or decimal)
                || goingOn.Contains(Arguments.ToText(constant.Value)))
            {
                return null;
            }

            string text = Arguments.ToText(constant.Value);
            labels.Add(constant with { Value = text });
            if (!EndsInBreak(block))
            {
                goingOn.Add(text);
            }
        }

        return labels;
    }
}

using System.Globalization;
using System.Management.Automation.Language;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Commands.Expressions;

/// <summary>Turns methods, casts, indexes and <c>-replace</c> into calls and lookups, or else gives null.</summary>
internal sealed class CallTranslator(ScriptTranslator parts, OuterValues outer, bool isStrict)
{
    private static readonly Dictionary<Type, string> TypeNames = new()
    {
        [typeof(int)] = "[int]",
        [typeof(long)] = "[long]",
        [typeof(double)] = "[double]",
        [typeof(decimal)] = "[decimal]",
        [typeof(string)] = "[string]",
        [typeof(DateTime)] = "[datetime]",
        [typeof(DateTimeOffset)] = "[datetimeoffset]",
        [typeof(Guid)] = "[guid]",
        [typeof(Math)] = "[math]",
    };

    public static FunctionCall ToText(Expression value) => Cast(TypeNames[typeof(string)], value);

    private static Type? TypeOf(ExpressionAst node) => (node as TypeExpressionAst)?.TypeName.GetReflectionType();

    private static string? NameOf(Type? type) => type is null ? null : TypeNames.GetValueOrDefault(type);

    private static FunctionCall? CallOf(string name, params Expression[] arguments) =>
        ScriptFunctions.Has(name) && arguments is [not Unknown, ..] ? new(name, arguments) : null;

    private static FunctionCall Cast(string name, Expression value) =>
        new(name, [value]) { Option = ScriptConstants.Converter };

    private static ExpressionAst? Unbracketed(ExpressionAst? node) =>
        node is ParenExpressionAst group ? Unbracketed(ScriptSyntax.ExpressionIn(group.Pipeline)) : node;

    private static bool IsCast(ExpressionAst node) => Unbracketed(node) is ConvertExpressionAst;

    /// <summary>The first of the rest is the pattern.</summary>
    private static FunctionCall? WithPattern(string name, bool ignoresCase, Expression value, Expression[] rest) =>
        BoundValue.Fold(rest[0]) is { } text && ScriptConstants.ToRegex(text, ignoresCase) is { } pattern
            ? new(ignoresCase ? $"-{name}" : $"-c{name}", [value, .. rest]) { Option = pattern.Regex }
            : null;

    public Expression? TranslateCall(InvokeMemberExpressionAst node)
    {
        if (outer.NameOf(node) is not { } method
            || !method.All(char.IsAsciiLetterOrDigit)
            || ScriptInternals.IsNullConditional(node) is not { } passesNull)
        {
            return null;
        }

        ExpressionAst[] arguments = [.. node.Arguments ?? (IEnumerable<ExpressionAst>)[]];
        if (!node.Static && method.Equals("ContainsKey", StringComparison.OrdinalIgnoreCase))
        {
            return arguments is [var key] ? TranslateLookup(node.Expression, key, ScriptTables.OfPresence) : null;
        }

        // A cast on an argument chooses the overload, which for these two would otherwise be the first one's to do.
        if (node.Static && method.ToUpperInvariant() is "MIN" or "MAX" && arguments.Skip(1).Any(IsCast))
        {
            return null;
        }

        object? option = arguments is [.., var last] ? OptionOf(last) : null;
        Expression[] values = [.. arguments.SkipLast(option is null ? 0 : 1).Select(Translate)];
        FunctionCall? call = node.Static
            ? CallOf($"{NameOf(TypeOf(node.Expression))}::{method}", values)
            : CallOf($".{method}", [Translate(node.Expression), .. values]);

        return call is null ? null : call with { Option = option, PassesNull = passesNull };
    }

    /// <summary>Such as <c>[MidpointRounding]::AwayFromZero</c>.</summary>
    private object? OptionOf(ExpressionAst node)
    {
        if (node is InvokeMemberExpressionAst || node is not MemberExpressionAst { Static: true } member)
        {
            return null;
        }

        Type? type = TypeOf(member.Expression);
        if (type == typeof(CultureInfo))
        {
            return IsNamed(nameof(CultureInfo.InvariantCulture)) ? CultureInfo.InvariantCulture : null;
        }

        return type is { IsEnum: true } && Array.Find(Enum.GetNames(type), IsNamed) is { } name
            ? Enum.Parse(type, name)
            : null;

        bool IsNamed(string name) => name.Equals(outer.NameOf(member), StringComparison.OrdinalIgnoreCase);
    }

    public Expression? TranslateCast(ConvertExpressionAst node) => node.Type.TypeName.GetReflectionType() switch
    {
        var type when type == typeof(bool) => new Negation(new Negation(parts.Truth(node.Child))),
        var type when NameOf(type) is { } name && ScriptFunctions.Has(name) => Cast(name, Translate(node.Child)),
        _ => null,
    };

    public FunctionCall? TranslateReplace(BinaryExpressionAst node)
    {
        IEnumerable<ExpressionAst> operands = node.Right is ArrayLiteralAst list ? list.Elements : [node.Right];
        bool ignoresCase = node.Operator == TokenKind.Ireplace;
        return WithPattern("replace", ignoresCase, Translate(node.Left), [.. operands.Select(Translate)]);
    }

    public Expression? TranslateIndex(IndexExpressionAst node)
    {
        return Unbracketed(node.Target) switch
        {
            BinaryExpressionAst { Operator: TokenKind.Isplit or TokenKind.Csplit } split => Indexing(WithPattern(
                "split[]",
                split.Operator == TokenKind.Isplit,
                Translate(split.Left),
                [Translate(split.Right), Translate(node.Index)])),
            InvokeMemberExpressionAst { Static: false, Arguments: [var separator] } call
                when ScriptInternals.IsNullConditional(call) is false => Indexing(CallOf(
                    $".{outer.NameOf(call)}[]",
                    Translate(call.Expression),
                    Translate(separator),
                    Translate(node.Index))),
            _ => TranslateLookup(node.Target, node.Index, ScriptTables.OfValues),
        };

        FunctionCall? Indexing(FunctionCall? call) => call is null ? null : call with { IsStrict = isStrict };
    }

    private Expression Translate(ExpressionAst node) => parts.Translate(node);

    private Expression? TranslateLookup(
        ExpressionAst table, ExpressionAst key, Func<object?, string, LookupTable?> open)
    {
        if (outer.Of(table) is not { } known)
        {
            return table is VariableExpressionAst && Translate(table) is Unknown { Reason: not null } why ? why : null;
        }

        // The table is read while the rows pass, so a key that is the same for all of them must not look constant.
        Expression value = Translate(key);
        return value.Columns() is not [] && open(known.Value, table.Extent.Text) is { } found
            ? new Lookup(found, value)
            : null;
    }
}

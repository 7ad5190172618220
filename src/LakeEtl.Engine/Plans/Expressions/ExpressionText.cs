using System.Globalization;

namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>Prints an expression much as a script would have it.</summary>
internal static class ExpressionText
{
    private static readonly string[] Relations = ["eq", "ne", "lt", "le", "gt", "ge"];
    private static readonly string[] Operations = ["+", "-", "*", "/", "%"];

    public static string Of(Expression expression) => expression switch
    {
        Unknown node => node.Text,
        ColumnValue node => $"$_.{Name(node.Name)}",
        Member node => $"{Part(node.Target)}.{Name(node.Name)}",
        Constant node => node.Label ?? Literal(node.Value),
        ConstantList node => node.Label ?? $"@({string.Join(", ", node.Items)})",
        Comparison node => Binary(node.Left, Operator(Relations[(int)node.Relation], node.IgnoresCase), node.Right),
        Contains node => Binary(node.Collection, Operator("contains", node.IgnoresCase), node.Item),
        PatternTest node => Binary(node.Value, Operator(node), node.Pattern.Text),
        Negation node => $"-not {Part(node.Operand)}",
        Conjunction node => Binary(node.Left, "-and", node.Right),
        Disjunction node => Binary(node.Left, "-or", node.Right),
        Arithmetic node => Binary(node.Left, SignOf(node.Operation), node.Right),
        Interpolation node => $"\"{Interpolated(node)}\"",
        FunctionCall node => Applied(node.Name, node.Arguments),
        Choice node => string.Concat(node.Tests.Zip(node.Values, Branch)) + Part(node.Values[^1]),
        Coalescence node => Binary(node.Left, "??", node.Right),
        Lookup node => $"{node.Table.Label}[{node.Key}]",
        _ => throw new ArgumentException($"{expression.GetType()} has no text.", nameof(expression)),
    };

    /// <summary>How a script writes the operation.</summary>
    public static string SignOf(Operation operation) => Operations[(int)operation];

    private static string Applied(string name, IReadOnlyList<Expression> arguments) => name switch
    {
        ['-', .., '[', ']'] => $"({Applied(name[..^2], [.. arguments.SkipLast(1)])})[{arguments[^1]}]",
        [.., '[', ']'] => $"{Applied(name[..^2], [.. arguments.SkipLast(1)])}[{arguments[^1]}]",
        ['.', ..] => $"{Part(arguments[0])}{name}({string.Join(", ", arguments.Skip(1))})",
        ['-', ..] => $"{Part(arguments[0])} {name} {string.Join(", ", arguments.Skip(1).Select(Part))}",
        [.., ']'] => $"{name}{Part(arguments[0])}",
        _ => $"{name}({string.Join(", ", arguments)})",
    };

    private static string Branch(Expression test, Expression value) => $"{Part(test)} ? {Part(value)} : ";

    private static string Binary(Expression left, string sign, Expression right) =>
        $"{Part(left)} {sign} {Part(right)}";

    private static string Part(Expression part) =>
        part is ColumnValue or Member or Constant or ConstantList or Interpolation or Lookup
            or FunctionCall { Name: ['.', ..] }
            ? Of(part)
            : $"({Of(part)})";

    private static string Operator(string name, bool ignoresCase) => ignoresCase ? $"-{name}" : $"-c{name}";

    private static string Operator(PatternTest test)
    {
        string name = test.Pattern is LikePattern ? "like" : "match";
        return Operator(test.IsNegated ? $"not{name}" : name, test.Pattern.IgnoresCase);
    }

    private static string Interpolated(Expression part) => part switch
    {
        Interpolation node => Interpolated(node.Left) + Interpolated(node.Right),
        Constant { Label: null, Value: string text } => text,
        _ => $"$({Of(part)})",
    };

    private static string Name(string name) => name.Length > 0 && name.All(IsNameCharacter) ? name : Literal(name);

    private static bool IsNameCharacter(char character) => char.IsLetterOrDigit(character) || character == '_';

    private static string Literal(object? value) => value switch
    {
        null => "$null",
        bool truth => truth ? "$true" : "$false",
        string text => DataErrors.Quoted(text),
        int or long or double or decimal => Convert.ToString(value, CultureInfo.InvariantCulture)!,
        _ => $"[{value.GetType().Name}]'{Convert.ToString(value, CultureInfo.InvariantCulture)}'",
    };
}

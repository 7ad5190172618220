using System.Data.SqlTypes;

namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>
/// A computation on one row, with PowerShell's meaning. It has no type until it is bound to a schema.
/// </summary>
public abstract record Expression
{
    /// <summary>The columns that it reads, or null if a part is <see cref="Unknown"/> and so could read any.</summary>
    public IReadOnlyList<string>? Columns() => Nodes().Any(node => node is Unknown)
        ? null
        : [.. Nodes().OfType<ColumnValue>().Select(column => column.Name).Distinct(ColumnNames.Comparer)];

    /// <summary>This expression and all that it is made of.</summary>
    public IReadOnlyList<Expression> Nodes()
    {
        var nodes = new List<Expression>();
        Rewrite(node =>
        {
            nodes.Add(node);
            return node;
        });
        return nodes;
    }

    /// <summary>Replaces each node, from the leaves up.</summary>
    public Expression Rewrite(Func<Expression, Expression> change)
    {
        return change(this switch
        {
            Member node => node with { Target = Part(node.Target) },
            Comparison node => node with { Left = Part(node.Left), Right = Part(node.Right) },
            Contains node => node with { Collection = Part(node.Collection), Item = Part(node.Item) },
            PatternTest node => node with { Value = Part(node.Value) },
            Negation node => new Negation(Part(node.Operand)),
            Conjunction node => new Conjunction(Part(node.Left), Part(node.Right)),
            Disjunction node => new Disjunction(Part(node.Left), Part(node.Right)),
            Arithmetic node => node with { Left = Part(node.Left), Right = Part(node.Right) },
            Interpolation node => new Interpolation(Part(node.Left), Part(node.Right)),
            FunctionCall node => node with { Arguments = [.. node.Arguments.Select(Part)] },
            Choice node => new Choice([.. node.Tests.Select(Part)], [.. node.Values.Select(Part)]),
            Coalescence node => new Coalescence(Part(node.Left), Part(node.Right)),
            Lookup node => node with { Key = Part(node.Key) },
            _ => this,
        });

        Expression Part(Expression part) => part.Rewrite(change);
    }

    /// <summary>Puts something else in the place of each column: null stands for a value that is not known.</summary>
    public Expression ReplaceColumns(Func<ColumnValue, Expression?> replace) =>
        Rewrite(node => node is ColumnValue column ? replace(column) ?? new Unknown(column.ToString()) : node);

    public sealed override string ToString() => ExpressionText.Of(this);
}

/// <summary>A part that only PowerShell can evaluate. It may fail or have an effect, so no row may skip it.</summary>
public sealed record Unknown(string Text, string? Reason = null) : Expression;

public sealed record ColumnValue(string Name) : Expression;

/// <param name="IsStrict">Whether strict mode makes a member of null an error.</param>
public sealed record Member(Expression Target, string Name, bool IsStrict) : Expression;

/// <summary>Null, or a value of a type that a column's value can have in a row, but not a list or a record.</summary>
public sealed record Constant(object? Value) : Expression
{
    /// <summary>Printed in place of the value, which may be a secret, such as the name of its variable.</summary>
    public string? Label { get; init; }

    /// <summary>
    /// A number that was typed as an argument, such as <c>007</c>, becomes that text where it meets text.
    /// </summary>
    public bool HasOwnSpelling { get; init; }

    /// <summary>PowerShell's conversion of a value to a type, giving null where it fails.</summary>
    public Func<object, Type, object?>? Converter { get; init; }

    /// <summary>The value in a column of one row, or null if no constant can hold it.</summary>
    public static Constant? Of(Column value) =>
        value.Type.IsNested || ClrValues.Get(value, 0) is byte[] or SqlDecimal
            ? null
            : new Constant(ClrValues.Get(value, 0));
}

public sealed record ConstantList(IReadOnlyList<Constant> Items) : Expression
{
    /// <inheritdoc cref="Constant.Label"/>
    public string? Label { get; init; }
}

public enum Relation
{
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

public sealed record Comparison(Relation Relation, Expression Left, Expression Right, bool IgnoresCase) : Expression;

/// <summary><c>-contains</c>, and <c>-in</c> with its sides swapped.</summary>
public sealed record Contains(Expression Collection, Expression Item, bool IgnoresCase) : Expression;

/// <param name="IsNegated">Not the same as a <see cref="Negation"/> around it, since a list is filtered.</param>
public sealed record PatternTest(Expression Value, TextPattern Pattern, bool IsNegated) : Expression
{
    /// <summary>A script could see <c>$Matches</c>, so PowerShell has to run each match that succeeds.</summary>
    public bool SetsMatches { get; init; }
}

public sealed record Negation(Expression Operand) : Expression;

public sealed record Conjunction(Expression Left, Expression Right) : Expression;

public sealed record Disjunction(Expression Left, Expression Right) : Expression;

public enum Operation
{
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

public sealed record Arithmetic(Operation Operation, Expression Left, Expression Right) : Expression;

/// <summary>Two values as text, one after the other, as in <c>"$left$right"</c>.</summary>
public sealed record Interpolation(Expression Left, Expression Right) : Expression;

/// <summary>One of the <see cref="ScriptFunctions"/>. A method's first argument is its object.</summary>
/// <param name="Name">
/// Such as <c>.Trim</c>, <c>[math]::Abs</c>, <c>[int]</c> or <c>-replace</c>. If it ends in <c>[]</c>, the last
/// argument is an index into the list that the rest gives.
/// </param>
public sealed record FunctionCall(string Name, IReadOnlyList<Expression> Arguments) : Expression
{
    /// <summary>What it needs that is no value: a regex, a culture, an enum, or PowerShell's conversion.</summary>
    public object? Option { get; init; }

    /// <summary>Whether null for the first argument gives null, as after <c>?.</c>.</summary>
    public bool PassesNull { get; init; }

    /// <summary>Whether strict mode may make an index past the end an error.</summary>
    public bool IsStrict { get; init; }

    public bool IsCast => Name is ['[', .., ']'];
}

/// <summary>The value of the first test that passes, as in <c>if</c>, <c>? :</c> and <c>switch</c>.</summary>
/// <param name="Values">One for each test, and a last one for when none passes.</param>
public sealed record Choice(IReadOnlyList<Expression> Tests, IReadOnlyList<Expression> Values) : Expression;

/// <summary><c>??</c>.</summary>
public sealed record Coalescence(Expression Left, Expression Right) : Expression;

public sealed record Lookup(LookupTable Table, Expression Key) : Expression;

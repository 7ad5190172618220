namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>
/// Chooses how each node runs, given the columns' types. Where no way is known to be exact, it notes why.
/// </summary>
internal sealed class Binder(LakeSchema schema)
{
    private const string NotForTheseTypes = "follows rules for these types that only PowerShell has";

    private readonly List<Obstacle> _obstacles = [];

    public IReadOnlyList<Obstacle> Obstacles => _obstacles;

    public Test BindTest(Expression expression) => Explained(expression, TryBindTest) ?? Test.Undecided;

    /// <summary>Null for a list or a record too.</summary>
    public Operand? BindScalar(Expression expression) =>
        Explained(expression, node => Bind(node) is { IsScalar: true } operand ? operand : null);

    public static bool IsTest(Expression node) =>
        node is Comparison or Contains or PatternTest or Negation or Conjunction or Disjunction;

    private static Operand Folded(Operand operand, Expression node)
    {
        var marks = new Verdict[1];
        Series values = operand.Read(new Batch([], 1), marks);
        Func<object, Type, object?>? converter = node.Nodes().OfType<Constant>().FirstOrDefault()?.Converter;
        return marks[0] == Verdict.None
            ? Operand.Of(new Constant(values.ValueAt(0)) { Label = node.ToString(), Converter = converter })
            : operand;
    }

    /// <summary>Blames the node for a failure that none of its parts has been blamed for.</summary>
    private T? Explained<T>(Expression node, Func<Expression, T?> bind) where T : class
    {
        int known = _obstacles.Count;
        T? bound = bind(node);
        if (bound is null && _obstacles.Count == known)
        {
            _obstacles.Add(new Obstacle(node, node switch
            {
                Unknown unknown => unknown.Reason ?? Obstacle.NoKnownForm,
                ColumnValue column when schema.IndexOf(column.Name) < 0 => "names no column",
                _ => NotForTheseTypes,
            }));
        }

        return bound;
    }

    private Operand? Bind(Expression expression)
    {
        Operand? operand = Explained(expression, TryBind);
        return operand is { Constant: null } && expression.Columns() is [] ? Folded(operand, expression) : operand;
    }

    private Operand? TryBind(Expression expression) => expression switch
    {
        Constant node => Operand.Of(node),
        ColumnValue node => schema.IndexOf(node.Name) is >= 0 and int index ? Members.OfRow(schema, index) : null,
        Member node => Bind(node.Target) is { } target ? Members.Of(target, node) : null,
        Arithmetic node => BindScalar(node.Left) is { } left && BindScalar(node.Right) is { } right
            ? Calculations.Arithmetic(node.Operation, left, right)
            : null,
        Interpolation node => BindScalar(node.Left) is { } left && BindScalar(node.Right) is { } right
            ? Calculations.Join(left, right, isAddition: false)
            : null,
        FunctionCall node => BindScalars(node.Arguments) is { } values ? ScriptFunctions.Bind(node, values) : null,
        Choice node => BindChoice(node),
        Coalescence node => BindScalars([node.Left, node.Right]) is [var left, var right]
            ? Choices.FirstNotNull(left, right)
            : null,
        Lookup node => BindScalar(node.Key) is { } key ? Lookups.Bind(node.Table, key) : null,
        _ when IsTest(expression) =>
            TryBindTest(expression) is { FiltersList: false } test ? Calculations.OfTest(test) : null,
        _ => null,
    };

    private Operand[]? BindScalars(IEnumerable<Expression> expressions)
    {
        Operand?[] operands = [.. expressions.Select(BindScalar)];
        return Array.Exists(operands, operand => operand is null) ? null : [.. operands.OfType<Operand>()];
    }

    private Operand? BindChoice(Choice node)
    {
        Test[] tests = [.. node.Tests.Select(BindTest)];
        return BindScalars(node.Values) is { } values ? Choices.FirstPassing(tests, values) : null;
    }

    private Test? TryBindTest(Expression expression) => expression switch
    {
        Negation node => BindTest(node.Operand).Not(),
        Conjunction node => BindTest(node.Left).And(BindTest(node.Right)),
        Disjunction node => BindTest(node.Left).Or(BindTest(node.Right)),
        Comparison node => BindComparison(node),
        Contains node => BindContains(node),
        PatternTest node => BindPattern(node),
        ConstantList { Items: [var only] } => BindTest(only),
        ConstantList node => Test.Fixed(Test.VerdictOf(node.Items.Count > 0)),
        _ => Bind(expression) switch
        {
            null or { Sort: Sort.Binary } => null,
            { Sort: Sort.List } list => OfElements(list, _ => new Constant(true), ListTests.Element, Verdict.None),
            var value => Comparisons.Truth(value),
        },
    };

    private Test? BindComparison(Comparison node)
    {
        if (Bind(node.Left) is not { } left || Bind(node.Right) is not { } right)
        {
            return null;
        }

        if (left.Sort != Sort.List)
        {
            return Comparisons.Bind(node.Relation, left, right, node.IgnoresCase);
        }

        return right.Constant is { } constant
            ? Filter(left, each => node with { Left = each, Right = constant }, ListTests.Element)
            : null;
    }

    private Test? BindContains(Contains node)
    {
        if (Bind(node.Item) is not { } item)
        {
            return null;
        }

        if (node.Collection is ConstantList constants)
        {
            return Membership.Bind(constants.Items, item, node.IgnoresCase);
        }

        return Bind(node.Collection) switch
        {
            { IsScalar: true } single => Comparisons.Bind(Relation.Equal, single, item, node.IgnoresCase),
            { Sort: Sort.List } list when item.Constant is { } constant => OfElements(
                list,
                each => new Comparison(Relation.Equal, each, constant, node.IgnoresCase),
                new Constant(true),
                Test.VerdictOf(constant.Value is null)),
            _ => null,
        };
    }

    private Test? BindPattern(PatternTest node)
    {
        Operand? value = Bind(node.Value);
        if (value is { Sort: Sort.List })
        {
            // On a list, -match leaves $Matches alone.
            PatternTest single = node with { SetsMatches = false };

            // -like gives the elements as text, and -match as they are.
            Expression result = node.Pattern is LikePattern
                ? new Interpolation(new Constant(""), ListTests.Element)
                : ListTests.Element;
            return Filter(
                value, each => each is Constant ? node with { Value = each } : single with { Value = each }, result);
        }

        if (value is not { IsScalar: true })
        {
            return null;
        }

        TextTest pattern = node.Pattern is LikePattern wildcard
            ? new TextLike(wildcard)
            : new TextMatch(((MatchPattern)node.Pattern).Regex);
        Test matches = Comparisons.OfText(value, pattern, nullPasses: pattern.Passes([]));
        if (node.SetsMatches)
        {
            _obstacles.Add(new Obstacle(node, "sets $Matches for a script to read"));
            matches = matches.And(Test.Undecided);
        }

        return node.IsNegated ? matches.Not() : matches;
    }

    private Test? Filter(Operand list, Func<Expression, Expression> test, Expression result)
    {
        Verdict ofNull = BindTest(test(new Constant(null))).OfConstants();
        return OfElements(list, test, result, ofNull) is { } filter ? filter with { FiltersList = true } : null;
    }

    private static Test? OfElements(Operand list, Func<Expression, Expression> test, Expression result, Verdict ofNull)
    {
        LakeType element = list.Type!.Element;
        if (element.Kind is LakeKind.List or LakeKind.Binary)
        {
            return null;
        }

        var binder = new Binder(new LakeSchema([new LakeField(ListTests.Element.Name, element)]));
        Test filter = ListTests.Filter(list, binder.BindTest(test(ListTests.Element)), binder.BindTest(result), ofNull);
        return binder.Obstacles.Count == 0 ? filter : null;
    }
}

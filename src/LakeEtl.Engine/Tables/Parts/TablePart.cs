using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Tables;

/// <summary>
/// The rows of a table that a -Where stands for: those that Where-Object would keep, once they are read from it.
/// Every kind of table takes the same conditions.
/// </summary>
public sealed class TablePart
{
    /// <summary>A longer list of whole numbers is only hinted at by its span.</summary>
    private const int ExactItems = 32;

    private readonly BoundCondition _bound;

    /// <param name="table">All of the table's columns, as they will be when the rows go in.</param>
    public TablePart(Expression condition, IReadOnlyList<TableColumn> table)
    {
        CheckForm(condition);
        Columns = [.. condition.Columns()!.Select(name => Find(name, table))];
        Schema = new LakeSchema(Columns.Select(column => new LakeField(column.Name, column.Type!)));
        Condition = CalendarTests.AsRanges(condition, Schema);
        _bound = new BoundCondition(Condition, Schema);
        if (_bound.Obstacles is [var obstacle, ..])
        {
            throw WarehouseErrors.NotExact(obstacle.Part, obstacle.Reason);
        }

        Test = Divide(Condition);
    }

    /// <summary>
    /// Decides every row. As a <see cref="ReadRequest.Condition"/>, it lets a read skip what is outside the part.
    /// </summary>
    public Expression Condition { get; }

    /// <summary>Those that the condition reads.</summary>
    public IReadOnlyList<TableColumn> Columns { get; }

    /// <summary>A field for each of <see cref="Columns"/>.</summary>
    public LakeSchema Schema { get; }

    internal PartTest Test { get; }

    /// <summary>Refuses what no table could test, whatever its columns.</summary>
    public static void CheckForm(Expression condition)
    {
        if (Obstacle.UnknownPartsOf(condition).FirstOrDefault() is { } unknown)
        {
            bool isVariable = unknown.Part is Unknown { Text: ['$', .. string name] } && name.All(char.IsLetterOrDigit);
            throw WarehouseErrors.NotExact(unknown.Part, isVariable
                ? "holds what only PowerShell can compare. Make it a [string], [long], [decimal] or [datetime]"
                : "is a computation that only PowerShell can do");
        }

        if (condition.Columns() is [])
        {
            throw WarehouseErrors.NotExact(condition, "reads no column");
        }

        // Nearly every value is greater than null, so a variable that was never set would take in the whole table.
        if (condition.Nodes().OfType<Comparison>().FirstOrDefault(OrdersNull) is { } unset)
        {
            throw WarehouseErrors.NotExact(unset, "has null for its limit");
        }
    }

    /// <summary>For each row, whether it is in the part. Any thread may call this.</summary>
    /// <param name="schema">That of the batch. It has at least <see cref="Columns"/>, in their types.</param>
    public bool[] Holds(Batch batch, LakeSchema schema)
    {
        Column[] values = [.. Columns.Select(column => WithoutPadding(batch[schema.IndexOf(column.Name)], column))];
        return Array.ConvertAll(_bound.Judge(new Batch(values, batch.RowCount)), verdict => verdict == Verdict.Passes);
    }

    internal static Column WithoutPadding(Column values, TableColumn column) => column.IsPadded
        ? Column.OfText(
            Enumerable.Range(0, values.Length)
                .Select(row => values.IsNull(row) ? null : values.GetString(row).TrimEnd(' ')))
        : values;

    private static bool OrdersNull(Comparison node) =>
        !node.Relation.IsEquality() && (ComesToNull(node.Left) || ComesToNull(node.Right));

    // A cast would hide it as zero or as empty text.
    private static bool ComesToNull(Expression side) =>
        BoundValue.Fold(side) is { Value: null }
        || side.Nodes().OfType<FunctionCall>().Any(call => BoundValue.Fold(call.Arguments[0]) is { Value: null });

    private static TableColumn Find(string name, IReadOnlyList<TableColumn> table)
    {
        TableColumn column = table
            .Where(each => ColumnNames.Comparer.Equals(each.Name, name))
            .MaxBy(each => each.Name == name) ?? throw ColumnNames.Unknown(name, table.Select(each => each.Name));

        // A 32-bit float is read by its shortest digits, which are not the value that a database compares.
        return column is { Type: null } or { IsSingle: true }
            ? throw WarehouseErrors.NotExact(new ColumnValue(name), $"is of the type {column.SqlType}")
            : column;
    }

    private PartTest Divide(Expression condition) => condition switch
    {
        Conjunction node => new PartTest.Both(Divide(node.Left), Divide(node.Right)),
        Disjunction node => new PartTest.Either([Divide(node.Left), Divide(node.Right)]),
        Negation node => new PartTest.Opposite(Divide(node.Operand)),
        Comparison { Relation: Relation.NotEqual } node =>
            new PartTest.Opposite(Divide(node with { Relation = Relation.Equal })),
        Contains { Collection: ConstantList { Items.Count: > ExactItems } list } node when IsWholeNumber(node.Item) =>
            new PartTest.Either(
                [.. list.Items
                    .Chunk(ExactItems)
                    .Select(items => Divide(node with { Collection = new ConstantList(items) }))]),
        _ => Single(condition),
    };

    private bool IsWholeNumber(Expression value) =>
        value is ColumnValue column && Schema[Schema.IndexOf(column.Name)].Type.Kind is LakeKind.Int or LakeKind.Long;

    private PartTest Single(Expression test)
    {
        var passing = new BoundCondition(test, Schema);
        if (!passing.DecidesEveryRow)
        {
            throw WarehouseErrors.NotExact(
                test, "could fail, or follow rules that only PowerShell has, for some values");
        }

        TableColumn[] columns = [.. test.Columns()!.Select(name => Columns[Schema.IndexOf(name)])];
        if (columns.Length > 1)
        {
            throw WarehouseErrors.NotExact(test, "sets one column against another");
        }

        bool isNullTest =
            test is Comparison { Left: Constant { Value: null } } or Comparison { Right: Constant { Value: null } };
        bool isText = columns is [{ Type.Kind: LakeKind.String }] && !isNullTest;
        bool saysNothing =
            passing.Candidates.IsAlways && !new BoundCondition(new Negation(test), Schema).Candidates.IsNever;
        return columns switch
        {
            _ when !isText && !saysNothing => new PartTest.ByRanges(passing.Candidates),
            [{ Type.Kind: LakeKind.String or LakeKind.Date or LakeKind.Int or LakeKind.Long or LakeKind.Bool or LakeKind.Guid } only] =>
                new PartTest.ByValues(only, test),
            _ => throw WarehouseErrors.NotExact(test, "is no range of the column's values"),
        };
    }
}

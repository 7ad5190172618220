using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Tables;

/// <summary>
/// Writes a <see cref="TablePart"/> as a WHERE clause that holds for its rows and no others. The clause is never
/// unknown, so it may be negated. A dialect supplies the words, and asks its table for a column's values.
/// </summary>
/// <param name="nullColumns">
/// Those that a dry run has not really added or retyped. The table's rows have null in them.
/// </param>
internal abstract class PartFilter(TablePart part, IEnumerable<string> nullColumns)
{
    /// <summary>T-SQL's planner runs out of resources somewhere in the tens of thousands.</summary>
    private const int MostValues = 5000;

    private const string Everything = "1 = 1";
    private const string Nothing = "1 = 0";

    protected LakeSchema Schema => part.Schema;

    /// <summary>Lists values that the table has now, so the clause is good only until the table changes.</summary>
    public string Write() => Write(part.Test);

    protected abstract string Name(string column);

    /// <summary>Gives a value in the column's own SQL type.</summary>
    protected abstract string Constant(TableColumn column, Column value, int row);

    /// <summary>Gives the text in a form that equals only the very same text, whatever its collation.</summary>
    protected abstract string ExactText(string text);

    /// <summary>Gives each value of the column once, null included, told apart exactly.</summary>
    /// <param name="hint">Values that fail it may be left out.</param>
    protected abstract IEnumerable<Column> ReadDistinct(TableColumn column, Expression hint);

    /// <summary>Gives what <see cref="ExactText"/> is compared with.</summary>
    protected abstract string ExactConstant(string text);

    private static string Join(string word, IEnumerable<string> clauses, string ifNone) => clauses.ToArray() switch
    {
        [] => ifNone,
        [string only] => only,
        var all => $"({string.Join($" {word} ", all)})",
    };

    private string Write(PartTest test) => test switch
    {
        PartTest.Both both => $"({Write(both.Left)} AND {Write(both.Right)})",
        PartTest.Either either => Join("OR", either.Parts.Select(Write), Nothing),
        PartTest.Opposite opposite => $"NOT ({Write(opposite.Test)})",
        PartTest.ByRanges ranges => Write(ranges.Test),
        _ => List((PartTest.ByValues)test),
    };

    private string Write(RowTest test) => test switch
    {
        AllOf all => Join("AND", all.Parts.Select(Write), Everything),
        AnyOf any => Join("OR", any.Parts.Select(Write), Nothing),
        _ => Write((ColumnTest)test),
    };

    private string Write(ColumnTest test)
    {
        TableColumn column = part.Columns[part.Schema.IndexOf(test.Name)];
        if (nullColumns.Contains(column.Name))
        {
            return test is IsNull ? Everything : Nothing;
        }

        string name = Name(column.Name);
        return test switch
        {
            IsNull => $"{name} IS NULL",
            HasValue => $"{name} IS NOT NULL",
            IsNaN => column.IsFiniteOnly ? Nothing : $"({name} IS NOT NULL AND isnan({name}))",
            Within range => WriteRange(column, range),
            _ => throw new ArgumentException("Text is tested by its values.", nameof(test)),
        };
    }

    private string WriteRange(TableColumn column, Within range)
    {
        if (RangeEnds.Of(column, range) is not { } ends)
        {
            return Nothing;
        }

        string name = Name(column.Name);
        List<string> clauses =
            [$"{name} IS NOT NULL", .. ends.Select(end => $"{name} {end.Sign} {Constant(column, end.Value, 0)}")];

        // SQL takes NaN for the greatest number, and PowerShell for none.
        if (column is { Type.Kind: LakeKind.Double, IsFiniteOnly: false })
        {
            clauses.Add($"NOT isnan({name})");
        }

        return Join("AND", clauses, Everything);
    }

    private string List(PartTest.ByValues test)
    {
        TableColumn column = test.Column;
        var condition = new BoundCondition(test.Condition, new LakeSchema([new LakeField(column.Name, column.Type!)]));
        bool nullPasses = condition.Judge(new Batch([Column.Nulls(column.Type!, 1)], 1))[0] == Verdict.Passes;
        if (nullColumns.Contains(column.Name))
        {
            return nullPasses ? Everything : Nothing;
        }

        bool isText = column.Type!.Kind == LakeKind.String;
        var passing = new List<string>();
        foreach (Column values in ReadDistinct(column, test.Condition))
        {
            var judged = new Batch([TablePart.WithoutPadding(values, column)], values.Length);
            passing.AddRange(
                from row in condition.FindCandidates(judged)
                where !values.IsNull(row)
                select isText ? ExactConstant(values.GetString(row)) : Constant(column, values, row));
            if (passing.Count > MostValues)
            {
                throw WarehouseErrors.NotExact(
                    test.Condition, $"has to be tested value by value, and holds for over {MostValues} of them");
            }
        }

        string name = Name(column.Name);
        string list = string.Join(", ", passing.Order(StringComparer.Ordinal));
        string[] ofValues = passing.Count == 0
            ? []
            : [$"({name} IS NOT NULL AND {(isText ? ExactText(name) : name)} IN ({list}))"];
        return Join("OR", nullPasses ? [$"{name} IS NULL", .. ofValues] : ofValues, Nothing);
    }
}

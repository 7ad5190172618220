using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Verbs;

/// <summary>
/// Finds the part of a later condition that a source may apply before rows are grouped by their keys.
/// </summary>
internal static class KeyConditions
{
    /// <summary>
    /// Keeps the tests that all rows of a key pass or fail together. A case-sensitive test or a pattern may tell them
    /// apart, and dropping only the first row would change the key's spelling.
    /// </summary>
    public static Expression? OnWholeGroups(Expression? condition, IEnumerable<NamePattern> keys, bool ignoresCase)
    {
        return condition is null ? null : Keep(condition);

        Expression Keep(Expression part) => part switch
        {
            Conjunction both => new Conjunction(Keep(both.Left), Keep(both.Right)),
            Disjunction either => new Disjunction(Keep(either.Left), Keep(either.Right)),
            Negation negation => new Negation(Keep(negation.Operand)),
            Comparison { Right: Constant } test when IsKey(test.Left) && (test.IgnoresCase || !ignoresCase) => test,
            Contains { Collection: ConstantList list } test
                when IsKey(test.Item)
                    && (test.IgnoresCase || !ignoresCase)
                    && list.Items.All(item => item.Value is string) => test,
            _ => new Unknown(part.ToString()),
        };

        // A dotted name may lead into a struct, and is then not the name of the result's column.
        bool IsKey(Expression value) =>
            value is ColumnValue column && !column.Name.Contains('.', StringComparison.Ordinal)
                && keys.Any(key => key.Wildcard is null && key.Matches(column.Name));
    }
}

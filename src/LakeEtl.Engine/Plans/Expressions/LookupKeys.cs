namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>Finds lookups that can never match. To a hashtable, the int 1, the long 1 and '1' are three keys.</summary>
public static class LookupKeys
{
    public static void WarnOfMismatch(Expression expression, LakeSchema schema, RunContext context)
    {
        foreach (Lookup lookup in expression.Nodes().OfType<Lookup>().Where(node => node.Key is ColumnValue or Member))
        {
            if (new Binder(schema).BindScalar(lookup.Key)?.Type is { } type
                && KeyTypeOf(type, lookup.Table) is { } given
                && lookup.Table.OtherKeyType?.Invoke(given) is { } needed)
            {
                context.Warn(
                    $"The lookup {lookup} can never match: the column's type is {type}, and the table's keys are "
                    + $"{needed}. Put {needed} before the key, or give the table keys of the column's type.");
            }
        }
    }

    private static Type? KeyTypeOf(LakeType column, LookupTable table) => column.Kind switch
    {
        LakeKind.String => typeof(string),
        _ when !table.TakesNumbers => null,
        LakeKind.Int => typeof(int),
        LakeKind.Long => typeof(long),
        LakeKind.Double => typeof(double),
        LakeKind.Decimal => typeof(decimal),
        LakeKind.Guid => typeof(Guid),
        _ => null,
    };
}

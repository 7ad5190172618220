using System.Collections;
using LakeEtl.Commands.Rows;

namespace LakeEtl.Commands.Warehouses;

internal static class QueryParameters
{
    /// <summary>
    /// Gives each value as a column of one row, typed as a piped object's property would be. Arrays and records become
    /// JSON text.
    /// </summary>
    public static Dictionary<string, Column> From(IDictionary? parameters, RunContext context)
    {
        var columns = new Dictionary<string, Column>(ColumnNames.Comparer);
        foreach ((string name, object? value) in Arguments.Entries(parameters))
        {
            Column column = SingleValue.ToColumn(name, value, context);
            columns[name.TrimStart('@', '$')] = column.Type.IsNested
                ? ColumnConversion.ParseSettled(column, LakeType.String)
                : column;
        }

        return columns;
    }
}

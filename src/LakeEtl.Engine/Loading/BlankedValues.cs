using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Loading;

/// <summary>An upsert of records that carry only their changed keys would replace the other values with null.</summary>
internal static class BlankedValues
{
    /// <summary>Gives the columns in which to count the table's values that a null is about to replace.</summary>
    public static IReadOnlyList<string> ColumnsToCount(LoadRequest request, LakeSchema rows) =>
        !request.Effect.MatchesByKey || request.SkipNull
            ? []
            : [.. rows
                .Where(field => field.IsSometimesAbsent)
                .Select(field => field.Name)
                .Except(request.Key, ColumnNames.Comparer)];

    /// <summary>Writes one warning for all columns, and none if nothing is replaced.</summary>
    public static void Report(
        LoadRequest request, IEnumerable<(string Column, long Count)> replaced, RunContext context)
    {
        string[] columns =
            [.. replaced.Where(each => each.Count > 0).Select(each => $"{each.Count} in '{each.Column}'")];
        if (columns.Length > 0)
        {
            context.Warn(
                $"The upsert replaces values of {request.Table} with null, in columns that some records lack: "
                + $"{InferenceNotes.Summarize(columns)}. If the records carry only what changed, add -SkipNull.");
        }
    }
}

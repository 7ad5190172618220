namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// The findings say what an upsert is about to do to the table's rows that its author may not expect.
/// </summary>
/// <param name="Blanked">For each column that some records lack, it counts the values that a null replaces.</param>
/// <param name="Respelled">
/// For each text key, it counts the rows that match only because the server ignores case, accents or trailing spaces.
/// </param>
internal sealed record UpsertFindings(
    IReadOnlyList<(string Column, long Count)> Blanked,
    IReadOnlyList<(string Column, long Count)> Respelled,
    bool ReplacesWholeRows)
{
    /// <summary>It sends one query, and none where there is nothing to count.</summary>
    /// <param name="pairs">It is the table as <c>t</c>, joined to the staged rows that replace its own.</param>
    public static UpsertFindings? Count(LoadScope scope, StagedRows rows, string pairs, bool replacesWholeRows)
    {
        StagedColumn[] sparse =
            [.. rows.Columns.Where(column => column.IsAmong(rows.SparseColumns) && column.NullCount != 0)];
        StagedColumn[] textKeys =
            [.. rows.Columns.Where(column => column.IsAmong(scope.Request.Key) && IsText(column))];
        string[] counts = [.. sparse.Select(IsBlanked).Concat(textKeys.Select(IsRespelled)).Select(CountOf)];
        string statement = $"SELECT {string.Join(", ", counts)}\nFROM {pairs}";
        if (counts.Length == 0 || scope.Session.QueryOutcome(statement) is not { } found)
        {
            return null;
        }

        (string, long)[] all =
            [.. sparse.Concat(textKeys).Select((column, i) => (column.Target.Name, found.Number(i)))];
        return new(all[..sparse.Length], all[sparse.Length..], replacesWholeRows);
    }

    public void ReportRespelled(ChangeRequest request, RunContext context)
    {
        string[] keys = [.. Respelled.Where(key => key.Count > 0).Select(key => $"{key.Count} in '{key.Column}'")];
        if (keys.Length > 0)
        {
            context.Warn(
                $"The upsert replaced rows of {request.Table} whose key is spelled in another way: "
                + $"{string.Join(", ", keys)}. The server takes them for equal, and the table "
                + $"{(ReplacesWholeRows ? "takes the rows'" : "keeps its own")} spelling. "
                + "If case or accents tell keys apart, give the column a binary collation. Trailing spaces never do.");
        }
    }

    private static bool IsText(StagedColumn column) =>
        column.Target.Type is { HasLength: true, ValueType.Kind: LakeKind.String };

    private static string CountOf(string condition) => $"COUNT_BIG(CASE WHEN {condition} THEN 1 END)";

    private static string IsBlanked(StagedColumn column) =>
        $"w.{SqlText.Name(column.Work.Name)} IS NULL AND t.{SqlText.Name(column.Target.Name)} IS NOT NULL";

    private static string IsRespelled(StagedColumn column) =>
        $"CAST(t.{SqlText.Name(column.Target.Name)} AS varbinary(max)) <> CAST({column.Key} AS varbinary(max))";
}

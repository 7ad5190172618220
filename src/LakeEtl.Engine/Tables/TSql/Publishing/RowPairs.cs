namespace LakeEtl.Engine.Tables.TSql;

/// <summary>Conditions on a row of the table and a staged row, which is <c>w</c>.</summary>
/// <param name="owner">What the table is called in the statement.</param>
internal sealed class RowPairs(LoadScope scope, StagedRows rows, string owner)
{
    private ChangeRequest Request => scope.Request;

    public StagedColumn? Version => Request.Latest is null ? null : rows.Columns.First(column => column.IsAmong([Request.Latest]));

    /// <summary>By the table's own idea of equal.</summary>
    public string SameKey => string.Join(
        " AND ",
        rows.Columns.Where(column => column.IsAmong(Request.Key)).Select(column => $"{Old(column)} = {column.Key}"));

    /// <summary>The pairs in which the staged row counts.</summary>
    public string Matches => Version is { } version
        ? $"{SameKey} AND ({Old(version)} IS NULL OR {Ordered(version, version.Value)} >= {Ordered(version, Old(version))})"
        : SameKey;

    /// <summary>Whether the staged row changes a value in these columns, be it only in letter case or trailing spaces.</summary>
    public string Differ(IEnumerable<StagedColumn> columns) => $"({string.Join("\n    OR ", columns.Select(Differs))})";

    /// <summary>Whether two versions that are text have different lengths, and so no order.</summary>
    public string AreUneven(StagedColumn version) =>
        $"DATALENGTH({Exact(version, version.Value)}) <> DATALENGTH({Exact(version, Old(version))}) "
        + $"AND NOT ({IsInstant(version, version.Value)} AND {IsInstant(version, Old(version))})";

    private static bool IsText(StagedColumn column) => column.Target.Type.ValueType!.Kind == LakeKind.String;

    private string Old(StagedColumn column) => $"{owner}.{SqlText.Name(column.Target.Name)}";

    private string Ordered(StagedColumn column, string value) => IsText(column)
        ? $"CASE WHEN {IsInstant(column, value)} THEN REPLACE({Exact(column, value)}, 'Z', '') ELSE {Exact(column, value)} END"
        : value;

    private string IsInstant(StagedColumn column, string text) =>
        $"{Exact(column, text)} LIKE '{VersionOrder.InstantPattern}{TSqlPartFilter.EndMark}'";

    private string Exact(StagedColumn column, string text) =>
        TSqlPartFilter.Exact(column.Target.Type.IsPadded ? $"RTRIM({text})" : text, scope.Dialect);

    private string Differs(StagedColumn column)
    {
        (string old, string staged) = (Old(column), column.Original);
        string gainsValue = $"({old} IS NULL AND {staged} IS NOT NULL)";
        string losesValue = Request.SkipsNulls || column.NullCount == 0 ? "" : $" OR ({old} IS NOT NULL AND {staged} IS NULL)";
        return $"{ValuesDiffer(column, old, column.Value)} OR {gainsValue}{losesValue}";
    }

    // The server ignores spaces at the end of text, and zeros at the end of bytes.
    private string ValuesDiffer(StagedColumn column, string old, string staged)
    {
        bool needsNoCast = column.Target.Type.Name == column.ValueType.Name;
        string lengthsDiffer = $"DATALENGTH({old}) <> DATALENGTH({staged})";
        return column.Target.Type.ValueType!.Kind switch
        {
            LakeKind.String when needsNoCast => $"{old} <> {staged}{TSqlFilter.BinaryCollation(scope.Dialect)} OR {lengthsDiffer}",
            LakeKind.String => $"{Exact(column, old)} <> {Exact(column, staged)}",
            LakeKind.Binary when needsNoCast => $"{old} <> {staged} OR {lengthsDiffer}",
            LakeKind.Binary => $"CAST({old} AS varbinary(max)) <> {staged} OR {lengthsDiffer}",

            // Only their text tells 0.0 from -0.0.
            LakeKind.Double => $"{old} <> {staged} OR ({old} = 0 AND CAST({old} AS varchar(30)) <> CAST({staged} AS varchar(30)))",
            _ => $"{old} <> {staged}",
        };
    }
}

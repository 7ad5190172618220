using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This class writes a table's part in T-SQL.</summary>
internal sealed class TSqlPartFilter(LoadScope scope, TablePart part, IEnumerable<string> nullColumns)
    : PartFilter(part, nullColumns)
{
    /// <summary>This mark follows a text, since every collation ignores trailing spaces.</summary>
    public const string EndMark = ".";

    public static string Exact(string text, SqlDialect dialect) =>
        $"({TSqlFilter.AsBinaryText(text, dialect)} + '{EndMark}')";

    protected override string Name(string column) => SqlText.Name(column);

    protected override string Constant(TableColumn column, Column value, int row) => value.Type.Kind == LakeKind.Bool
        ? $"CAST({(value.Values<bool>()[row] ? 1 : 0)} AS bit)"
        : $"CAST({SqlText.Option(ValueText.Format(value, row)!)} AS {column.SqlType})";

    protected override string ExactText(string text) => Exact(text, scope.Dialect);

    protected override string ExactConstant(string text) => SqlText.Text(text + EndMark);

    protected override IEnumerable<Column> ReadDistinct(TableColumn column, Expression hint)
    {
        bool isText = column.Type!.Kind == LakeKind.String;
        string name = Name(column.Name);

        // Without the hint, a column of unique texts would be downloaded whole.
        var filter = new TSqlFilter(
            new Dictionary<string, string>(ColumnNames.Comparer) { [column.Name] = name }, scope.Dialect);
        string where = isText && filter.Write(hint, Schema) is { } clause ? $" WHERE {clause}" : "";
        string statement =
            $"SELECT DISTINCT {(isText ? ExactText(name) : name)} FROM {SqlText.Table(scope.Table)}{where}";

        using var results = new SqlResults(scope.Session, statement, where.Length == 0 ? null : filter.Parameters);
        foreach (Batch batch in results.Read([column.Name]).Batches)
        {
            yield return isText ? WithoutEndMark(batch[0]) : ColumnConversion.ParseSettled(batch[0], column.Type);
        }

        results.MoveNext();
    }

    private static Column WithoutEndMark(Column texts) =>
        Column.OfText(
            Enumerable.Range(0, texts.Length)
                .Select(row => texts.IsNull(row) ? null : texts.GetString(row)[..^EndMark.Length]));
}

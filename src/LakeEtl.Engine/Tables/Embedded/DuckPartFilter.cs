using LakeEtl.Engine.Plans.Expressions;
using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>This is a table's part in DuckDB's SQL.</summary>
internal sealed class DuckPartFilter(EmbeddedSession session, EmbeddedTable table, FittedRows rows)
    : PartFilter(rows.Part!, session.DryRun is null ? [] : rows.NullInOldRows)
{
    /// <summary>Text is compared as bytes, since the column may have a collation.</summary>
    public static string Bytes(string text) => $"encode(CAST({text} AS VARCHAR))";

    protected override string Name(string column) => DuckSql.Name(column);

    protected override string Constant(TableColumn column, Column value, int row) =>
        $"CAST({DuckSql.Text(ValueText.Format(value, row)!)} AS {column.SqlType})";

    protected override string ExactText(string text) => Bytes(text);

    protected override string ExactConstant(string text) =>
        $"encode({DuckSql.Text(text).Replace("\0", "' || chr(0) || '", StringComparison.Ordinal)})";

    protected override IEnumerable<Column> ReadDistinct(TableColumn column, Expression hint)
    {
        string name = Name(column.Name);
        string values = column.Type!.Kind == LakeKind.String
            ? $"SELECT decode(v) FROM (SELECT DISTINCT {Bytes(name)} AS v FROM {table.Sql})"
            : $"SELECT DISTINCT CAST({name} AS {DuckSql.TypeName(column.Type)}) FROM {table.Sql}";
        return session.Query(values).Batches.Select(batch => batch[0]);
    }
}

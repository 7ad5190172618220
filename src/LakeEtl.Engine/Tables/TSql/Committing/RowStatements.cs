namespace LakeEtl.Engine.Tables.TSql;

/// <summary>These statements copy rows from the work table into a table.</summary>
internal static class RowStatements
{
    /// <param name="hint">It follows the table's name.</param>
    /// <param name="filter">It follows the work table.</param>
    public static string Insert(TableName table, StagedRows rows, string hint = "", string filter = "") =>
        $"INSERT INTO {SqlText.Table(table)}{hint} ({SqlText.Names(rows.Targets.Select(column => column.Name))})\n"
        + $"SELECT {string.Join(", ", rows.Columns.Select(column => column.Value))}\n"
        + $"FROM {rows.Source}{filter}";

    /// <summary>It lets the rows bring their own values for an identity column.</summary>
    public static IEnumerable<string> WithIdentity(TableName table, StagedRows rows, IEnumerable<string> statements) =>
        rows.Targets.Any(column => column.IsIdentity)
            ? [
                $"SET IDENTITY_INSERT {SqlText.Table(table)} ON",
                .. statements,
                $"SET IDENTITY_INSERT {SqlText.Table(table)} OFF",
            ]
            : statements;
}

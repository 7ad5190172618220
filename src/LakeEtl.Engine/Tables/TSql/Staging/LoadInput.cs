namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This class brings a load's rows into a work table.</summary>
/// <param name="table">It is null for a new table.</param>
internal abstract class LoadInput(LoadScope scope, RowTransfer transfer, SqlTable? table, FittedRows rows)
{
    protected LoadScope Scope => scope;

    protected SqlTable? Table => table;

    protected FittedRows Rows => rows;

    protected ColumnDesigner Designer { get; } = new(scope, table);

    /// <summary>It checks every value, and brings the rows to the server.</summary>
    public abstract StagedRows Stage();

    /// <summary>
    /// It makes a work table and fills it. A try that fails leaves its table behind, and the next takes a new one.
    /// </summary>
    protected TableName FillWorkTable(IReadOnlyList<SqlColumn> columns, long rowCount) => scope.Session.Retry(() =>
    {
        TableName work = scope.Workspace.Reserve(WorkKind.Table, "rows");
        scope.CreateTable(work, columns, TableLayout.Heap);
        if (rowCount > 0)
        {
            transfer.Deliver(work, columns);
        }

        return work;
    });

    /// <summary>It gives the column as it is to be, but for the length of new text and binary.</summary>
    protected SqlColumn Planned(TableColumn column)
    {
        SqlColumn? existing = table?.Columns.FirstOrDefault(other => other.Name == column.Name);
        if (existing is null)
        {
            return Designer.Unsized(rows.Source.Schema[rows.Source.Schema.IndexOf(column.Name)]);
        }

        return rows.Widened.Contains(column) ? existing.As(SqlColumnType.Parse(column.SqlType)!) : existing;
    }

    /// <summary>It refuses, before any row travels, a definition that the server would.</summary>
    protected void CheckDefinition()
    {
        if (table is null)
        {
            TableLayout.Of(scope.Request, [.. rows.Source.Schema.Names]);
        }

        int count = (table?.Columns.Count ?? 0) + rows.Added.Count;
        if (count > SqlDialect.MaxColumns)
        {
            throw ColumnErrors.TooMany(scope.Request.Table, count, SqlDialect.MaxColumns);
        }
    }
}

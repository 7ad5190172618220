using LakeEtl.Engine.Formats.Parquet;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This is the dialect of a Synapse dedicated SQL pool.</summary>
internal sealed class DedicatedDialect : SqlDialect
{
    public override string Title => "a dedicated SQL pool";

    public override CopyRules Copy { get; } = new("Managed Identity", ParquetTimestamps.Int96)
    {
        NeedsHexBinary = true,
        OwnIdentityAdvice = "the pool's managed identity needs {role}",
        BulkRightNote = "BulkCopy may need it too",
    };

    public override bool HasExternalTables => true;

    public override bool DefinesInTransaction => false;

    public override bool ShowsUncommittedRows => true;

    public override IReadOnlyList<string> ViewsToTry => AttachmentQuery.UncertainViews;

    public static string Rename(TableName table, TableName newName) =>
        $"RENAME OBJECT {SqlText.Table(table)} TO {SqlText.Name(newName.Name)}";

    /// <summary>The pool takes no hints, but any write locks the whole table.</summary>
    public override string KeepWritersOut(TableName table) => $"DELETE FROM {SqlText.Table(table)} WHERE 1 = 0";

    public override bool HasType(SqlColumnType type) => type.HasLength || type.ValueType?.Width > 0;

    public override IEnumerable<string> CreateTable(
        TableName table, IReadOnlyList<SqlColumn> columns, TableLayout layout)
    {
        SqlColumn? large = columns.FirstOrDefault(column => column.Type.IsMax);
        string distribution = layout.Distribution switch
        {
            TableDistribution.Hash => $"HASH({SqlText.Names(layout.HashColumns)})",
            TableDistribution.Replicate => "REPLICATE",
            _ => "ROUND_ROBIN",
        };
        string storage = (layout.Index ?? (large is null ? TableIndex.ClusteredColumnstore : TableIndex.Heap)) switch
        {
            TableIndex.Heap => "HEAP",
            TableIndex.Clustered => $"CLUSTERED INDEX ({layout.IndexColumnList})",
            _ when large is not null => throw ColumnErrors.TooLargeForColumnstore(large),
            _ =>
                layout.IndexColumns.Count == 0
                    ? "CLUSTERED COLUMNSTORE INDEX"
                    : $"CLUSTERED COLUMNSTORE INDEX ORDER ({layout.IndexColumnList})",
        };
        return [$"CREATE TABLE {SqlText.Table(table)} {ColumnList(columns)}\nWITH (DISTRIBUTION = {distribution}, {storage})"];
    }

    public override string InsertConstants(TableName table, IEnumerable<string> columns, IEnumerable<string> rows) =>
        $"INSERT INTO {SqlText.Table(table)} ({SqlText.Names(columns)})\nSELECT "
        + $"{string.Join("\nUNION ALL SELECT ", rows)}";
}

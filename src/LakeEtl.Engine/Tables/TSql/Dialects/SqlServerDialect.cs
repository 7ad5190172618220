namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This dialect serves any other server that speaks T-SQL, so it keeps to plain statements and common catalog views.
/// </summary>
internal sealed class SqlServerDialect : SqlDialect
{
    public override string Title => "SQL Server";

    public override bool PrefersReplacingRows => false;

    public override bool MayDropSeventhDigit => true;

    public override string FillHint => " WITH (TABLOCK)";

    public override string IsGeneratedColumn => "c.is_computed = 1 OR c.generated_always_type <> 0";

    public override IReadOnlyList<AttachmentQuery> AttachmentQueries => AttachmentQuery.OfSqlServer;

    public override IEnumerable<string> CreateTable(
        TableName table, IReadOnlyList<SqlColumn> columns, TableLayout layout) =>
            base.CreateTable(table, columns, layout).Concat(layout.Index switch
            {
                TableIndex.Clustered =>
                    [$"CREATE CLUSTERED INDEX [ix_clustered] ON {SqlText.Table(table)} ({layout.IndexColumnList})"],
                TableIndex.ClusteredColumnstore =>
                    [$"CREATE CLUSTERED COLUMNSTORE INDEX [ix_columnstore] ON {SqlText.Table(table)}"],
                _ => [],
            });

    public override string KeepWritersOut(TableName table) =>
        $"SELECT TOP (1) 1 FROM {SqlText.Table(table)} WITH (TABLOCKX, HOLDLOCK)";

    public override string LockTable(TableName table)
    {
        // A lock's name is compared exactly and cut at 255 characters; a table's is neither.
        string resource = SqlText.Digest(table.ToString(), 16);
        return $"""
            SET XACT_ABORT ON;
            DECLARE @lock int;
            EXEC @lock = sp_getapplock @Resource = N'lakeetl {resource}', @LockMode = 'Exclusive', @LockOwner = 'Transaction', @LockTimeout = -1;
            IF @lock < 0 THROW 50000, N'The lock that keeps two loads of a table apart was refused.', 1;
            """;
    }
}

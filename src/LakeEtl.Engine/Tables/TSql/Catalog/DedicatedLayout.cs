namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This record says how a table of a dedicated pool is stored.</summary>
/// <param name="IsPlain">
/// True if the table has one partition and no further index, so that the layout describes all that a twin needs.
/// </param>
internal sealed record DedicatedLayout(TableLayout Layout, bool IsPlain)
{
    private const int RowStoreIndex = 1;
    private const int ColumnstoreIndex = 5;

    public static DedicatedLayout Read(SqlSession session, TableName table)
    {
        string id = SqlText.ObjectId(table);
        SqlRow about = session.Query($"""
            SELECT (SELECT MAX(distribution_policy_desc) FROM sys.pdw_table_distribution_properties WHERE object_id = {id}),
                (SELECT MAX(type) FROM sys.indexes WHERE object_id = {id} AND index_id <= 1),
                (SELECT COUNT(*) FROM sys.partitions WHERE object_id = {id})
            """)[0];
        List<SqlRow> hash = session.Query($"""
            SELECT c.name FROM sys.pdw_column_distribution_properties AS d JOIN sys.columns AS c ON c.object_id = d.object_id AND c.column_id = d.column_id
            WHERE d.object_id = {id} AND d.distribution_ordinal > 0 ORDER BY d.distribution_ordinal
            """);
        const string IsOrdered = "(i.key_ordinal > 0 OR i.column_store_order_ordinal > 0)";
        List<SqlRow> ordered = session.Query($"""
            SELECT c.name, i.is_descending_key FROM sys.index_columns AS i JOIN sys.columns AS c ON c.object_id = i.object_id AND c.column_id = i.column_id
            WHERE i.object_id = {id} AND i.index_id = 1 AND {IsOrdered} ORDER BY i.key_ordinal, i.column_store_order_ordinal
            """);
        var layout = new TableLayout(
            about.Text(0) switch
            {
                "HASH" => TableDistribution.Hash,
                "REPLICATE" => TableDistribution.Replicate,
                _ => TableDistribution.RoundRobin,
            },
            hash.ConvertAll(row => row.Text(0)),
            about.Number(1) switch
            {
                ColumnstoreIndex => TableIndex.ClusteredColumnstore,
                RowStoreIndex => TableIndex.Clustered,
                _ => TableIndex.Heap,
            },
            ordered.ConvertAll(row => new IndexColumn(row.Text(0), row.Flag(1))));
        return new(layout, about.Number(2) == 1);
    }
}

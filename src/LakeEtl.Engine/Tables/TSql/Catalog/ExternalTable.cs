namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This record says where an external table's files are, and how they are read.</summary>
/// <param name="Location">It is below the data source.</param>
internal sealed record ExternalTable(string DataSource, string FileFormat, string Location)
{
    public string Folder => Location.Trim('/');

    public static ExternalTable? Find(SqlSession session, TableName table) => session.Query($"""
        SELECT s.name, f.name, t.location
        FROM sys.external_tables AS t
            LEFT JOIN sys.external_data_sources AS s ON s.data_source_id = t.data_source_id
            LEFT JOIN sys.external_file_formats AS f ON f.file_format_id = t.file_format_id
        WHERE t.object_id = {SqlText.ObjectId(table)}
        """) is [SqlRow row] ? new(row.Text(0), row.Text(1), row.Text(2)) : null;

    public static ExternalTable Over(ChangeRequest request, string folder) =>
        new(request.Synapse.DataSource!, request.Synapse.FileFormat!, $"/{folder.Trim('/')}/");

    /// <summary>True if a folder of the same data source is its own, or lies below that.</summary>
    public bool Reads(string folder) =>
        Folder.Length == 0 || $"{folder}/".StartsWith($"{Folder}/", StringComparison.Ordinal);

    public string CreateStatement(TableName table, IEnumerable<SqlColumn> columns) =>
        $"CREATE EXTERNAL TABLE {SqlText.Table(table)} {SqlDialect.ColumnList(columns)}\n"
        + $"WITH (LOCATION = N{SqlText.Option(Location)}, DATA_SOURCE = {SqlText.Name(DataSource)}, "
        + $"FILE_FORMAT = {SqlText.Name(FileFormat)})";
}

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class finds what is attached to a table. It sends nothing that could fail, since that would end a transaction.
/// </summary>
internal sealed class AttachmentReader(SqlSession session, SqlDatabase database)
{
    public List<Attachment> Read(TableName table)
    {
        SqlDialect dialect = database.Dialect;
        AttachmentQuery[] possible = AttachmentQuery.Without(database.RefusedViews, dialect.AttachmentQueries);
        string[] views = [.. possible.Select(query => query.Needs).OfType<string>().Except(dialect.ViewsToTry)];

        // Some servers name a column after its function, which would hide the table's own object_id.
        IEnumerable<string> readable = views.Select((view, i) => $"{IsReadable(view)} AS readable{i}");
        string statement = $"SELECT {string.Join(", ", readable)}, t.*\n"
            + $"FROM sys.tables AS t WHERE t.object_id = {SqlText.ObjectId(table)}";
        if (session.Query(statement) is not [SqlRow about])
        {
            return [];
        }

        IEnumerable<Attachment> properties = AttachmentQuery.TableProperties
            .Where(property => about.Number(property.Column) == property.Value)
            .Select(property => new Attachment(property.Kind));
        IEnumerable<AttachmentQuery> queries = possible
            .Where(query => !views.Contains(query.Needs) || about.Flag(Array.IndexOf(views, query.Needs)));
        return [.. properties, .. Ask(queries, about.Number("object_id"))];
    }

    /// <summary>
    /// It finds the enabled keys through which rows refer to the table, as far as the login may read those rows.
    /// </summary>
    public List<Attachment> ReadKeysInUse(TableName table, IEnumerable<Attachment> attachments) =>
    [
        .. attachments
            .Where(key => key is { Kind: AttachmentKind.KeyColumn, Owner: not null })
            .Select(key => new Attachment(AttachmentKind.KeyInUse, key.Name, key.Owner))
            .Distinct()
            .Where(key => IsInUse(key, table)),
    ];

    private static string IsReadable(string view) => view == AttachmentQuery.Dependencies
        ? $"CASE WHEN OBJECT_ID('{view}') IS NOT NULL THEN HAS_PERMS_BY_NAME('{view}', 'OBJECT', 'SELECT') END"
        : $"OBJECT_ID('{view}')";

    private static string AsName(string value) => $"CAST({value} AS nvarchar(128))";

    private IEnumerable<Attachment> Ask(IEnumerable<AttachmentQuery> queries, long tableId) => session
        .Query($"""
            SELECT a.kind, {AsName("a.name")}, {AsName("SCHEMA_NAME(o.schema_id)")}, {AsName("o.name")}, {AsName("c.name")}
            FROM (
                {string.Join("\n    UNION ALL ", queries.Select(query => query.Statement(tableId)))}
            ) AS a (kind, name, owner_id, column_id)
                LEFT JOIN sys.objects AS o ON o.object_id = a.owner_id
                LEFT JOIN sys.columns AS c ON c.object_id = {SqlText.Number(tableId)} AND c.column_id = a.column_id
            """)
        .Select(row => new Attachment(
            (AttachmentKind)row.Number(0),
            row.Text(1),
            row.IsNull(3) ? null : new TableName(null, row.Text(2), row.Text(3)),
            row.TextOrNull(4)));

    private bool IsInUse(Attachment key, TableName table)
    {
        TableName child = key.Owner!;
        List<SqlRow> columns = session.Query($"""
            SELECT CAST(c.name AS nvarchar(128))
            FROM sys.foreign_keys AS k
                JOIN sys.foreign_key_columns AS p ON p.constraint_object_id = k.object_id
                JOIN sys.columns AS c ON c.object_id = p.parent_object_id AND c.column_id = p.parent_column_id
            WHERE k.parent_object_id = {SqlText.ObjectId(child)} AND k.referenced_object_id = {SqlText.ObjectId(table)}
                AND k.name = {SqlText.Text(key.Name)} AND k.is_disabled = 0
                AND HAS_PERMS_BY_NAME({SqlText.Text(SqlText.Table(child))}, 'OBJECT', 'SELECT') = 1
            """);
        string refers = string.Join(" AND ", columns.Select(column => $"{SqlText.Name(column.Text(0))} IS NOT NULL"));
        return columns.Count > 0
            && session.Query($"SELECT TOP (1) 1 FROM {SqlText.Table(child)} WHERE {refers}").Count > 0;
    }
}

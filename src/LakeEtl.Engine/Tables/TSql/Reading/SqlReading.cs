namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This class reads tables, each on a connection of its own.</summary>
internal static class SqlReading
{
    public static BatchStream ReadTable(
        SqlDatabase database, TableName table, ReadRequest request, RunContext context) =>
        Use(database.OpenSession(SqlErrors.QueryFailed, context), database, table, reader => reader.Read(request));

    public static Dictionary<string, ColumnSummary> Measure(
        SqlDatabase database, TableName table, ColumnChoice columns, RunContext context)
    {
        using SqlSession session = database.OpenSession(SqlErrors.QueryFailed, context);
        return Use(session, database, table, reader => reader.Measure(columns));
    }

    /// <summary>It disposes the session if the work fails.</summary>
    private static T Use<T>(SqlSession session, SqlDatabase database, TableName table, Func<SqlTableReader, T> work)
    {
        try
        {
            return session.Retry(() => work(new SqlTableReader(session, database.Dialect, database.Qualify(table))));
        }
        catch (SqlFailure failure)
            when (failure.Id == SqlErrors.QueryFailed
                && !failure.IsTransient
                && !failure.Has(SqlFailure.PermissionRefused))
        {
            using (session)
            {
                // The catalog decides: servers number this error differently, and a view can be there while its table
                // is not.
                var catalog = new SqlCatalog(session, database);
                throw session.Retry(() => catalog.Exists(database.Qualify(table)))
                    ? failure
                    : WarehouseErrors.NoTable(table, session.Retry(catalog.ListTables));
            }
        }
        catch
        {
            session.Dispose();
            throw;
        }
    }

    public static string Top(long? limit) => limit is { } rows ? $"TOP ({SqlText.Number(rows)}) " : "";
}

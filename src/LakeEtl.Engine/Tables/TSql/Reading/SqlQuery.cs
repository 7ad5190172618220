using LakeEtl.Engine.Databases;
using LakeEtl.Engine.Sql;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This class runs a user's statements, on a connection of their own.</summary>
internal static class SqlQuery
{
    /// <summary>Only connecting is retried: the statements may change something.</summary>
    public static IEnumerable<BatchStream> Run(SqlDatabase database, WarehouseQuery query, RunContext context)
    {
        // A rollback would not do: a COMMIT or a procedure gets past it, and a dedicated pool can't undo a definition.
        var script = new SqlScript(query.Text);
        if (query.IsReadOnly && script.WritingWord is { } word)
        {
            throw SqlErrors.QueryMayWrite(word);
        }

        using SqlSession session = database.OpenSession(SqlErrors.QueryFailed, context);
        session.Retry(session.Open);
        if (database.Dialect.HasType(new SqlColumnType("datetime")))
        {
            WarnOfRoundedTimes(session, query);
        }

        using SqlResults results = TryLimited(session, query) ?? new SqlResults(session, query.Text, query.Parameters);
        try
        {
            do
            {
                if (results.HasColumns)
                {
                    (LakeSchema schema, IEnumerable<Batch> batches) =
                        results.Read(ColumnNames.MakeUnique(results.Names));
                    yield return new BatchStream(schema, batches);
                }
            }
            while (results.MoveNext());
        }
        finally
        {
            bool mayLoseWork = script.WritingWord is not null || script.BeginsTransaction;
            if (mayLoseWork && !results.HasFailed && !context.Cancellation.IsCancellationRequested)
            {
                Finish(session, results);
            }
        }
    }

    private static void WarnOfRoundedTimes(SqlSession session, WarehouseQuery query)
    {
        long? AskCatalog(string statement) =>
            session.Retry(() => session.TryQuery(statement)) is [SqlRow row] && !row.IsNull(0) ? row.Number(0) : null;

        IEnumerable<DatabaseParameter> parameters = query.Parameters
            .Select(parameter => new DatabaseParameter(parameter.Key, BatchReader.DriverValue(parameter.Value, 0)));
        new DatetimeComparison(query.Text).Warn(parameters, AskCatalog, session.Context);
    }

    /// <summary>
    /// It runs even for a reader that has had enough, since a cancel or a close would undo work without a word.
    /// </summary>
    private static void Finish(SqlSession session, SqlResults results)
    {
        results.SkipToEnd();
        results.Dispose();
        if (session.Count("SELECT @@TRANCOUNT") > 0)
        {
            throw SqlErrors.QueryLeftTransactionOpen();
        }
    }

    /// <summary>
    /// It lets the server stop a plain SELECT at the limit. Any other text gives null, and is cancelled there instead.
    /// </summary>
    private static SqlResults? TryLimited(SqlSession session, WarehouseQuery query)
    {
        string text = SqlScanner.WithoutLastSemicolons(query.Text, SqlSyntax.TSql).Trim();
        try
        {
            return query.Limit is not null && IsNestable([.. SqlScanner.Scan(text, SqlSyntax.TSql)])
                ? new SqlResults(
                    session, $"SELECT {SqlReading.Top(query.Limit)}* FROM (\n{text}\n) AS q", query.Parameters)
                : null;
        }
        catch (SqlFailure failure) when (!failure.IsTransient)
        {
            // Some things fail only in a nested query, such as a column without a name.
            return null;
        }
    }

    private static bool IsNestable(SqlToken[] tokens) =>
        tokens is [{ Word: "SELECT" }, ..]
        && !Array.Exists(tokens, token => token.Value == ";" || token.Word is "ORDER" or "INTO" or "OPTION" or "FOR");
}

using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>
/// A user's statements. Whoever reads the rows may stop at any time, which must not decide what is committed. So only
/// a lone SELECT streams, and anything else has run to its end before its first row is given.
/// </summary>
internal static class EmbeddedQuery
{
    public static IEnumerable<BatchStream> Run(EmbeddedSession session, WarehouseQuery query)
    {
        session.SearchServerSchema();
        if (query.IsReadOnly)
        {
            session.BeginReadOnly();
        }

        using var spool = new BatchSpool();
        var held = new List<BatchStream>();
        using IEnumerator<(BatchStream, bool)> results =
            Results(session, query).Where(result => !result.Rows.HasNoColumns).GetEnumerator();
        while (results.MoveNext())
        {
            (BatchStream rows, bool isLoneSelect) = results.Current;
            if (isLoneSelect)
            {
                using BatchStream streamed =
                    HeldFiles.Yielding(new BatchStream(rows.Schema, rows.Batches, results), session);
                yield return new BatchStream(streamed.Schema, streamed.Batches);
                yield break;
            }

            PackedBatch[] batches = [.. rows.Batches.Select(spool.Add)];
            held.Add(new BatchStream(rows.Schema, batches.Select(spool.Read)));
        }

        if (!query.IsReadOnly
            && session.CurrentTransaction() is { } transaction
            && transaction.Equals(session.CurrentTransaction()))
        {
            throw DuckErrors.QueryFailed.With(
                "The statements left a transaction open, so it was rolled back. "
                + "Each command has its own session: put BEGIN and COMMIT in one.");
        }

        // The rows are all here, so whoever takes them need not keep the file from others.
        session.Dispose();
        foreach (BatchStream rows in held)
        {
            yield return rows;
        }
    }

    private static IEnumerable<(BatchStream Rows, bool IsLoneSelect)> Results(
        EmbeddedSession session, WarehouseQuery query)
    {
        using IEnumerator<(BatchStream, bool)> results = session.QueryEach(query).GetEnumerator();
        for (bool isFirst = true; TSqlHabits.Explain(query.Text, results.MoveNext); isFirst = false)
        {
            if (isFirst)
            {
                TSqlHabits.WarnOfLists(query.Text, session.Context);
            }

            yield return results.Current;
        }
    }
}

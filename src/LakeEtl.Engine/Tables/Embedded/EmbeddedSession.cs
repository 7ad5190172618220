using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>
/// This is one command's connection. Disposing it rolls back what was not committed, and lets go of the file.
/// </summary>
internal sealed class EmbeddedSession(DuckConnection connection, Action leave, RunContext context) : IDisposable
{
    private Action? _leave = leave;
    private BatchStream? _result;

    public RunContext Context => context;

    /// <summary>While this is set, changes are only written down here.</summary>
    public List<string>? DryRun { get; set; }

    /// <summary>Stands in for a file that is not there, and may not be created.</summary>
    public static EmbeddedSession InMemory(string name, RunContext context)
    {
        var session = new EmbeddedSession(DuckConnection.OpenScratch(), () => { }, context);
        if (!name.Equals("memory", StringComparison.OrdinalIgnoreCase))
        {
            session.Change($"ATTACH ':memory:' AS {DuckSql.Name(name)}; USE {DuckSql.Name(name)}");
        }

        return session;
    }

    /// <summary>From now on, a statement that would change the database or a file is refused.</summary>
    public void BeginReadOnly()
    {
        Change("BEGIN TRANSACTION READ ONLY");
        connection.RefusesWrites = true;
    }

    /// <summary>The result lasts until the session's next statement.</summary>
    public BatchStream Query(string sql, IReadOnlyDictionary<string, Column>? parameters = null)
    {
        EndResult();
        return _result = connection.Query(sql, context, parameters);
    }

    /// <inheritdoc cref="DuckConnection.QueryEach"/>
    public IEnumerable<(BatchStream Rows, bool IsLoneSelect)> QueryEach(WarehouseQuery query)
    {
        EndResult();
        return connection.QueryEach(query.Text, context, query.Parameters);
    }

    /// <summary>
    /// The first rows of a query about what the changes so far have done. Null in a dry run, which makes none.
    /// </summary>
    public Batch? QueryOutcome(string sql) => DryRun is null ? Query(sql).Batches.FirstOrDefault() : null;

    /// <summary>Gives a query's rows, as <see cref="ClrValues"/> gives them.</summary>
    public List<object?[]> Rows(string sql)
    {
        var rows = new List<object?[]>();
        foreach (Batch batch in Query(sql).Batches)
        {
            for (int row = 0; row < batch.RowCount; row++)
            {
                object?[] values = new object?[batch.Columns.Count];
                for (int i = 0; i < values.Length; i++)
                {
                    values[i] = ClrValues.Get(batch[i], row);
                }

                rows.Add(values);
            }
        }

        return rows;
    }

    /// <summary>Lets a user's SQL find a table of <c>dbo</c> by its name alone.</summary>
    public void SearchServerSchema()
    {
        if (Rows(
            "SELECT 1 FROM duckdb_schemas() WHERE database_name = current_database() AND lower(schema_name) = "
            + $"'{EmbeddedTable.ServerSchema}'").Count > 0)
        {
            Query($"SET search_path = '{EmbeddedTable.DefaultSchema},{EmbeddedTable.ServerSchema}'");
        }
    }

    /// <summary>Two calls give the same only inside one transaction. A dry run has none, and gives null.</summary>
    public object? CurrentTransaction() => DryRun is null ? Rows("SELECT txid_current()")[0][0] : null;

    public long Count(string rows) => (long)Rows($"SELECT count(*) FROM {rows}")[0][0]!;

    /// <summary>Returns how many rows it changed, which in a dry run is none.</summary>
    public long Change(string sql)
    {
        EndResult();
        DryRun?.Add(sql);
        return DryRun is null ? connection.Execute(sql, context) : 0;
    }

    /// <inheritdoc cref="DuckConnection.Feed"/>
    public long Fill(string into, BatchStream rows, IReadOnlyList<TickUnit>? units = null)
    {
        EndResult();
        if (DryRun is null)
        {
            return connection.Feed(rows, into, context, units);
        }

        long count = rows.Batches.Sum(batch => (long)batch.RowCount);
        DryRun.Add($"{into} SELECT * FROM <{count} rows>");
        return count;
    }

    public void Dispose()
    {
        EndResult();
        connection.Dispose();
        Interlocked.Exchange(ref _leave, null)?.Invoke();
    }

    private void EndResult()
    {
        _result?.Dispose();
        _result = null;
    }
}

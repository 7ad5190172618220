using System.Text.RegularExpressions;
using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Sql.Queries;

/// <summary>SQL over other frames, on a DuckDB database that lives as long as the result is read.</summary>
public sealed partial class QueryFrame(
    string sql, IReadOnlyDictionary<string, Frame> tables, IReadOnlyDictionary<string, Column> parameters) : Frame
{
    /// <summary>The table of the piped rows.</summary>
    public const string InputTable = "input";

    public string Sql { get; } = sql;

    public IReadOnlyDictionary<string, Frame> Tables { get; } = tables;

    /// <summary>A column of one row for each name, which is without its <c>$</c> or <c>@</c>.</summary>
    public IReadOnlyDictionary<string, Column> Parameters { get; } = parameters;

    /// <summary>The limit is in bytes. What DuckDB needs beyond it spills to disk.</summary>
    public long? MemoryLimit { get; init; }

    /// <summary>
    /// The columns that the query can read of any table, or null for all. Opening it reports what is wrong with it.
    /// </summary>
    public Func<string, bool>? FindColumnsRead(RunContext context)
    {
        try
        {
            using var connection = DuckConnection.OpenScratch();
            return FindMentions(connection, context).Columns is { } columns ? columns.Includes : null;
        }
        catch (LakeException)
        {
            return null;
        }
    }

    public override IReadOnlyList<Frame> Inputs => [.. Tables.Values];

    public override IPlanRunner? Runner =>
        Tables.Values.Select(table => table.Runner).FirstOrDefault(runner => runner is not null);

    // The text of the query is left out, since it may hold anything.
    public override string ToString() =>
        $"query({string.Join(", ", Tables.Select(table => $"{table.Key}: {table.Value}"))})";

    protected override BatchStream OpenCore(ReadRequest request, RunContext context)
    {
        var connection = DuckConnection.OpenScratch(MemoryLimit);
        try
        {
            QueryMentions mentions = TSqlHabits.Explain(Sql, () => FindMentions(connection, context));
            List<QueryTable> loaded = LoadTables(connection, mentions, context);
            BatchStream result = TSqlHabits.Explain(Sql, () => Run(connection, loaded, context));
            TSqlHabits.WarnOfLists(Sql, context);
            LakeField[] inputs = [.. loaded.SelectMany(table => table.Schema)];
            int[] real = [.. Enumerable.Range(0, result.Schema.Count)
                .Where(i => !result.Schema[i].Name.StartsWith(QueryTable.Placeholder, StringComparison.Ordinal))];
            var schema = new LakeSchema(real.Select(i => PassedColumns.WithNotes(result.Schema[i], inputs, mentions)));
            IEnumerable<Batch> batches = result.Batches.Select(batch =>
                new Batch([.. real.Zip(schema, (i, field) => batch[i].As(field.Type))], batch.RowCount));
            return new BatchStream(schema, real.Length == 0 ? [] : batches, new Session(result, connection));
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    [GeneratedRegex("""^Binder Error: (?:Referenced column|Column|.* does not have a column named) """
        + """["](?<name>.*?)"(?: not found in FROM| was referenced| does not exist| in \w+ list not found|\n|$)""")]
    private static partial Regex UnknownColumnMessage();

    private QueryMentions FindMentions(DuckConnection connection, RunContext context) =>
        QueryMentions.Find(connection, DuckParameters.WithDollarSigns(Sql, Parameters), context);

    private List<QueryTable> LoadTables(DuckConnection connection, QueryMentions mentions, RunContext context)
    {
        var loaded = new List<QueryTable>();
        foreach ((string name, Frame frame) in Tables)
        {
            if (mentions.Includes(name))
            {
                using BatchStream source = frame.Open(new ReadRequest(mentions.Columns), context);
                context.Verbose(
                    $"Reading table '{name}' with {source.Schema.Count} of its "
                    + $"{source.Schema.Count + source.OmittedColumns.Count} columns.");
                loaded.Add(QueryTable.Load(connection, name, source, context));
            }
        }

        return loaded;
    }

    /// <summary>Runs the query, and adds to DuckDB's errors what only we know about its tables.</summary>
    private BatchStream Run(DuckConnection connection, List<QueryTable> loaded, RunContext context)
    {
        connection.RefusesWrites = context.IsDryRun;
        try
        {
            return connection.Query(Sql, context, Parameters);
        }
        catch (LakeException error)
            when (error.Message.StartsWith("Binder Error", StringComparison.Ordinal)
                && loaded.Exists(table => table.Columns.Count == 0))
        {
            if (!loaded.Exists(table =>
                table.Columns.Count == 0 && ColumnNames.Comparer.Equals(table.Name, InputTable)))
            {
                throw DuckErrors.TableWithoutColumns(loaded.Find(table => table.Columns.Count == 0)!.Name, error);
            }

            context.Warn(
                "No rows were piped in, so the columns that the query names are not known, and it returns nothing.");
            return new BatchStream(LakeSchema.Empty, []);
        }
        catch (LakeException error)
            when (loaded.Count > 0 && UnknownColumnMessage().Match(error.Message) is { Success: true } match)
        {
            // DuckDB's own suggestions would leave out the columns that weren't read.
            string name = match.Groups["name"].Value;
            string[] known = [.. loaded.SelectMany(table => table.Columns).Distinct(ColumnNames.Comparer)];
            throw known.Contains(name, ColumnNames.Comparer) ? error : ColumnNames.Unknown(name, known);
        }
        catch (LakeException error)
            when (error.Message.StartsWith("Catalog Error: Table with name", StringComparison.Ordinal))
        {
            string given = Tables.Count == 0
                ? "No table was given"
                : $"The tables are: {string.Join(", ", Tables.Keys)}";
            throw DuckErrors.QueryFailed.With(
                $"{error.Message.Split('\n')[0]} {given}. "
                + $"Piped rows are the table '{InputTable}', and -Table names others.",
                error);
        }
        catch (LakeException error) when (DuckErrors.IsSpillFailure(error.Message))
        {
            throw DataErrors.LimitExceeded.With(error.Message, error);
        }
        catch (LakeException error) when (error.Message.StartsWith("Out of Memory Error", StringComparison.Ordinal))
        {
            throw DataErrors.LimitExceeded.With(
                "The query needs more memory than it may use, for work that can't spill to disk. Raise -MemoryLimit. "
                + $"{error.Message.Split('\n')[0]}",
                error);
        }
    }

    private sealed class Session(BatchStream result, DuckConnection connection) : IDisposable
    {
        public void Dispose()
        {
            result.Dispose();
            connection.Dispose();
        }
    }
}

using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Sql.Queries;

/// <summary>
/// A frame's rows as a table of the query's database. As a table, unlike a stream, they can be scanned any number of
/// times, and DuckDB spills them like everything else.
/// </summary>
/// <param name="Columns">All that the source has, read or not. None if it had no rows to learn them from.</param>
internal sealed record QueryTable(string Name, IReadOnlyList<string> Columns)
{
    /// <summary>DuckDB has no table without columns, which <c>count(*)</c> or an empty pipeline would need.</summary>
    public const string Placeholder = "(no columns)";

    /// <summary>The columns that were read.</summary>
    public required LakeSchema Schema { get; init; }

    public static QueryTable Load(DuckConnection connection, string name, BatchStream source, RunContext context)
    {
        BatchStream rows = source.Schema.Count > 0 ? source : new BatchStream(
            new LakeSchema([new LakeField(Placeholder, LakeType.Bool)]),
            source.Batches.Select(batch => new Batch([Column.Nulls(LakeType.Bool, batch.RowCount)], batch.RowCount)));
        string into =
            $"CREATE TABLE {DuckSql.Name(name)} ({string.Join(", ", rows.Schema.Names.Select(DuckSql.Name))}) AS";
        if (rows.Schema.Any(field => field.Type.HasLeaf(type => type.HasTicks)))
        {
            FeedInFittingUnits(connection, into, rows, context);
        }
        else
        {
            connection.Feed(rows, into, context);
        }

        return new QueryTable(name, [.. source.Schema.Names, .. source.OmittedColumns]) { Schema = source.Schema };
    }

    // The unit depends on every value, so the rows wait until all have been seen.
    private static void FeedInFittingUnits(DuckConnection connection, string into, BatchStream rows, RunContext context)
    {
        using var spool = new BatchSpool();
        var waiting = new List<PackedBatch>();
        List<TickUnit>[] fitting =
            [.. rows.Schema.Select(_ => new List<TickUnit> { TickUnit.Micro, TickUnit.Nano, TickUnit.Text })];
        foreach (Batch batch in rows.Batches)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            waiting.Add(spool.Add(batch));
            for (int i = 0; i < fitting.Length; i++)
            {
                fitting[i].RemoveAll(unit => !unit.Holds(Stored(batch[i], unit)));
            }
        }

        TickUnit[] units = Array.ConvertAll(fitting, candidates => candidates[0]);
        foreach ((LakeField field, TickUnit unit) in rows.Schema.Zip(units))
        {
            if (unit == TickUnit.Text || LosesZone(field.Type, unit))
            {
                context.Warn(
                    $"Column '{field.Name}' has times with seven decimals that DuckDB's {DuckSql.TypeName(field.Type)} "
                    + "would round, "
                    + "so the query sees and returns them as "
                    + $"{(unit == TickUnit.Text ? "text" : "timestamps in UTC, without a zone")}.");
            }
        }

        var schema = new LakeSchema(
            rows.Schema.Select((field, i) =>
                LosesZone(field.Type, units[i]) ? field with { Type = LakeType.Timestamp } : field));
        IEnumerable<Batch> batches = waiting
            .Select(spool.Read)
            .Select(batch => new Batch([.. batch.Columns.Zip(units, Stored)], batch.RowCount));
        connection.Feed(new BatchStream(schema, batches), into, context, units);
    }

    private static bool LosesZone(LakeType type, TickUnit unit) =>
        type.Kind == LakeKind.TimestampTz && unit == TickUnit.Nano;

    private static Column Stored(Column column, TickUnit unit) =>
        LosesZone(column.Type, unit)
            ? new Column(LakeType.Timestamp, column.Length, column.NullCount, column.Validity, default, column.Data)
            : column;
}

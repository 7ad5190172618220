using System.Globalization;
using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>Carries clauses out in DuckDB, from a work table.</summary>
internal sealed class DuckClauses(
    EmbeddedSession session, EmbeddedTable table, ChangeRequest request, FittedRows rows, string? part)
    : ClauseSql(request, table.Sql, [.. rows.Schema.Names], rows.Source.HasRows ? $"{WorkTable} AS w" : null, part)
{
    public const string WorkTable = "temp.main.lakeetl_rows";

    private const string ChangesTable = "temp.main.lakeetl_changes";

    private readonly ClauseCounts _counts = new();

    private string ColumnList => string.Join(", ", rows.Schema.Names.Select(Name));

    private string Insert => $"INSERT INTO {table.Sql} ({ColumnList}) SELECT {ColumnList} FROM";

    /// <summary>It is made from the table, so that keys compare under the table's types and collations.</summary>
    public void CreateWorkTable() =>
        session.Change($"CREATE TEMP TABLE {WorkTable} AS SELECT {ColumnList} FROM {table.Sql} LIMIT 0");

    // GROUP BY ALL would ignore the collations.
    public string?[]? FindRepeatedKey() =>
        rows.Source.HasRows ? FirstRow(KeyNames, $"{WorkTable} GROUP BY {KeyNames} HAVING count(*) > 1") : null;

    /// <summary>A table that the load has made takes all rows.</summary>
    public RowCounts InsertAll() => new(rows.Source.HasRows ? session.Change($"{Insert} {WorkTable}") : 0, 0, 0);

    public (RowCounts Counts, (string Column, long Count)[] Blanked) Apply(ILoadChecks checks)
    {
        CheckPairs();
        if (Request.RemovesUnmatchedRows)
        {
            // A refusal rolls the change back, which saves matching the keys twice.
            long present = session.Count(RowsInPart);
            Run(RowCase.MissingFromSource);
            checks.CheckDeletions(_counts.Missing, present);
        }

        string[] isBlanked =
            [.. rows.SparseColumns.Select(Name).Select(name => $"w.{name} IS NULL AND t.{name} IS NOT NULL")];
        long[] blanked = (isBlanked.Length > 0 && Replaced is { } pairs ? CountEach(isBlanked, pairs) : null) ?? [];
        Run(RowCase.Matched);
        Run(RowCase.NotMatched);
        if (rows.Source.HasRows)
        {
            // The commit needs its memory.
            session.Change($"DROP TABLE {WorkTable}");
        }

        return (_counts.Total, [.. rows.SparseColumns.Zip(blanked)]);
    }

    public override string NewValue(string column) => OldValue("w", column);

    public override string NewOrOld(string owner, string column) =>
        $"coalesce({NewValue(column)}, {OldValue(owner, column)})";

    public override string Differs(string owner, string column, bool skipsNulls)
    {
        (string old, string staged) = (OldValue(owner, column), NewValue(column));
        string Exact(string value) => AsText(column, value)?.Exact ?? value;
        string differs = $"{Exact(staged)} IS DISTINCT FROM {Exact(old)}";
        if (KindOf(column) == LakeKind.Double)
        {
            differs = $"({differs} OR ({staged} = 0 AND signbit({staged}) <> signbit({old})))";
        }

        return skipsNulls ? $"({staged} IS NOT NULL AND {differs})" : $"({differs})";
    }

    protected override string Name(string column) => DuckSql.Name(column);

    protected override VersionText? AsText(string column, string value)
    {
        string exact = DuckPartFilter.Bytes(value);
        string isInstant = $"decode({exact}) LIKE '{VersionOrder.InstantPattern}'";
        return KindOf(column) == LakeKind.String
            ? new(exact, $"octet_length({exact})", isInstant, $"encode(rtrim(decode({exact}), 'Z'))")
            : null;
    }

    protected override long Count(string rows) => CountEach(["true"], rows)?[0] ?? 0;

    protected override string?[]? FirstRow(string names, string rows) =>
        session.QueryOutcome($"SELECT {names} FROM {rows} LIMIT 1")?.Columns
            .Select(column => ValueText.Format(column, 0)).ToArray();

    private long[]? CountEach(IEnumerable<string> tests, string from) =>
        FirstRow(string.Join(", ", tests.Select(test => $"count(*) FILTER ({test})")), from)
            ?.Select(count => long.Parse(count!, CultureInfo.InvariantCulture)).ToArray();

    private LakeKind KindOf(string column) => rows.Filled[rows.Schema.IndexOf(column)].Type!.Kind;

    private void Run(RowCase rowCase)
    {
        foreach (Clause clause in Clauses(rowCase))
        {
            _counts.Add(clause, clause.Action switch
            {
                UpdateRow update when rowCase == RowCase.Matched => Update(clause, update),
                UpdateRow update => session.Change(UpdateOfMissing(clause, update)),
                DeleteRow => session.Change($"DELETE FROM {RowsOf(clause)}"),
                _ => InsertNew(clause),
            });
        }
    }

    /// <summary>The new keys are found first, or DuckDB would put whole rows into its hash table.</summary>
    private long InsertNew(Clause clause)
    {
        IEnumerable<string> isSame = Request.Key.Select(Name).Select(key => $"n.{key} IS NOT DISTINCT FROM w.{key}");
        session.Change($"CREATE OR REPLACE TEMP TABLE {ChangesTable} AS SELECT {KeyNames} FROM {RowsOf(clause)}");
        return session.Change(
            $"{Insert} {WorkTable} AS w SEMI JOIN {ChangesTable} AS n ON {string.Join(" AND ", isSame)} "
            + "ORDER BY w.rowid");
    }

    /// <summary>Whole rows are joined only once, to find the few that differ. The update then goes by those.</summary>
    private long Update(Clause clause, UpdateRow update)
    {
        string[] columns = Written(update);
        string[] flags = [.. columns.Select((_, i) => Name($"lakeetl differs {i}"))];
        string[] found = [.. columns.Select((name, i) => $"{update.ChangesSql(this, Alias, name)} AS {flags[i]}")];

        // As an inner join this takes a quarter more memory. The CASE keeps DuckDB from making it one.
        session.Change(
            $"CREATE OR REPLACE TEMP TABLE {ChangesTable} AS SELECT w.*, {string.Join(", ", found)} "
            + $"FROM {WorkTable} AS w LEFT JOIN {Target} ON {SameKey} "
            + $"WHERE CASE WHEN {Pairs(clause, Alias)} THEN true ELSE false END");

        // The UPDATE's own count is too high where the table has a key twice.
        long[]? differing = CountEach([.. flags, "true"], ChangesTable);

        // DuckDB keeps the old values of every column that a statement sets, changed or not.
        columns = [.. columns.Where((_, i) => differing is null || differing[i] > 0)];

        // DuckDB drops an update from 0.0 to -0.0 or back as no change, so it goes by way of a third value.
        foreach (string column in columns.Where(name => KindOf(name) == LakeKind.Double && !Request.IsVersion(name)))
        {
            session.Change(
                $"UPDATE {Target} SET {Name(column)} = 1e-30 FROM {ChangesTable} AS w "
                + $"WHERE {Pairs(clause, Alias, [column])} "
                + $"AND {update.ValueSql(this, Alias, column)} = 0 AND {OldValue(Alias, column)} = 0");
        }

        if (columns.Length > 0)
        {
            session.Change(
                $"UPDATE {Target} SET {Assignments(update, Alias, columns)} FROM {ChangesTable} AS w "
                + $"WHERE {Pairs(clause, Alias, columns)}");
        }

        return differing?[^1] ?? 0;
    }
}

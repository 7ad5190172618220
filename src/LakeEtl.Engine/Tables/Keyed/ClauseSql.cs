namespace LakeEtl.Engine.Tables;

/// <summary>
/// Writes clauses as plain statements, since MERGE has different limits on each engine. A subclass is a dialect.
/// </summary>
/// <param name="columns">Those that the new rows fill, in the table's spelling.</param>
/// <param name="source">The new rows as <c>w</c>, or null if there are none.</param>
/// <param name="part">The condition for the only rows that may change, or null.</param>
public abstract class ClauseSql(
    ChangeRequest request, string table, IReadOnlyList<string> columns, string? source, string? part)
{
    protected const string Alias = "t";

    protected ChangeRequest Request => request;

    protected IReadOnlyList<string> Columns => columns;

    /// <summary>What a statement without a join calls the table.</summary>
    protected virtual string Owner => Alias;

    protected string Target => Owner == Alias ? $"{table} AS {Alias}" : table;

    protected string Joined => $"{table} AS {Alias} JOIN {source} ON";

    protected string SameKey => Pairs(Alias, []);

    protected string RowsInPart => Target + Where([part]);

    protected string KeyNames => string.Join(", ", request.Key.Select(Spelled).Select(Name));

    /// <summary>These are the pairs in which the new row's values count, or null if there are none.</summary>
    protected string? Replaced => source is not null && request.Replacement is { } clause
        ? $"{Joined} {Pairs(Alias, Tests(clause.Conditions, Alias))}"
        : null;

    public abstract string NewValue(string column);

    public abstract string NewOrOld(string owner, string column);

    /// <summary>Tests whether the new value is another, be it only in letter case or trailing spaces.</summary>
    public abstract string Differs(string owner, string column, bool skipsNulls);

    public string OldValue(string owner, string column) => $"{owner}.{Name(Spelled(column))}";

    public string IsNotOlder(string owner, string column)
    {
        string Ordered(string value) => AsText(column, value) is { } text
            ? $"CASE WHEN {text.IsInstant} THEN {text.WithoutZ} ELSE {text.Exact} END"
            : value;

        string old = OldValue(owner, column);
        return $"({old} IS NULL OR {Ordered(NewValue(column))} >= {Ordered(old)})";
    }

    protected abstract string Name(string column);

    /// <summary>Gives the new value in a form that compares by the table's own idea of equal.</summary>
    protected virtual string NewKey(string column) => NewValue(column);

    /// <summary>Gives null for a column that is not text.</summary>
    protected abstract VersionText? AsText(string column, string value);

    protected abstract long Count(string rows);

    protected abstract string?[]? FirstRow(string names, string rows);

    protected bool IsKey(string column) => request.Key.Contains(column, ColumnNames.Comparer);

    protected virtual string[] Written(UpdateRow update) =>
        [.. columns.Where(name => !IsKey(name) && update.Sets(name))];

    /// <summary>Gives the clauses of one case that may have something to do.</summary>
    protected IEnumerable<Clause> Clauses(RowCase rowCase) => request.ClausesFor(rowCase)
        .Where(clause => source is not null || rowCase == RowCase.MissingFromSource)
        .Where(clause => clause.Action is not UpdateRow update || Written(update).Length > 0);

    /// <summary>Gives the old rows that a clause changes, or the new rows that it inserts.</summary>
    protected string RowsOf(Clause clause) =>
        clause.Case == RowCase.NotMatched ? $"{source} WHERE {IsNew(clause)}" : Target + Where(clause);

    protected string IsNew(Clause clause)
    {
        string pairs = Pairs(Alias, Tests(clause.MatchConditions, Alias));
        string hasNoMatch = $"NOT EXISTS (SELECT 1 FROM {table} AS {Alias} WHERE {pairs})";
        return string.Join(" AND ", [hasNoMatch, .. Tests(clause.Conditions, Alias)]);
    }

    /// <summary>Tests for the pairs that a clause changes. An update must change one of the columns.</summary>
    protected string Pairs(Clause clause, string owner, string[]? written = null) =>
        Pairs(owner, Tests(clause, owner, written));

    protected string Assignments(UpdateRow update, string owner, IEnumerable<string> written) =>
        string.Join(", ", written.Select(column => $"{Name(column)} = {update.ValueSql(this, owner, column)}"));

    protected string UpdateOfMissing(Clause clause, UpdateRow update) =>
        $"UPDATE {Target} SET {Assignments(update, Owner, Written(update))}{Where(clause)}";

    protected virtual string? Changes(UpdateRow update, string owner, string[] written) =>
        $"({string.Join("\n    OR ", written.Select(column => update.ChangesSql(this, owner, column)))})";

    /// <summary>Refuses a key that the table has outside of the part, and versions that have no order.</summary>
    protected void CheckPairs()
    {
        if (source is null)
        {
            return;
        }

        if (part is not null && FirstRow(KeyNames, Target + Where([$"NOT ({part})", Exists([])])) is { } key)
        {
            throw WarehouseErrors.KeyIsOutsidePart(request, key);
        }

        if (request.Latest is { } version
            && AsText(version, NewValue(version)) is { } first
            && AsText(version, OldValue(Alias, version)) is { } second)
        {
            string areUneven = $"{first.Length} <> {second.Length} AND NOT ({first.IsInstant} AND {second.IsInstant})";
            if (Count($"{Joined} {Pairs(Alias, [])} WHERE {areUneven}") > 0)
            {
                throw VersionOrder.UnevenText(Spelled(version));
            }
        }
    }

    private static string Where(IEnumerable<string?> tests) =>
        tests.OfType<string>().ToArray() is [_, ..] given ? $"\nWHERE {string.Join(" AND ", given)}" : "";

    private string Where(Clause clause) => clause.Case == RowCase.Matched
        ? Where([Exists(Tests(clause, Owner))])
        : Where([part, source is null ? null : $"NOT {Exists([])}", .. Tests(clause, Owner)]);

    private string Exists(IEnumerable<string> tests) => $"EXISTS (SELECT 1 FROM {source} WHERE {Pairs(Owner, tests)})";

    private string Pairs(string owner, IEnumerable<string> tests) => string.Join(
        " AND ", columns.Where(IsKey).Select(key => $"{OldValue(owner, key)} = {NewKey(key)}").Concat(tests));

    private IEnumerable<string> Tests(Clause clause, string owner, string[]? written = null) =>
        clause.Action is UpdateRow update && Changes(update, owner, written ?? Written(update)) is { } changes
            ? Tests(clause.Conditions, owner).Append(changes)
            : Tests(clause.Conditions, owner);

    private IEnumerable<string> Tests(IEnumerable<ClauseCondition> conditions, string owner) =>
        conditions.Select(condition => condition.ToSql(this, owner));

    private string Spelled(string column) => columns.First(name => ColumnNames.Comparer.Equals(name, column));

    /// <summary>These are the expressions by which <see cref="VersionOrder"/> orders a text.</summary>
    protected sealed record VersionText(string Exact, string Length, string IsInstant, string WithoutZ);
}

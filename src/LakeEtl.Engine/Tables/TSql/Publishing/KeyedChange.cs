namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// An upsert or a sync of staged rows, in plain statements, since MERGE has a different list of limits on each engine.
/// Its counts are queries of their own: a trigger adds to a statement's count, and NOCOUNT hides it.
/// </summary>
/// <param name="part">The clause for the only rows that may change, or null.</param>
/// <param name="mayCompare">False where the login may not read every column. Each matched row is then written.</param>
internal sealed class KeyedChange(LoadScope scope, TableChange change, string? part, bool mayCompare)
{
    private readonly StagedRows _rows = change.Rows;
    private readonly string _table = SqlText.Table(scope.Table);

    // A DELETE takes no alias on a dedicated pool.
    private readonly RowPairs _byName = new(scope, change.Rows, SqlText.Table(scope.Table));
    private readonly RowPairs _byAlias = new(scope, change.Rows, "t");

    private ChangeRequest Request => scope.Request;

    /// <summary>Deleting and inserting a changed row works for a distribution column too.</summary>
    private bool ReplacesWholeRows =>
        scope.Dialect.PrefersReplacingRows && change.Columns.Count == _rows.Columns.Count && _rows.ColumnsWithSkippedNulls(Request).Count == 0;

    private StagedColumn[] Written => ReplacesWholeRows
        ? [.. _rows.Columns.Where(column => !column.IsAmong(Request.Key) || column.ValueType.HasLength)]
        : [.. _rows.Columns.Where(column => !column.IsAmong(Request.Key) && !column.Target.IsIdentity)];

    private string KeyCame => $"EXISTS (SELECT 1 FROM {_rows.Source} WHERE {_byName.SameKey})";

    private string IsChanged => $"EXISTS (SELECT 1 FROM {_rows.Source} WHERE {Changes(_byName)})";

    private string IsNew => $"NOT EXISTS (SELECT 1 FROM {_table} AS t WHERE {_byAlias.SameKey})";

    private string Joined => $"{_table} AS t JOIN {_rows.Source} ON";

    /// <summary>The rows whose key didn't come.</summary>
    private string Unmatched => RowsWhere(part, _rows.Count == 0 ? null : $"NOT {KeyCame}");

    /// <summary>Makes the checks that need both tables, and counts what <see cref="Statements"/> will do.</summary>
    public RowCounts Review(ILoadReview review)
    {
        if (_rows.Count == 0 && !Request.RemovesUnmatchedRows)
        {
            return RowCounts.None;
        }

        if (_rows.Count > 0)
        {
            RefuseKeysOutsidePart();
            RefuseUnevenVersions();
        }

        // In WHERE clauses, since a masked column would mask a count that is computed from it.
        string?[] counted =
        [
            _rows.Count == 0 ? null : $"{_rows.Source} WHERE {IsNew}",
            _rows.Count == 0 || Written.Length == 0 ? null : RowsWhere(IsChanged),
            Request.RemovesUnmatchedRows ? Unmatched : null,
            Request.RemovesUnmatchedRows ? RowsWhere(part) : null,
        ];
        IEnumerable<string> counts = counted.Select(rows => rows is null ? "0" : $"(SELECT COUNT_BIG(*) FROM {rows})");
        SqlRow found = scope.Session.Query($"SELECT {string.Join(",\n", counts)}")[0];
        if (Request.RemovesUnmatchedRows)
        {
            review.CheckDeletions(unmatched: found.Number(2), present: found.Number(3));
        }

        return new RowCounts(Inserted: found.Number(0), Updated: found.Number(1), Deleted: found.Number(2));
    }

    public UpsertFindings? Findings() =>
        _rows.Count == 0 ? null : UpsertFindings.Count(scope, _rows, $"{Joined} {_byAlias.Matches}", ReplacesWholeRows);

    /// <summary>Deletes come first, so that a new row may take over another's value in a unique column.</summary>
    public IEnumerable<string> Statements()
    {
        string[] deletion = Request.RemovesUnmatchedRows ? [$"DELETE FROM {Unmatched}"] : [];
        if (_rows.Count == 0)
        {
            return deletion;
        }

        string[] update = Written.Length == 0 ? [] : [ReplacesWholeRows ? $"DELETE FROM {RowsWhere(IsChanged)}" : Update()];
        string insert = RowStatements.Insert(scope.Table, _rows, filter: $"\nWHERE {IsNew}");
        return [.. deletion, .. RowStatements.WithIdentity(scope.Table, _rows, [.. update, insert])];
    }

    private string RowsWhere(params string?[] conditions) =>
        conditions.OfType<string>().ToArray() is [_, ..] given ? $"{_table}\nWHERE {string.Join(" AND ", given)}" : _table;

    private string Changes(RowPairs pairs) => mayCompare ? $"{pairs.Matches} AND {pairs.Differ(Written)}" : pairs.Matches;

    private string Update()
    {
        IReadOnlyList<StagedColumn> skipping = _rows.ColumnsWithSkippedNulls(Request);
        IEnumerable<string> assignments =
            from column in Written
            let name = SqlText.Name(column.Target.Name)
            select skipping.Contains(column)
                ? $"{name} = COALESCE({column.Value}{SqlText.Collate(column.Target.Collation)}, t.{name})"
                : $"{name} = {column.Value}";
        return $"UPDATE t SET {string.Join(", ", assignments)}\nFROM {Joined} {Changes(_byAlias)}";
    }

    private void RefuseKeysOutsidePart()
    {
        if (part is null)
        {
            return;
        }

        IEnumerable<string> keys = Request.Key.Select(key => _rows.Columns.First(column => column.IsAmong([key])).Target.Name);
        string statement = $"SELECT TOP (1) {SqlText.Names(keys)} FROM {RowsWhere($"NOT ({part})", KeyCame)}";
        if (SqlResults.FirstRowAsText(scope.Session, statement) is { } key)
        {
            throw WarehouseErrors.KeyIsOutsidePart(Request, key);
        }
    }

    private void RefuseUnevenVersions()
    {
        if (_byAlias.Version is { Target.Type.ValueType.Kind: LakeKind.String } version
            && scope.Session.Count($"SELECT COUNT_BIG(*) FROM {Joined} {_byAlias.SameKey} WHERE {_byAlias.AreUneven(version)}") > 0)
        {
            throw VersionOrder.UnevenText(version.Target.Name);
        }
    }
}

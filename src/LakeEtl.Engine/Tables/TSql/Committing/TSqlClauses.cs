namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// Clauses in T-SQL. The counts are a query of their own: a trigger adds to a statement's count, and NOCOUNT hides it.
/// </summary>
/// <param name="mayCompare">False where the login may not read every column. Each matched row is then written.</param>
internal sealed class TSqlClauses(LoadScope scope, TableChange change, string? part, bool mayCompare) : ClauseSql(
    scope.Request,
    SqlText.Table(scope.Table),
    [.. change.Rows.Targets.Select(column => column.Name)],
    change.Rows.Count == 0 ? null : change.Rows.Source,
    part)
{
    private readonly StagedRows _rows = change.Rows;

    // A DELETE takes no alias on a dedicated pool.
    protected override string Owner => SqlText.Table(scope.Table);

    /// <summary>Deleting and inserting a changed row works for a distribution column too.</summary>
    private bool ReplacesWholeRows => scope.Dialect.PrefersReplacingRows
        && Request.InsertsEachNewKey
        && change.Columns.Count == _rows.Columns.Count
        && _rows.ColumnsWithSkippedNulls(Request).Count == 0;

    /// <summary>Makes the checks that need both tables, and counts what <see cref="Statements"/> will do.</summary>
    public RowCounts CheckAndCount(ILoadChecks checks)
    {
        if (_rows.Count == 0 && !Request.RemovesUnmatchedRows)
        {
            return RowCounts.None;
        }

        CheckPairs();

        // The tests stand in WHERE clauses, since a masked column would mask a count that is computed from it.
        RowCase[] cases = [RowCase.NotMatched, RowCase.Matched, RowCase.MissingFromSource];
        Clause?[] clauses = [.. cases.SelectMany(rowCase => Clauses(rowCase).DefaultIfEmpty())];
        IEnumerable<string> queries = clauses.Select(clause => clause is null ? null : RowsOf(clause))
            .Append(Request.RemovesUnmatchedRows ? RowsInPart : null)
            .Select(rows => rows is null ? "0" : $"(SELECT COUNT_BIG(*) FROM {rows})");
        SqlRow found = scope.Session.Query($"SELECT {string.Join(",\n", queries)}")[0];
        var counts = new ClauseCounts();
        foreach (int i in Enumerable.Range(0, clauses.Length).Where(i => clauses[i] is not null))
        {
            counts.Add(clauses[i]!, found.Number(i));
        }

        checks.CheckDeletions(counts.Missing, present: found.Number(clauses.Length));
        return counts.Total;
    }

    public UpsertFindings? Findings() =>
        Replaced is { } pairs ? UpsertFindings.Count(scope, _rows, pairs, ReplacesWholeRows) : null;

    public IEnumerable<string> Statements()
    {
        string[] ofNewRows = [.. Clauses(RowCase.Matched).Concat(Clauses(RowCase.NotMatched)).Select(Statement)];
        return Clauses(RowCase.MissingFromSource).Select(Statement)
            .Concat(_rows.Count == 0 ? [] : RowStatements.WithIdentity(scope.Table, _rows, ofNewRows));
    }

    public override string NewValue(string column) => Staged(column).Value;

    public override string NewOrOld(string owner, string column) => Staged(column) is { NullCount: not 0 } staged
        ? $"COALESCE({staged.Value}{SqlText.Collate(staged.Target.Collation)}, {OldValue(owner, column)})"
        : NewValue(column);

    public override string Differs(string owner, string column, bool skipsNulls)
    {
        (string old, StagedColumn staged) = (OldValue(owner, column), Staged(column));
        string gainsValue = $" OR ({old} IS NULL AND {staged.Original} IS NOT NULL)";
        string losesValue =
            skipsNulls || staged.NullCount == 0 ? "" : $" OR ({old} IS NOT NULL AND {staged.Original} IS NULL)";
        return ValuesDiffer(staged, old, staged.Value) + gainsValue + losesValue;
    }

    protected override string Name(string column) => SqlText.Name(column);

    protected override string NewKey(string column) => Staged(column).Key;

    protected override VersionText? AsText(string column, string value)
    {
        string exact = Exact(Staged(column), value);
        string isInstant = $"{exact} LIKE '{VersionOrder.InstantPattern}{TSqlPartFilter.EndMark}'";
        return Staged(column).Target.Type.ValueType!.Kind == LakeKind.String
            ? new(exact, $"DATALENGTH({exact})", isInstant, $"REPLACE({exact}, 'Z', '')")
            : null;
    }

    protected override long Count(string rows) => scope.Session.Count($"SELECT COUNT_BIG(*) FROM {rows}");

    protected override string?[]? FirstRow(string names, string rows) =>
        SqlResults.FirstRowAsText(scope.Session, $"SELECT TOP (1) {names} FROM {rows}");

    protected override string[] Written(UpdateRow update) => update is TakeNewValues && ReplacesWholeRows
        ? [.. Columns.Where(name => !IsKey(name) || Staged(name).ValueType.HasLength)]
        : [.. base.Written(update).Where(name => !Staged(name).Target.IsIdentity)];

    protected override string? Changes(UpdateRow update, string owner, string[] written) =>
        mayCompare ? base.Changes(update, owner, written) : null;

    private StagedColumn Staged(string name) =>
        _rows.Columns.First(column => ColumnNames.Comparer.Equals(column.Target.Name, name));

    private string Statement(Clause clause) => clause.Action switch
    {
        InsertRow => RowStatements.Insert(scope.Table, _rows, filter: $"\nWHERE {IsNew(clause)}"),
        UpdateRow update when clause.Case == RowCase.MissingFromSource => UpdateOfMissing(clause, update),
        UpdateRow update when update is not TakeNewValues || !ReplacesWholeRows =>
            $"UPDATE t SET {Assignments(update, Alias, Written(update))}\nFROM {Joined} {Pairs(clause, Alias)}",
        _ => $"DELETE FROM {RowsOf(clause)}",
    };

    private string Exact(StagedColumn column, string text) =>
        TSqlPartFilter.Exact(column.Target.Type.IsPadded ? $"RTRIM({text})" : text, scope.Dialect);

    // The server ignores spaces at the end of text, and zeros at the end of bytes.
    private string ValuesDiffer(StagedColumn column, string old, string staged)
    {
        bool needsNoCast = column.Target.Type.Name == column.ValueType.Name;
        string lengthsDiffer = $"DATALENGTH({old}) <> DATALENGTH({staged})";
        return column.Target.Type.ValueType!.Kind switch
        {
            LakeKind.String when needsNoCast =>
                $"{old} <> {staged}{TSqlFilter.BinaryCollation(scope.Dialect)} OR {lengthsDiffer}",
            LakeKind.String => $"{Exact(column, old)} <> {Exact(column, staged)}",
            LakeKind.Binary when needsNoCast => $"{old} <> {staged} OR {lengthsDiffer}",
            LakeKind.Binary => $"CAST({old} AS varbinary(max)) <> {staged} OR {lengthsDiffer}",

            // Only their text tells 0.0 from -0.0.
            LakeKind.Double =>
                $"{old} <> {staged} OR ({old} = 0 AND CAST({old} AS varchar(30)) <> CAST({staged} AS varchar(30)))",
            _ => $"{old} <> {staged}",
        };
    }
}

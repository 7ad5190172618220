namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class moves staged rows into the table in one transaction, with the actions and the log's entries.
/// </summary>
internal class SqlCommit(LoadScope scope, StagedRows rows, ILoadChecks checks)
{
    private const int MostRaces = 3;
    private const int ColumnExists = 2705;
    private const int ObjectExists = 2714;
    private const int NameInUse = 15335;

    private readonly HashSet<string> _refusedShortcuts = [];
    private string? _runningShortcut;
    private int _races;
    private UpsertFindings? _findings;
    private bool _isCounting;
    private bool _mayReadTable = true;

    protected LoadScope Scope => scope;

    protected StagedRows Rows => rows;

    protected ChangeRequest Request => scope.Request;

    protected SqlSession Session => scope.Session;

    protected TableName Table => scope.Table;

    protected TableLayout NewLayout => TableLayout.Of(Request, [.. rows.Targets.Select(column => column.Name)]);

    protected bool Recreates => Request.Recreates && rows.Table is not null;

    /// <summary>True if this load made the table, so that finding it there means nothing.</summary>
    protected bool OwnsTable { get; set; }

    /// <summary>They are known once the rows are in.</summary>
    public IReadOnlyList<(string Column, long Count)> Blanked => _findings?.Blanked ?? [];

    /// <summary>They are known once the rows are in.</summary>
    public RowCounts Counts { get; private set; } = new(rows.Count, 0, 0);

    public static SqlCommit For(LoadScope scope, StagedRows rows, ILoadChecks checks) => scope.Dialect switch
    {
        { DefinesInTransaction: false } => new DedicatedCommit(scope, rows, checks),
        { BuildsTablesAhead: true } => new FabricCommit(scope, rows, checks),
        _ => new SqlCommit(scope, rows, checks),
    };

    /// <summary>The result is null once the rows are in.</summary>
    public virtual LoadSkip? Apply()
    {
        while (true)
        {
            try
            {
                LoadSkip? skip = Session.Retry(() =>
                {
                    _runningShortcut = null;
                    _findings = null;
                    _isCounting = false;
                    return Attempt();
                });
                _findings?.ReportRespelled(Request, scope.Context);
                return skip;
            }
            catch (SqlFailure failure) when (!failure.IsTransient && HasAnotherWay(failure))
            {
                scope.Context.Verbose($"{failure.Message} Taking another way.");
            }
        }
    }

    /// <summary>It commits the change, or leaves the rows of the table as they were.</summary>
    protected virtual LoadSkip? Attempt() => Transact(Change);

    protected LoadSkip? Transact(Action<SqlTable?> change)
    {
        bool isCommitSent = false;
        try
        {
            return Session.Transact(() =>
            {
                bool usesLog = Lock();
                if (scope.Actions.NeedTransaction)
                {
                    scope.Workspace.MarkBegun();
                }

                // This is asked before the actions change the table. A reason to skip the load still comes first.
                bool isStale = scope.Rewrite.FindsChange();
                scope.Actions.RunFirstInside();
                SqlTable? table = scope.Catalog.Describe(Table);
                LoadSkip? logged = usesLog ? CheckLog(table is not null) : null;
                if ((logged ?? CheckExisting(table)) is { } skip)
                {
                    return skip;
                }

                if (isStale)
                {
                    throw WarehouseErrors.ChangedSinceRead(Request.Table);
                }

                change(table);
                Record(usesLog);
                scope.Actions.RunLastInside();
                if (scope.Actions.NeedTransaction && scope.Workspace.IsBegunMarkLost())
                {
                    throw SqlErrors.ActionEndedTransaction(Request);
                }

                if (usesLog || Request.IsLogged)
                {
                    scope.Log.MarkTable(Request);
                }

                scope.Workspace.MarkCommitted();
                isCommitSent = true;
                Session.Shielded(Session.Commit);
                return null;
            });
        }
        catch (SqlFailure) when (isCommitSent)
        {
            if (FindOut(scope.Workspace.WasCommitted))
            {
                return null;
            }

            throw;
        }
    }

    /// <summary>
    /// After a deciding statement has failed or lost its reply, this asks whether it took effect all the same.
    /// </summary>
    protected bool FindOut(Func<bool> tookEffect)
    {
        try
        {
            return Session.Retry(tookEffect);
        }
        catch (SqlFailure failure)
        {
            throw SqlErrors.OutcomeUnknown(Request, failure);
        }
    }

    protected LoadSkip? CheckExisting(SqlTable? table) => checks.CheckExisting(table is not null && !OwnsTable);

    protected void Change(SqlTable? table)
    {
        scope.Guard.Check(scope.Guard.Inspect(table), rows);
        if (rows.Table is not null && table is null)
        {
            RequireNewTable();
            Create();
        }
        else if (Recreates)
        {
            CountReplaced();
            Recreate();
        }
        else if (table is not null)
        {
            var change = TableChange.Plan(Request, table, rows);
            RequireStillNull(change);
            Evolve(change);
            Write(change);
        }
    }

    protected void RequireNewTable()
    {
        if (!rows.IsForNewTable)
        {
            throw SqlErrors.Changed(Request, "it is gone");
        }
    }

    /// <summary>The server would convert a text that came meanwhile.</summary>
    protected void RequireStillNull(TableChange change)
    {
        IEnumerable<string> retyped = change.Widened.Select(column => column.Name).Intersect(rows.Retyped);
        if (retyped.FirstOrDefault(name => scope.Catalog.HasRow(Table, withValueIn: name)) is { } filled)
        {
            throw SqlErrors.Changed(Request, $"its column '{filled}' no longer holds only nulls");
        }
    }

    /// <summary>
    /// It notes that the staged rows take the place of all of the table's, or of those that a clause finds.
    /// </summary>
    protected void CountReplaced(string? part = null)
    {
        string statement = $"SELECT COUNT_BIG(*) FROM {SqlText.Table(Table)}{(part is null ? "" : $" WHERE {part}")}";
        Counts = new RowCounts(rows.Count, 0, _mayReadTable ? Counting<long?>(() => Session.Count(statement)) : null);
    }

    protected virtual void Create()
    {
        scope.CreateTable(Table, rows.Targets, NewLayout);
        Run(rows.Count > 0 ? [RowStatements.Insert(Table, rows, scope.Dialect.FillHint)] : []);
    }

    protected virtual void Recreate()
    {
        List<string> grants = scope.Catalog.CopyGrants(Table, Table, rows.Targets);
        Session.Execute($"DROP TABLE {SqlText.Table(Table)}");
        Create();
        scope.Grant(grants);
    }

    protected virtual void Evolve(TableChange change) =>
        Run(change.WidenStatements(Table).Concat(change.AddStatements(Table)));

    /// <summary>
    /// It deletes all rows. TRUNCATE may still be refused: without ALTER, or for an indexed view that the login can't
    /// see.
    /// </summary>
    protected virtual void Empty()
    {
        if (!scope.Guard.AllowsTruncate
            || !TryShortcut("TRUNCATE", () => Session.Execute($"TRUNCATE TABLE {SqlText.Table(Table)}")))
        {
            Session.Execute($"DELETE FROM {SqlText.Table(Table)}");
        }
    }

    /// <param name="tableExists">A table that is not there has no old rows to look at or remove.</param>
    protected void Write(TableChange change, bool tableExists = true)
    {
        string? part = tableExists ? WritePart(change) : null;
        if (Request.MatchesByKey)
        {
            var keyed = new TSqlClauses(scope, change, part, _mayReadTable);
            Counts = Counting(() => Session.Perform(() => keyed.CheckAndCount(checks))) ?? RowCounts.None;
            _findings = keyed.Findings();
            Run(keyed.Statements());
            return;
        }

        if (Request.RemovesOldRows && tableExists)
        {
            RemoveOldRows(part);
        }

        string hint = Request.RemovesOldRows && part is null ? scope.Dialect.FillHint : "";
        Run(rows.Count > 0
            ? RowStatements.WithIdentity(Table, change.Rows, [RowStatements.Insert(Table, change.Rows, hint)])
            : []);
    }

    /// <summary>It builds a table beside the target, which a rename or a switch can put in its place.</summary>
    protected TableName BuildBeside(IReadOnlyList<SqlColumn> columns, TableLayout layout, StagedRows? content)
    {
        TableName table = scope.Workspace.Reserve(WorkKind.Table, "new");
        scope.CreateTable(table, columns, layout);
        Run(content?.Count > 0 ? [RowStatements.Insert(table, content)] : []);
        return table;
    }

    protected bool IsRefused(string shortcut) => _refusedShortcuts.Contains(shortcut);

    /// <summary>
    /// It takes a fast way that the server may refuse. The attempt then starts again, and this returns false.
    /// </summary>
    protected bool TryShortcut(string name, Action take)
    {
        if (IsRefused(name))
        {
            return false;
        }

        _runningShortcut = name;
        take();
        _runningShortcut = null;
        return true;
    }

    protected void Run(IEnumerable<string> statements)
    {
        foreach (string statement in statements)
        {
            Session.Execute(statement);
        }
    }

    /// <summary>True if the failure says that another load made the same table or column first.</summary>
    protected virtual bool LostRace(SqlFailure failure) =>
        failure.Has(ObjectExists) || failure.Has(NameInUse) || failure.Has(ColumnExists);

    private bool HasAnotherWay(SqlFailure failure) =>
        (_runningShortcut is not null && _refusedShortcuts.Add(_runningShortcut))
        || GivesUpReading(failure)
        || (failure.Has(SqlFailure.NotAllowedInTransaction) && scope.Actions.MoveOutside())
        || (LostRace(failure) && _races++ < MostRaces);

    /// <summary>
    /// It runs a query that the load can do without, if the login may change the table but not read all of it.
    /// </summary>
    private T Counting<T>(Func<T> count)
    {
        _isCounting = true;
        T result = count();
        _isCounting = false;
        return result;
    }

    private bool GivesUpReading(SqlFailure failure)
    {
        bool isRefused = failure.Has(SqlFailure.PermissionRefused) || failure.Has(SqlFailure.ColumnPermissionRefused);
        bool givesUp = _isCounting && _mayReadTable && isRefused;
        _mayReadTable &= !givesUp;
        return givesUp;
    }

    private string? WritePart(TableChange change)
    {
        if (Request.Where is null)
        {
            return null;
        }

        // A new or retyped column that the catalog doesn't show can't be named, and is null in every old row.
        TablePart part = rows.Part ?? throw SqlErrors.Changed(Request, "it was created");
        SqlColumn[] planned = [.. change.Added, .. change.Widened.IntersectBy(rows.Retyped, column => column.Name)];
        IReadOnlyList<SqlColumn> found = planned.Length == 0 ? [] : scope.Catalog.Describe(Table)?.Columns ?? [];
        IEnumerable<SqlColumn> missing =
            planned.Where(column => !found.Any(other => other.Name == column.Name && other.Type == column.Type));
        return new TSqlPartFilter(scope, part, missing.Select(column => column.Name)).Write();
    }

    private void RemoveOldRows(string? part)
    {
        CountReplaced(part);
        if (part is null)
        {
            Empty();
        }
        else
        {
            Session.Execute($"DELETE FROM {SqlText.Table(Table)}\nWHERE {part}");
        }
    }

    /// <summary>It returns whether there is a log that this load reads or changes.</summary>
    private bool Lock()
    {
        Run(scope.Dialect.LockTable(Table) is { } statement ? [statement] : []);

        // Two upserts that only insert would not conflict on Fabric, unless both take the log's lock.
        bool concernsLog = Request.IsLogged || Request.RemovesOldRows || Request.MatchesByKey;
        bool mayMakeTable = rows.IsForNewTable
            || scope.Actions.MayRedefine
            || rows.Columns.Any(column => column.FoundType is { } found && found != column.Target.Type);
        bool usesLog = scope.Log.Exists() && (concernsLog || mayMakeTable || scope.Log.IsOfAnotherTable());
        if (usesLog || Request.IsLogged)
        {
            scope.Log.Lock();
        }

        return usesLog;
    }

    private LoadSkip? CheckLog(bool tableExists)
    {
        if (scope.Log.IsOfDroppedTable(tableExists))
        {
            scope.Log.Forget(loadsToo: true);
            return null;
        }

        return Request.IsLogged ? checks.CheckLog(scope.Log) : null;
    }

    private void Record(bool usesLog)
    {
        if (usesLog && Request.ForgetsFiles)
        {
            scope.Log.Forget(Request.ForgetsLoads);
        }

        if (Request.Entry is { } entry)
        {
            scope.Log.Record(entry, rows.Count);
        }
    }
}

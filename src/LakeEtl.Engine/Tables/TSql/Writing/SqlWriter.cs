namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class brings rows to a work table, from which a <see cref="SqlCommit"/> moves them. Until then the table is not
/// touched.
/// </summary>
internal sealed class SqlWriter : ITableWriter, IPreparedTable, IOpenTable
{
    private const string DownloadWarning =
        "The rows are being downloaded from the cluster, because bulk copy sends them from this machine. "
        + "Give -StagingPath and leave -LoadMethod out, so that the pool loads what the cluster writes.";

    private const string LocalRowsWarning =
        "The rows are being downloaded from the cluster, because -Where and -Latest check them on this machine.";

    private readonly LoadScope _scope;
    private readonly RowTransfer _transfer;
    private readonly LakePath? _stagingPath;
    private SqlTable? _table;

    public SqlWriter(LoadScope scope, RowTransfer transfer, LakePath? stagingPath)
    {
        (_scope, _transfer, _stagingPath) = (scope, transfer, stagingPath);
        scope.Actions.RefuseCommit();
        _table = Session.Retry(() =>
        {
            new TableSwap(scope).Recover();
            return scope.Catalog.Describe(scope.Table);
        });
    }

    public string Method => _transfer.Method.ToString();

    public IReadOnlyList<TableColumn>? Columns =>
        _table?.Columns
            .Select(column => column.Rules() with { Folding = column.FoldingIn(_scope.Database.Collation) })
            .ToList();

    public bool HasLastingPreActions => _scope.Actions.MayRedefine && !_scope.Dialect.DefinesInTransaction;

    public IColumnDesigner Designer => new ColumnDesigner(_scope, _table);

    private ChangeRequest Request => _scope.Request;

    private SqlSession Session => _scope.Session;

    public LoadSkip? ConsultLog(Func<ILogEntries, LoadSkip?> question)
    {
        SqlLoadLog log = _scope.Log;
        return Session.Retry(() =>
        {
            LoadSkip? AskIfItCounts() => log.IsOfDroppedTable(_table is not null) ? null : question(log);
            LoadSkip? skip = log.Exists() ? log.ReadCommitted(AskIfItCounts) : null;
            if (skip is not null)
            {
                log.WarnIfRowsAreMissing();
            }

            return skip;
        });
    }

    /// <summary>Where possible the pre-actions are tried and undone, to run for good with the rows.</summary>
    public IPreparedTable Prepare()
    {
        if (Request.PreActions.Count > 0 || Request.Recreates)
        {
            Session.Retry(_scope.Log.FollowTable);
        }

        if (!_scope.Actions.MayRedefine)
        {
            Session.Retry(() => _scope.Guard.Inspect(_table));
        }
        else if (HasLastingPreActions)
        {
            Session.Retry(_scope.Rewrite.RequireNoChangeForLastTime);
            _scope.Actions.RunBeforeOutside();
            _table = Session.Retry(Inspect);
        }
        else
        {
            _table = Session.Retry(() => Session.ReadAndRollBack(_scope.Actions.RunFirstInside, Inspect));
        }

        return this;
    }

    public IOpenTable Open()
    {
        RefuseOtherObjects();
        string schema = _scope.Table.Schema!;
        if (!Session.Retry(() => _scope.Catalog.HasSchema(schema)))
        {
            _scope.Workspace.Schema = _scope.Actions.MayRedefine
                ? _scope.Database.DefaultSchema
                : throw SqlErrors.NoSchema(schema);
        }

        _scope.Workspace.Start();
        Leftovers.Sweep(_scope, _transfer is FileTransfer ? _stagingPath : null, (_, _) => true);
        return this;
    }

    public IncomingRows Read(Frame input, TextDemand text)
    {
        if (!Request.NeedsLocalRows
            && _transfer is FileTransfer files
            && RemoteSource.Find(_scope, files, input, text) is { } remote)
        {
            return remote;
        }

        _transfer.CheckReady();
        if (input.Runner is not null
            && _scope.Dialect.HasCopy
            && (Request.NeedsLocalRows || _transfer is not FileTransfer))
        {
            _scope.Context.Warn(Request.NeedsLocalRows ? LocalRowsWarning : DownloadWarning);
        }

        return new LocalRows(input, _scope.Context, text);
    }

    public void CheckColumns(IncomingRows rows) =>
        _scope.Guard.Check(LoadEffects.Of(Request, [.. rows.Schema.Names], rows.HasRows));

    public StagedChange Stage(FittedRows rows)
    {
        var staged = new StagedRows(null, 0, [], IsForNewTable: false);
        if (rows.Schema.Count > 0)
        {
            SqlTable? kept = rows.IsForNewTable ? null : _table;
            LoadInput input = rows.Source is RemoteSource
                ? new RemoteInput(_scope, (FileTransfer)_transfer, kept, rows)
                : new LocalInput(_scope, _transfer, kept, rows);
            staged = input.Stage();
        }

        staged = staged with { SparseColumns = rows.SparseColumns, Part = rows.Part, Retyped = rows.Retyped };
        _scope.Guard.Check(_table, staged);
        return new StagedChange(checks => Commit(staged, checks))
        {
            FindRepeatedKey = () => ArrivalCheck.FindRepeatedKey(_scope, staged),
        };
    }

    private WriteOutcome Commit(StagedRows staged, ILoadChecks checks)
    {
        Session.Retry(() => _scope.Log.Prepare(Request));
        SqlCommit commit = SqlCommit.For(_scope, staged, checks);
        LoadSkip? skip = commit.Apply();
        return new WriteOutcome(staged.Count) { Skip = skip, Blanked = commit.Blanked, Counts = commit.Counts };
    }

    private SqlTable? Inspect() => _scope.Guard.Inspect(_scope.Catalog.Describe(_scope.Table));

    private void RefuseOtherObjects()
    {
        if (_table is { IsTable: false })
        {
            throw SqlErrors.NotATable(Request, Session.Retry(() => _scope.Catalog.KindOf(_scope.Table)));
        }

        bool mayBeExternal = _table is not null && _scope.Dialect.HasExternalTables;
        if (mayBeExternal && Session.Retry(() => ExternalTable.Find(Session, _scope.Table)) is not null)
        {
            throw SqlErrors.IsExternal(Request);
        }
    }
}

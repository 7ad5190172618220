using LakeEtl.Engine.Formats.Folders;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class writes Parquet files under a data source and makes them an external table. Each version of the table has
/// a folder of its own, so that its definition changes from all old files to all new ones. An append is one file, moved
/// in whole.
/// </summary>
internal sealed class ExternalWriter : ITableWriter, IPreparedTable, IOpenTable, IDisposable
{
    private const string DownloadWarning =
        "The rows are being downloaded from the cluster, because an external table's files are written "
        + "from this machine. Export-LakeParquet downloads nothing.";

    private readonly LoadScope _scope;
    private SqlTable? _table;
    private ExternalVersion? _old;
    private ExternalFolders _folders = null!;
    private string _parent = "";
    private ExternalTransfer? _transfer;

    public ExternalWriter(LoadScope scope)
    {
        _scope = scope;
        RefuseOptions();
        Describe();
    }

    public string Method => "External";

    public IReadOnlyList<TableColumn>? Columns => _table?.Columns.Select(column => column.Rules()).ToList();

    /// <summary>The pre-actions may make the data source or drop the table, so they come first.</summary>
    public bool HasLastingPreActions => _scope.Actions.MayRedefine;

    public IColumnDesigner Designer => new ColumnDesigner(_scope, _table);

    private ChangeRequest Request => _scope.Request;

    private SqlSession Session => _scope.Session;

    private bool Appends => _old is not null && !Request.RemovesOldRows;

    /// <summary>No load of an external table is logged.</summary>
    public LoadSkip? ConsultLog(Func<ILogEntries, LoadSkip?> question) => null;

    public IPreparedTable Prepare()
    {
        if (HasLastingPreActions)
        {
            Session.Retry(_scope.Rewrite.RequireNoChangeForLastTime);
            _scope.Actions.RunBeforeOutside();
            Describe();
        }

        return this;
    }

    public IOpenTable Open()
    {
        _old = _table is null ? null : ReadVersion(_table);
        _folders = Session.Retry(() => ExternalFolders.Find(_scope));
        _parent = Appends ? _folders.ParentForAppend(_old!.Table) : _folders.ParentForVersion(_old?.Table);

        // An external table can be defined over the files of a Delta table.
        LakePath home = _folders.Root.Child(Appends ? _old!.Table.Folder : _parent);
        TableFolder.RequireNoneAbove(home.Child(FileTransfer.FileName(0)), _scope.Context);
        _scope.Workspace.Start();
        Leftovers.Sweep(_scope, _folders.Root.Child(_parent), IsLeftover);
        return this;
    }

    public IncomingRows Read(Frame input, TextDemand text)
    {
        if (input.Runner is not null)
        {
            _scope.Context.Warn(DownloadWarning);
        }

        return new LocalRows(input, _scope.Context, text);
    }

    public StagedChange Stage(FittedRows rows)
    {
        bool changesNothing = _old is null ? rows.Schema.Count == 0 : Appends && !rows.Source.HasRows;
        if (changesNothing)
        {
            return new StagedChange(_ => Commit(rowCount: 0, putInPlace: null));
        }

        Session.Retry(() => _scope.Guard.Inspect(_table));
        _scope.Guard.Check(new LoadEffects(Appends ? Effect.Insert : Effect.Drop));
        SqlTable? kept = rows.IsForNewTable ? null : _table;
        _transfer = new ExternalTransfer(_scope, _folders.Root.Child(_parent), isOneFile: Appends)
        {
            KeptColumns = kept?.Columns,
        };
        LakePath folder = _transfer.StagingFolder();
        var commit = new ExternalCommit(_scope, _folders, folder);
        commit.MarkUnfinished();

        StagedRows staged = new LocalInput(_scope, _transfer, kept, rows).Send();
        var definition = ExternalTable.Over(Request, $"{_parent}/{folder.Name}");
        var version = new ExternalVersion(definition, kept?.Columns ?? ColumnsAsWritten(staged, _transfer));
        Verify(version, staged);
        Action putInPlace = Appends ? () => commit.Append(_old!.Table) : () => commit.Replace(_old, version);
        return new StagedChange(_ => Commit(staged.Count, putInPlace));
    }

    public void Dispose() => _transfer?.Dispose();

    /// <summary>A value that Parquet carries as text stays text, since nothing converts it on its way out.</summary>
    private static SqlColumn[] ColumnsAsWritten(StagedRows rows, RowTransfer transfer) =>
    [
        .. from column in rows.Columns
           let isText = transfer.SendsAsText(column.Profile.Type)
           select isText ? column.Target with { Type = column.Work.Type } : column.Target,
    ];

    private static bool IsHiddenOrPattern(string name) =>
        name is ['_' or '.', ..] || name.AsSpan().ContainsAny('*', '\\');

    private WriteOutcome Commit(long rowCount, Action? putInPlace)
    {
        Session.Retry(_scope.Rewrite.RequireNoChangeForLastTime);
        _scope.Actions.RunBeforeOutside(all: true);
        long? replaced = _old is null || Appends ? 0 : CountOldRows();
        putInPlace?.Invoke();
        _scope.Actions.RunAfterOutside(all: true);
        return new WriteOutcome(rowCount) { Counts = new RowCounts(rowCount, 0, replaced) };
    }

    private void RefuseOptions()
    {
        LakeException? refusal = Request switch
        {
            _ when !_scope.Dialect.HasExternalTables => ExternalErrors.NeedsDedicatedPool(_scope.Database),
            { MatchesByKey: true } or { MayAlter: true } => ExternalErrors.FilesCannotChange(),
            { IsLogged: true } => ExternalErrors.CannotBeLogged(),
            { Synapse: { Distribution: not null } or { Index: not null } } => ExternalErrors.HasNoLayout(),
            { Synapse.Location: { } location } when location.Split('/').Any(IsHiddenOrPattern) =>
                ExternalErrors.LocationIsHidden(),
            _ => null,
        };
        if (refusal is not null)
        {
            throw refusal;
        }
    }

    /// <summary>The result is null if the old files can't be read, which may be why they are replaced.</summary>
    private long? CountOldRows()
    {
        try
        {
            return Session.Retry(() => Session.Count($"SELECT COUNT_BIG(*) FROM {SqlText.Table(_scope.Table)}"));
        }
        catch (SqlFailure failure) when (!failure.IsTransient)
        {
            return null;
        }
    }

    private void Describe() => _table = Session.Retry(() => _scope.Catalog.Describe(_scope.Table));

    private ExternalVersion ReadVersion(SqlTable table)
    {
        ExternalTable? found = Session.Retry(() => ExternalTable.Find(Session, _scope.Table));
        return new(found ?? throw ExternalErrors.NotExternal(Request), table.Columns);
    }

    /// <summary>Among versions, only an unfinished one that no table reads is a leftover.</summary>
    private bool IsLeftover(LakePath folder, IReadOnlyList<LakeEntry> files) =>
        Appends || (files.Any(file => file.Path.Name == Leftovers.UnfinishedMark) && !_folders.IsInUse(folder));

    /// <summary>It has the pool read the files, through a work table of the same definition.</summary>
    private void Verify(ExternalVersion version, StagedRows rows)
    {
        TableName work = Session.Retry(() =>
        {
            TableName name = _scope.Workspace.Reserve(WorkKind.ExternalTable, "files");
            Session.Execute(version.Table.CreateStatement(name, version.Columns));
            return name;
        });
        StagedColumn[] columns = [.. rows.Columns.Select(column => column with { Work = column.Target })];
        StagedRows written = rows with { Table = work, Columns = columns };
        ArrivalCheck.CompareCounts(_scope, written);
        ArrivalCheck.CompareEarliestDates(_scope, written);
    }
}

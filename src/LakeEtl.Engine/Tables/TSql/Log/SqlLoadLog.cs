namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class holds one table's entries in the load log. The log is in that table's schema, where every login that
/// loads it finds the same one. Where each table has a log of its own, its entries in the schema's log count too.
/// </summary>
internal sealed class SqlLoadLog : ILogEntries
{
    private readonly SqlSession _session;
    private readonly SqlDatabase _database;
    private readonly TableName _table;
    private readonly string _key;
    private readonly LogStore _shared;
    private readonly LogStore _home;
    private readonly TableMark _mark;
    private List<LogStore> _found = [];
    private bool _wasCreated;
    private bool _followsTable;

    public SqlLoadLog(SqlSession session, SqlDatabase database, TableName table)
    {
        (_session, _database, _table, _key) = (session, database, table, table.ToString());
        _shared = new LogStore(session, database, LogStore.SharedBy(table));
        _home = database.Dialect.KeepsLogPerTable ? new LogStore(session, database, LogStore.OwnedBy(table)) : _shared;
        _mark = new TableMark(session, _home, table);
    }

    private bool HasHome => _found.Contains(_home);

    /// <summary>It looks for the log. The members that read and change it work on what this found.</summary>
    public bool Exists()
    {
        LogStore[] stores = [.. new[] { _shared, _home }.Distinct()];
        SqlRow ids =
            _session.Query($"SELECT {string.Join(", ", stores.Select(store => SqlText.ObjectId(store.Loads)))}")[0];
        _found = [.. stores.Where((_, i) => !ids.IsNull(i))];
        return _found.Count > 0;
    }

    /// <summary>It creates what the load will write to, or lock.</summary>
    public void Prepare(ChangeRequest request)
    {
        bool hasOwnLog = _home != _shared;
        if (request.IsLogged && hasOwnLog)
        {
            _shared.Create(pointsToOwnLogs: true);
        }

        // Two upserts that only insert would not conflict on Fabric, unless both take the log's lock.
        if (request.IsLogged || (hasOwnLog && request.MatchesByKey && Exists()))
        {
            _home.Create();
            _wasCreated = true;
        }
    }

    public void Lock()
    {
        if (HasHome || _wasCreated)
        {
            _home.Lock();
        }
    }

    /// <inheritdoc cref="LogStore.ReadCommitted"/>
    public T ReadCommitted<T>(Func<T> read) => _home.ReadCommitted(read);

    public List<LoadRecord> ReadLoads(string? loadId = null) =>
        [.. _found.SelectMany(store => store.ReadLoads(_key, loadId)).OrderBy(load => load.LoadedAt)];

    public List<LoadedFile> ReadFiles()
    {
        _found.ForEach(store => store.CheckFormat());
        return ReadFiles(null);
    }

    public bool HasEntries() => Exists() && _found.Exists(store => store.HasLoadsOf(_key));

    /// <summary>True if the entries were made for an earlier table of this name.</summary>
    public bool IsOfAnotherTable() => HasHome && _mark.IsOfAnotherTable();

    /// <summary>
    /// A load that may make the table again calls this first, so that entries that count now count for the new table.
    /// </summary>
    public void FollowTable() => _followsTable = !Exists() || !IsNewAndEmpty();

    /// <summary>A table that was made again and has rows is taken for a rebuilt one, whose entries stand.</summary>
    public bool IsOfDroppedTable(bool tableExists) =>
        (!tableExists || IsNewAndEmpty()) && LoadLog.IsOfDroppedTable(false, ReadLoads());

    /// <summary>It is called before entries keep something out of a table that may not be theirs.</summary>
    public void WarnIfRowsAreMissing()
    {
        if (!IsOfAnotherTable() || _session.Count($"SELECT {SqlText.ObjectId(_table)}") == 0)
        {
            return;
        }

        List<LoadRecord> loads = ReadLoads();
        long loaded = loads
            .Skip(loads.FindLastIndex(load => load.Mode is SaveMode.Overwrite or SaveMode.Sync))
            .Sum(load => load.Mode == SaveMode.Upsert ? Math.Min(load.RowsWritten, 1) : load.RowsWritten);
        long present = _session.Count($"SELECT COUNT_BIG(*) FROM {SqlText.Table(_table)}");
        if (present < loaded)
        {
            _session.Context.Warn(
                $"{_table} was created again since its last load, and has {present} of the {loaded} rows that were "
                + "loaded. It is taken for a rebuilt table, so its files and load ids still count. "
                + "To start afresh, load it with -Mode Overwrite.");
        }
    }

    public IEnumerable<LoadRecord> LoadsWithId(string loadId) => ReadLoads(loadId);

    public IEnumerable<LoadedFile> FilesAt(HashSet<string> addresses) => ReadFiles(addresses);

    public void Forget(bool loadsToo)
    {
        // Even a DELETE of no rows could conflict with the other tables' loads.
        foreach (LogStore store in _found.Where(store => store == _home || store.HasLoadsOf(_key)))
        {
            store.DeleteFiles(_key);
            if (loadsToo)
            {
                store.DeleteLoads(_key);
            }
        }
    }

    public void Record(LogEntry entry, long rows) => _home.AddLoad(_key, entry, rows);

    /// <summary>It makes the entries those of the table as it is now.</summary>
    public void MarkTable(ChangeRequest request)
    {
        if (HasHome)
        {
            _mark.Renew(mayBeFirst: request.IsLogged);
        }
        else if (request.IsLogged)
        {
            _mark.Add();
        }
    }

    private List<LoadedFile> ReadFiles(HashSet<string>? addresses) =>
        [.. _found.SelectMany(store => store.ReadFiles(_key, addresses))];

    // A table whose rows may be hidden can't be known to be empty.
    private bool IsNewAndEmpty() =>
        !_followsTable
        && IsOfAnotherTable()
        && _session.Count($"SELECT {SqlText.ObjectId(_table)}") != 0
        && _session.Query($"SELECT TOP (1) 1 FROM {SqlText.Table(_table)}").Count == 0
        && !new AttachmentReader(_session, _database).Read(_table).Exists(found => found.MayHideRows);
}

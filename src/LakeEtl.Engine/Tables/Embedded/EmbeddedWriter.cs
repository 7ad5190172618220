using LakeEtl.Engine.Sql;
using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>
/// One change as one transaction: its actions, the definition, the rows and the log. Anything but a commit leaves the
/// transaction open, for the session's end to roll back.
/// </summary>
internal sealed class EmbeddedWriter(EmbeddedSession session, ChangeRequest request)
    : ITableWriter, IPreparedTable, IOpenTable
{
    private EmbeddedTable _table = EmbeddedTable.Find(session, request.Table);
    private IReadOnlyList<string> _deferredActions = [];
    private IReadOnlyList<TableColumn>? _columns;
    private EmbeddedLog? _log;
    private DuckClauses? _clauses;
    private bool _hadTable;
    private bool _hasOldRows;
    private long _rowCount;
    private long _deleted;

    public string Method => "Embedded";

    public IReadOnlyList<TableColumn>? Columns => _table.Exists ? _columns ??= _table.ReadColumns(session) : null;

    public IColumnDesigner Designer => new EmbeddedDesigner(session, _table, request);

    public LoadSkip? ConsultLog(Func<ILogEntries, LoadSkip?> question) => question(new EmbeddedLog(session, _table));

    public IPreparedTable Prepare()
    {
        session.Change("BEGIN");
        _hadTable = _table.Exists;

        // DuckDB can't alter a table whose rows the transaction has deleted or updated, so Evolve goes before such
        // actions.
        if (_table.Exists && request.MayAlter && request.PreActions.All(ChangesRows))
        {
            _deferredActions = request.PreActions;
        }
        else if (request.PreActions.Count > 0)
        {
            RunActions(request.PreActions, "-PreAction");
            _table = EmbeddedTable.Find(session, request.Table);
            _columns = null;
        }

        return this;
    }

    public IOpenTable Open()
    {
        // The log is read before the table changes, since a change would hide that the table was made again.
        _log = _table.HasLog || request.IsLogged ? new EmbeddedLog(session, _table) : null;
        return this;
    }

    public IncomingRows Read(Frame input, TextDemand text) => new LocalRows(input, session.Context, text);

    public IEnumerable<Batch> AsStored(IEnumerable<Batch> batches, LakeSchema schema) =>
        NegativeZeros.WarnOf(batches, schema, request.Table, session.Context);

    public StagedChange Stage(FittedRows rows)
    {
        _hasOldRows = _table.Exists && !rows.IsForNewTable;
        if (rows.IsForNewTable)
        {
            _deleted = _table.Exists ? session.Count(_table.Sql) : 0;
            Create(rows.Added);
        }
        else
        {
            Alter(rows);
        }

        RunActions(_deferredActions, "-PreAction");
        string? part = _hasOldRows && rows.Part is not null ? new DuckPartFilter(session, _table, rows).Write() : null;
        if (request.RemovesOldRows && _hasOldRows)
        {
            string oldRows = part is null ? _table.Sql : $"{_table.Sql} AS t WHERE {part}";
            long deleted = session.Change($"DELETE FROM {oldRows}");
            _deleted = session.DryRun is null ? deleted : session.Count(oldRows);
        }

        _clauses = request.MatchesByKey ? new DuckClauses(session, _table, request, rows, part) : null;
        if (rows.Source.HasRows)
        {
            _clauses?.CreateWorkTable();
            _rowCount = Insert(_clauses is null ? _table.Sql : DuckClauses.WorkTable, rows);
        }

        return new StagedChange(Commit) { FindRepeatedKey = () => _clauses?.FindRepeatedKey() };
    }

    /// <summary>
    /// Loads into a file take turns, so the log and the table are still as they were when this one began.
    /// </summary>
    private WriteOutcome Commit(ILoadChecks checks)
    {
        // Each looks on a connection of its own, which sees nothing of this transaction.
        if (request.Watch?.States<EmbeddedState>(_hadTable).Any(state => state != state.Again(session.Context)) == true)
        {
            throw WarehouseErrors.ChangedSinceRead(request.Table);
        }

        (RowCounts counts, (string, long)[] blanked) = _clauses switch
        {
            null => (new RowCounts(_rowCount, 0, _deleted), []),
            _ when _hasOldRows => _clauses.Apply(checks),
            _ => (_clauses.InsertAll(), []),
        };
        _log?.Record(request, _rowCount);
        RunActions(request.PostActions, "-PostAction");
        bool hasEntries = request.IsLogged || _log?.Loads.Count > 0;
        if (hasEntries && EmbeddedTable.Find(session, request.Table) is { Exists: true } loaded)
        {
            new EmbeddedMark(session, loaded).Give();
        }

        session.Change("COMMIT");
        return new WriteOutcome(_rowCount) { Blanked = blanked, Counts = counts };
    }

    private static bool ChangesRows(string sql) =>
        SqlScanner.Scan(sql, SqlSyntax.DuckDb).FirstOrDefault().Word is "DELETE" or "UPDATE" or "INSERT" or "TRUNCATE"
            or "MERGE";

    private void RunActions(IReadOnlyList<string> actions, string parameter)
    {
        foreach (string action in actions)
        {
            object? transaction = session.CurrentTransaction();
            try
            {
                session.SearchServerSchema();
                session.Change(action);
            }
            catch (LakeException error) when (error.Id == DuckErrors.QueryFailed)
            {
                throw WarehouseErrors.LoadFailed.With(
                    $"A {parameter} failed, so the load into {request.Table} was rolled back. "
                    + $"DuckDB says: {error.Message}",
                    error);
            }

            if (!Equals(transaction, session.CurrentTransaction()))
            {
                throw WarehouseErrors.LoadFailed.With(
                    $"A {parameter} ended the transaction of the load into {request.Table}, "
                    + "and what it committed stays. Remove its COMMIT or ROLLBACK.");
            }
        }
    }

    private void Create(IReadOnlyList<TableColumn> columns)
    {
        if (_table.Exists)
        {
            session.Change($"DROP TABLE {_table.Sql}");
        }
        else if (_table.Name.Schema != EmbeddedTable.DefaultSchema)
        {
            session.Change($"CREATE SCHEMA IF NOT EXISTS {_table.SchemaSql}");
        }

        session.Change($"CREATE TABLE {_table.Sql} ({string.Join(", ", columns.Select(EmbeddedTypes.Definition))})");
    }

    private void Alter(FittedRows rows)
    {
        foreach (TableColumn column in rows.Widened)
        {
            session.Context.Verbose($"Changing the column '{column.Name}' of {request.Table} to {column.SqlType}.");
            session.Change($"ALTER TABLE {_table.Sql} ALTER COLUMN {DuckSql.Name(column.Name)} TYPE {column.SqlType}");
        }

        foreach (TableColumn column in rows.Added)
        {
            session.Context.Verbose($"Adding the column '{column.Name}' to {request.Table}, as {column.SqlType}.");
            session.Change($"ALTER TABLE {_table.Sql} ADD COLUMN {EmbeddedTypes.Definition(column)}");
        }
    }

    private long Insert(string table, FittedRows rows) => session.Fill(
        $"INSERT INTO {table} ({string.Join(", ", rows.Schema.Names.Select(DuckSql.Name))})",
        new BatchStream(rows.Schema, Reported(rows.Batches)),
        [.. rows.Filled.Select(EmbeddedTypes.UnitOf)]);

    private IEnumerable<Batch> Reported(IEnumerable<Batch> batches)
    {
        string activity = $"Loading {request.Table}";
        long count = 0;
        foreach (Batch batch in batches)
        {
            yield return batch;
            count += batch.RowCount;
            session.Context.Progress(activity, $"{count} rows");
        }
    }
}

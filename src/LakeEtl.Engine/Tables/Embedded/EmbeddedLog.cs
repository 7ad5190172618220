using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>
/// One table's part of the load log. It needs no lock of its own, since loads into a file take turns.
/// </summary>
internal sealed class EmbeddedLog : ILogEntries
{
    private static readonly string[] FileColumns = ["table_name", "load_id", "address", "version"];

    private readonly EmbeddedSession _session;
    private readonly EmbeddedTable _table;
    private readonly bool _isOfDroppedTable;

    public EmbeddedLog(EmbeddedSession session, EmbeddedTable table)
    {
        (_session, _table) = (session, table);
        List<LoadRecord> loads = table.HasLog ? ReadLoads(session, table, OfThisTable) : [];
        _isOfDroppedTable = IsOfDroppedTable(session, table, loads);
        Loads = _isOfDroppedTable ? [] : loads;
    }

    public IReadOnlyList<LoadRecord> Loads { get; }

    public bool IsForgottenDespiteRows =>
        _isOfDroppedTable && _table.Exists && new EmbeddedMark(_session, _table).HasRows();

    private string LoadsSql => _table.SqlFor(EmbeddedTable.DefaultSchema, LoadLog.LoadsTable);

    private string FilesSql => _table.SqlFor(EmbeddedTable.DefaultSchema, LoadLog.FilesTable);

    private string OfThisTable => HasKey(_table.LogName);

    public static List<LoadRecord> ReadAll(EmbeddedSession session)
    {
        EmbeddedTable log = EmbeddedTable.Find(session, new TableName(null, null, LoadLog.LoadsTable));
        List<LoadRecord> loads = log.HasLog ? ReadLoads(session, log, "true") : [];
        HashSet<string> dropped = loads
            .GroupBy(load => load.Table, StringComparer.OrdinalIgnoreCase)
            .Where(own => IsOfDroppedTable(session, EmbeddedTable.Find(session, TableName.Parse(own.Key)), [.. own]))
            .Select(own => own.Key)
            .ToHashSet(StringComparer.OrdinalIgnoreCase);
        return loads.FindAll(load => !dropped.Contains(load.Table));
    }

    public IEnumerable<LoadedFile> Files() =>
        _table.HasLog && !_isOfDroppedTable ? ReadFiles(_session, _table, _table.LogName) : [];

    public IEnumerable<LoadRecord> LoadsWithId(string loadId) => Loads;

    public IEnumerable<LoadedFile> FilesAt(HashSet<string> addresses) => Files();

    /// <summary>Call it in the transaction that wrote the rows.</summary>
    public void Record(ChangeRequest request, long rowsWritten)
    {
        if (_table.HasLog && (_isOfDroppedTable || request.ForgetsFiles))
        {
            _session.Change($"DELETE FROM {FilesSql} WHERE {OfThisTable}");
        }

        if (_table.HasLog && (_isOfDroppedTable || request.ForgetsLoads))
        {
            _session.Change($"DELETE FROM {FilesSql} WHERE {HasKey(StoredMode.NotesKey(_table.LogName))}");
            _session.Change($"DELETE FROM {LoadsSql} WHERE {OfThisTable}");
        }

        if (request.Entry is not { } entry)
        {
            return;
        }

        if (!_table.HasLog)
        {
            Create();
        }

        string mode = StoredMode.ColumnValue(entry.Mode);
        string load =
            $"{LoadLog.FormatVersion}, {DuckSql.Text(_table.LogName)}, {DuckSql.Text(entry.LoadId)}, '{mode}'";
        _session.Change(
            $"INSERT INTO {LoadsSql} VALUES ({load}, {rowsWritten}, {entry.Files.Count}, CAST(now() AS TIMESTAMP))");
        if (entry.Files.Count > 0)
        {
            RecordFiles(_table.LogName, entry.LoadId, entry.Files);
        }

        if (StoredMode.NoteFor(entry.Mode) is { } note)
        {
            RecordFiles(StoredMode.NotesKey(_table.LogName), entry.LoadId, [note]);
        }
    }

    private void Create()
    {
        _session.Change(
            $"CREATE TABLE {LoadsSql} (format_version INTEGER NOT NULL, table_name VARCHAR NOT NULL, "
            + "load_id VARCHAR NOT NULL, load_mode VARCHAR NOT NULL, rows_written BIGINT NOT NULL, "
            + "file_count INTEGER NOT NULL, loaded_at TIMESTAMP NOT NULL)");

        // A file list without its loads is what is left of a log that somebody dropped to start afresh.
        string columns = string.Join(", ", FileColumns.Select(name => $"{name} VARCHAR NOT NULL"));
        _session.Change($"CREATE OR REPLACE TABLE {FilesSql} ({columns})");
    }

    private void RecordFiles(string key, string loadId, IReadOnlyList<LoadedFile> files)
    {
        Column TextOf(Func<LoadedFile, string> field) => Column.OfText(files.Select(field));
        Column[] columns =
        [
            TextOf(_ => key),
            TextOf(_ => loadId),
            TextOf(file => file.Address),
            TextOf(file => file.Version),
        ];
        var schema = new LakeSchema(FileColumns.Select(name => new LakeField(name, LakeType.String)));
        _session.Fill($"INSERT INTO {FilesSql}", new BatchStream(schema, [new Batch(columns, files.Count)]));
    }

    private static string HasKey(string key) => $"lower(table_name) = lower({DuckSql.Text(key)})";

    private static IEnumerable<LoadedFile> ReadFiles(EmbeddedSession session, EmbeddedTable table, string key)
    {
        string files = table.SqlFor(EmbeddedTable.DefaultSchema, LoadLog.FilesTable);
        foreach (Batch batch in session.Query($"SELECT address, version, load_id FROM {files} WHERE {HasKey(key)}").Batches)
        {
            for (int row = 0; row < batch.RowCount; row++)
            {
                yield return new LoadedFile(batch[0].GetString(row), batch[1].GetString(row))
                {
                    LoadId = batch[2].GetString(row),
                };
            }
        }
    }

    private static bool IsOfDroppedTable(EmbeddedSession session, EmbeddedTable table, List<LoadRecord> loads) =>
        loads.Count > 0
        && LoadLog.IsOfDroppedTable(table.Exists && !new EmbeddedMark(session, table).IsOfLaterTable(), loads);

    private static List<LoadRecord> ReadLoads(EmbeddedSession session, EmbeddedTable table, string filter)
    {
        string loads = table.SqlFor(EmbeddedTable.DefaultSchema, LoadLog.LoadsTable);
        LoadLog.CheckFormat((int)session.Rows($"SELECT coalesce(max(format_version), 0) FROM {loads}")[0][0]!);
        const string Columns = "table_name, load_id, load_mode, rows_written, file_count, loaded_at";
        List<LoadRecord> records = session
            .Rows($"SELECT {Columns} FROM {loads} WHERE {filter} ORDER BY rowid")
            .ConvertAll(row => new LoadRecord(
                Table: (string)row[0]!,
                LoadId: (string)row[1]!,
                Mode: StoredMode.Parse((string)row[2]!),
                RowsWritten: (long)row[3]!,
                FileCount: (int)row[4]!,
                LoadedAt: new DateTimeOffset((DateTime)row[5]!, TimeSpan.Zero)));
        return StoredMode.WithNotes(records, key => ReadFiles(session, table, key));
    }
}

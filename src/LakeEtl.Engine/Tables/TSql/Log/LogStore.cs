using System.Text.RegularExpressions;
using static LakeEtl.Engine.Tables.TSql.SqlText;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>A store is the two tables that hold a load log: a schema's, or one target's own.</summary>
/// <param name="loads">It names the table of loads. The name of the table of files has the same ending.</param>
internal sealed partial class LogStore(SqlSession session, SqlDatabase database, TableName loads)
{
    private const int FilesPerStatement = 500;

    // This format says in a schema's log that targets may have entries elsewhere. A release that wouldn't look there
    // refuses it.
    private const int FormatWithOwnLogs = 2;

    // One row of the loads table stands for no table, and updating it takes the lock.
    private const string IsLockRow = "table_name = N''";

    private static readonly string[] LoadColumns =
        ["format_version", "table_name", "load_id", "load_mode", "rows_written", "file_count", "loaded_at"];

    private static readonly string[] FileColumns = ["table_name", "load_id", "address", "version"];

    private readonly TableName _files =
        loads with { Name = LoadLog.FilesTable + loads.Name[LoadLog.LoadsTable.Length..] };
    private readonly SqlCatalog _catalog = new(session, database);

    // SQL Server has a lock for each target table instead.
    private readonly bool _hasLockRow = database.Dialect.LockTable(loads) is null;

    public TableName Loads => loads;

    public static TableName SharedBy(TableName table) => table with { Name = LoadLog.LoadsTable };

    public static TableName OwnedBy(TableName table) =>
        table with { Name = $"{LoadLog.LoadsTable}_{Digest(table.Name, 8).ToLowerInvariant()}" };

    public static bool IsPartOfLog(TableName table) => TableNames().IsMatch(table.Name);

    public static bool HoldsLoads(TableName table) =>
        IsPartOfLog(table) && table.Name.StartsWith(LoadLog.LoadsTable, StringComparison.Ordinal);

    /// <summary>It is safe against another load that does the same. A second lock row does no harm.</summary>
    /// <param name="pointsToOwnLogs">True for a schema's log, once a target is about to write its own.</param>
    public void Create(bool pointsToOwnLogs = false)
    {
        SqlColumn tableName = TextColumn("table_name", 450);
        SqlColumn loadId = TextColumn("load_id", LoadLog.MaxLoadIdLength);
        CreateIfMissing(_files, [tableName, loadId, TextColumn("address", 4000), TextColumn("version", 200)]);
        CreateIfMissing(loads,
        [
            new("format_version", new("int")), tableName, loadId, TextColumn("load_mode", 20),
            new("rows_written", new("bigint")), new("file_count", new("int")), new("loaded_at", new("datetime2", 0, 6)),
        ]);

        int format = pointsToOwnLogs ? FormatWithOwnLogs : LoadLog.FormatVersion;
        if (_hasLockRow && (!_catalog.Exists(loads) || CountLoads($"{IsLockRow} AND format_version >= {format}") == 0))
        {
            session.Execute(
                $"INSERT INTO {Table(loads)} (format_version, table_name, rows_written) VALUES ({format}, N'', 0)");
        }
    }

    /// <summary>
    /// The lock is a write, since only that waits on a dedicated pool, and makes the later of two commits fail on
    /// Fabric.
    /// </summary>
    public void Lock()
    {
        if (_hasLockRow)
        {
            session.Execute($"UPDATE {Table(loads)} SET rows_written = rows_written + 1 WHERE {IsLockRow}");
        }
    }

    /// <summary>
    /// It reads an existing log outside a load's transaction. A dedicated pool would show entries that may yet be
    /// rolled back.
    /// </summary>
    public T ReadCommitted<T>(Func<T> read)
    {
        if (!database.Dialect.ShowsUncommittedRows)
        {
            return read();
        }

        try
        {
            return session.ReadAndRollBack(Lock, read);
        }
        catch (SqlFailure failure) when (failure.Has(SqlFailure.PermissionRefused))
        {
            // A login that may only read can't load either, so no load depends on what it sees.
            return read();
        }
    }

    public void CheckFormat() => LoadLog.CheckFormat((int)session.Count(
        $"SELECT MAX(format_version) FROM {Table(loads)} WHERE NOT ({IsLockRow} AND format_version = "
        + $"{FormatWithOwnLogs})"));

    public bool HasLoadsOf(string key) => CountLoads($"table_name = {Text(key)}") > 0;

    /// <param name="key">Null stands for all tables.</param>
    public List<LoadRecord> ReadLoads(string? key, string? loadId = null)
    {
        CheckFormat();
        string filter = key is null ? $"NOT {IsLockRow}" : $"table_name = {Text(key)}";
        filter += loadId is null ? "" : $" AND load_id = {Text(loadId)}";
        List<LoadRecord> records = session
            .Query(
                $"SELECT {string.Join(", ", LoadColumns[1..])} FROM {Table(loads)} WHERE {filter} ORDER BY loaded_at")
            .ConvertAll(row => new LoadRecord(
                row.Text(0),
                row.Text(1),
                StoredMode.Parse(row.Text(2)),
                row.Number(3),
                (int)row.Number(4),
                new DateTimeOffset(row.Time(5), TimeSpan.Zero)));
        return StoredMode.WithNotes(records, notesKey => ReadFiles(notesKey));
    }

    /// <param name="addresses">Null stands for all addresses.</param>
    public List<LoadedFile> ReadFiles(string key, IReadOnlySet<string>? addresses = null)
    {
        const int MostAddressesInFilter = 100;
        string filter = addresses is { Count: <= MostAddressesInFilter }
            ? $" AND address IN ({string.Join(", ", addresses.Select(Text))})"
            : "";
        var files = new List<LoadedFile>();
        session.Query(
            $"SELECT address, version, load_id FROM {Table(_files)} WHERE table_name = {Text(key)}{filter}",
            row =>
            {
                if (addresses?.Contains(row.Text(0)) != false)
                {
                    files.Add(new LoadedFile(row.Text(0), row.Text(1)) { LoadId = row.Text(2) });
                }
            });
        return files;
    }

    public void DeleteFiles(string key) =>
        session.Execute($"DELETE FROM {Table(_files)} WHERE table_name = {Text(key)}");

    public void DeleteLoads(string key)
    {
        DeleteFiles(StoredMode.NotesKey(key));
        session.Execute($"DELETE FROM {Table(loads)} WHERE table_name = {Text(key)}");
    }

    public void AddLoad(string key, LogEntry entry, long rows)
    {
        session.Execute(
            $"INSERT INTO {Table(loads)} ({Names(LoadColumns)})\n"
            + $"SELECT {LoadLog.FormatVersion}, {Text(key)}, {Text(entry.LoadId)}, "
            + $"{Text(StoredMode.ColumnValue(entry.Mode))}, "
            + $"{Number(rows)}, {Number(entry.Files.Count)}, SYSUTCDATETIME()");
        AddFiles(key, entry.LoadId, entry.Files);
        AddFiles(StoredMode.NotesKey(key), entry.LoadId, StoredMode.NoteFor(entry.Mode) is { } note ? [note] : []);
    }

    public void AddFiles(string key, string loadId, IEnumerable<LoadedFile> files)
    {
        string Values(LoadedFile file) => $"{Text(key)}, {Text(loadId)}, {Text(file.Address)}, {Text(file.Version)}";
        foreach (LoadedFile[] chunk in files.Chunk(FilesPerStatement))
        {
            session.Execute(database.Dialect.InsertConstants(_files, FileColumns, chunk.Select(Values)));
        }
    }

    [GeneratedRegex($@"^({LoadLog.LoadsTable}|{LoadLog.FilesTable})(_[0-9a-f]{{16}})?\z")]
    private static partial Regex TableNames();

    private long CountLoads(string filter) => session.Count($"SELECT COUNT_BIG(*) FROM {Table(loads)} WHERE {filter}");

    private SqlColumn TextColumn(string name, int length)
    {
        SqlColumnType text = database.Dialect.Text;
        return new(name, text.Holding(text.IsUtf16 ? length : Math.Min(length * 3, SqlColumnType.LongestInRow)));
    }

    private void CreateIfMissing(TableName name, SqlColumn[] columns)
    {
        // On SQL Server the index keeps the loads of different tables from waiting for each other's rows.
        TableLayout layout = _hasLockRow
            ? TableLayout.Heap
            : TableLayout.Heap with { Index = TableIndex.Clustered, IndexColumns = [new("table_name")] };
        try
        {
            foreach (string statement in _catalog.Exists(name) ? [] : database.Dialect.CreateTable(name, columns, layout))
            {
                session.Execute(statement);
            }
        }
        catch (SqlFailure failure) when (!failure.IsTransient)
        {
            if (!_catalog.Exists(name))
            {
                throw;
            }
        }
    }
}

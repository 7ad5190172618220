namespace LakeEtl.Engine.Tables;

/// <summary>This is a row of <see cref="LoadLog.LoadsTable"/>.</summary>
/// <param name="Table">With its schema, as <see cref="TableName.ToString"/> writes it.</param>
public sealed record LoadRecord(
    string Table, string LoadId, SaveMode Mode, long RowsWritten, int FileCount, DateTimeOffset LoadedAt);

/// <summary>This is a row of <see cref="LoadLog.FilesTable"/>, or a file that a load is about to record.</summary>
public sealed record LoadedFile(string Address, string Version)
{
    /// <summary>This is the load that recorded it.</summary>
    public string? LoadId { get; init; }

    /// <summary>
    /// The file was chosen because no version of it was recorded, so any recorded version means that another run got
    /// there first.
    /// </summary>
    public bool IsExpectedNew { get; init; }
}

/// <summary>This is the load log's format. Each engine stores the log and locks it in its own way.</summary>
public static class LoadLog
{
    public const int FormatVersion = 1;
    public const int MaxLoadIdLength = 200;

    /// <summary>
    /// Its columns are format_version, table_name, load_id, load_mode, rows_written, file_count, loaded_at (UTC), and
    /// what an engine's locking needs.
    /// </summary>
    public const string LoadsTable = "lakeetl_loads";

    /// <summary>Its columns are table_name, load_id, address, version.</summary>
    public const string FilesTable = "lakeetl_load_files";

    public static void CheckFormat(int version)
    {
        if (version > FormatVersion)
        {
            throw WarehouseErrors.LoadLogTooNew.With(
                $"The table {LoadsTable} has entries of format {version}, "
                + $"and this LakeEtl knows format {FormatVersion}. Update the module.");
        }
    }

    /// <summary>
    /// True where rows were loaded into a table that is gone, or was made again. Its entries then count for nothing,
    /// and the next load deletes them. Entries without rows stay: they can be older than the table.
    /// </summary>
    public static bool IsOfDroppedTable(bool isSameTable, IEnumerable<LoadRecord> loads) =>
        !isSameTable && loads.Any(load => load.RowsWritten > 0);

    public static string MadeAgainWarning(TableName table) =>
        $"{table} was dropped and created again since its files were loaded, so they all count as new. "
        + "It has rows already: if those came from the files, load with -Mode Overwrite or Upsert.";
}

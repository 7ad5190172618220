namespace LakeEtl.Engine.Tables;

/// <summary>A place whose tables can be changed.</summary>
public interface ITableStore
{
    /// <summary>The same text for every name of the table and every connection to it. It asks nobody.</summary>
    string IdentityOf(TableName table) => table.ToString();

    /// <summary>Every file version recorded for the table, in a fixed number of statements. Creates nothing.</summary>
    IEnumerable<LoadedFile> ReadLoadedFiles(TableName table, RunContext context);

    /// <summary>
    /// Lends a writer. Whatever it has not committed by the end of <paramref name="load"/> is undone.
    /// </summary>
    /// <param name="dryRun">
    /// If given, the writer changes nothing, and puts its statements here without their secrets.
    /// </param>
    T Write<T>(ChangeRequest request, List<string>? dryRun, Func<ITableWriter, T> load, RunContext context);

    /// <summary>Where a dry run reads the old rows to count a match by key. It is null if the writer counts.</summary>
    IWarehouse? DryRunSource => null;
}

/// <summary>
/// The contract of every kind of table: it says what it is, and carries out one change. It decides nothing.
/// Each phase of the change gives the next, and a load may end after any of them. The questions have no order.
/// </summary>
public interface ITableWriter
{
    /// <summary>How the rows travel, such as <c>Copy</c> or <c>Embedded</c>.</summary>
    string Method { get; }

    /// <summary>The table's columns, as last seen. They are null while there is no table.</summary>
    IReadOnlyList<TableColumn>? Columns { get; }

    IColumnDesigner Designer { get; }

    /// <summary>True if the table has struct, list and map columns. Otherwise such values become JSON text.</summary>
    bool KeepsNestedValues => false;

    /// <summary>True if nothing can undo the pre-actions. The load then reads its rows before it runs them.</summary>
    bool HasLastingPreActions => false;

    /// <summary>Asks about the table's committed entries. Where none count, it gives null without asking.</summary>
    LoadSkip? ConsultLog(Func<ILogEntries, LoadSkip?> question);

    IncomingRows Read(Frame input, TextDemand text);

    /// <summary>Gives the rows as the table will hold them, if it keeps less of a value than its type has.</summary>
    IEnumerable<Batch> AsStored(IEnumerable<Batch> batches, LakeSchema schema) => batches;

    /// <summary>Runs the pre-actions, which may create, change or drop the table.</summary>
    IPreparedTable Prepare();
}

/// <summary>A table after the pre-actions. The load can now tell whether it exists, and which columns it has.</summary>
public interface IPreparedTable
{
    /// <summary>Refuses a target that takes no rows, and makes a place to work in.</summary>
    IOpenTable Open();
}

/// <summary>A table that is ready for rows.</summary>
public interface IOpenTable
{
    /// <summary>Refuses rows early if their columns alone are at odds with what is attached to the table.</summary>
    void CheckColumns(IncomingRows rows)
    {
    }

    /// <summary>Takes all the rows. Nobody else sees a change yet.</summary>
    StagedChange Stage(FittedRows rows);
}

/// <summary>A change whose rows have all been taken.</summary>
/// <param name="Commit">
/// It applies the change, with the post-actions and the log's entries. If others may have changed the table, it asks
/// the questions again once it keeps them out. It fails if the states of <see cref="ChangeRequest.Watch"/> are gone.
/// </param>
public sealed record StagedChange(Func<ILoadChecks, WriteOutcome> Commit)
{
    /// <summary>Gives the values of a key that several rows have, by the table's own idea of equal, or null.</summary>
    public Func<IReadOnlyList<string?>?> FindRepeatedKey { get; init; } = () => null;
}

/// <summary>The questions whose answers can change while a load is under way.</summary>
public interface ILoadChecks
{
    LoadSkip? CheckLog(ILogEntries log);

    LoadSkip? CheckExisting(bool tableExists);

    /// <summary>Throws if too many rows would go because their key didn't come.</summary>
    /// <param name="present">The rows that the table has, or its <see cref="FittedRows.Part"/>.</param>
    void CheckDeletions(long unmatched, long present);
}

/// <summary>A table's entries in the load log. Each member may give more than it is asked for.</summary>
public interface ILogEntries
{
    IEnumerable<LoadRecord> LoadsWithId(string loadId);

    IEnumerable<LoadedFile> FilesAt(HashSet<string> addresses);
}

public sealed record WriteOutcome(long RowCount)
{
    /// <summary>The checks gave this reason to change nothing after all.</summary>
    public LoadSkip? Skip { get; init; }

    /// <summary>They say what the change did or would do. A warehouse's dry run needn't count a match by key.</summary>
    public RowCounts Counts { get; init; } = RowCounts.None;

    /// <summary>For <see cref="FittedRows.SparseColumns"/>: how many of the table's values a null replaced.</summary>
    public IReadOnlyList<(string Column, long Count)> Blanked { get; init; } = [];
}

/// <summary>An overwrite deletes and inserts; only a match by key updates.</summary>
/// <param name="Updated">
/// The matched rows in which a value changes, be it only in letter case or trailing spaces.
/// </param>
/// <param name="Deleted">Null where the login may empty the table but not read it.</param>
public sealed record RowCounts(long Inserted, long Updated, long? Deleted)
{
    public static RowCounts None { get; } = new(0, 0, 0);
}

/// <param name="IsWarning">False where the skip is what the script asked for.</param>
public sealed record LoadSkip(string Reason, bool IsWarning = false);

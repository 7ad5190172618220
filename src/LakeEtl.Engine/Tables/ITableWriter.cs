namespace LakeEtl.Engine.Tables;

/// <summary>A place whose tables can be changed.</summary>
public interface ITableStore
{
    /// <summary>The same text for every name of the table and every connection to it. It asks nobody.</summary>
    string IdentityOf(TableName table) => table.ToString();

    /// <summary>Every file version recorded for the table, in a fixed number of statements. Creates nothing.</summary>
    IEnumerable<LoadedFile> ReadLoadedFiles(TableName table, RunContext context);

    /// <summary>Lends a writer. Whatever it has not committed by the end of <paramref name="load"/> is undone.</summary>
    /// <param name="rehearsal">If given, the writer changes nothing, and puts its statements here without their secrets.</param>
    T Write<T>(ChangeRequest request, List<string>? rehearsal, Func<ITableWriter, T> load, RunContext context);
}

/// <summary>
/// The contract of every kind of table: it says what it is, and carries out one change. It decides nothing. Its members
/// are called in the order in which they stand here, and a load may end after any of them.
/// </summary>
public interface ITableWriter
{
    /// <summary>How the rows travel, such as <c>Copy</c> or <c>Embedded</c>.</summary>
    string Method { get; }

    /// <summary>The table's columns, as last seen. Null while there is no table.</summary>
    IReadOnlyList<TableColumn>? Columns { get; }

    /// <summary>Whether it has columns of structs, lists and maps. Otherwise such values become JSON text.</summary>
    bool KeepsNestedValues => false;

    /// <summary>The rows as the table will hold them, for one that keeps less of a value than its type has.</summary>
    IEnumerable<Batch> AsStored(IEnumerable<Batch> batches, LakeSchema schema) => batches;

    /// <summary>Whether nothing can undo <see cref="RunPreActions"/>. The rows are then opened before it.</summary>
    bool HasLastingPreActions => false;

    /// <summary>Asks about the table's committed entries. Null without asking where none count.</summary>
    LoadSkip? ConsultLog(Func<ILogEntries, LoadSkip?> question);

    /// <summary>Makes <see cref="Columns"/> those that the rows will meet.</summary>
    void RunPreActions();

    /// <summary>The load is going ahead. Refuses a target that takes no rows, and makes a place to work in.</summary>
    void Begin();

    IncomingRows Open(Frame input, TextDemand text);

    /// <summary>Refuses rows whose mere columns are at odds with what is attached to the table.</summary>
    void Admit(IncomingRows rows)
    {
    }

    IColumnDesigner Designer { get; }

    /// <summary>Takes all the rows. Nobody else sees a change yet.</summary>
    void Stage(FittedRows rows);

    /// <summary>The values of a key that several staged rows have, by the table's own idea of equal. Null if there is none.</summary>
    IReadOnlyList<string?>? FindRepeatedKey();

    /// <summary>Applies the change, with the post-actions and the log's entries.</summary>
    /// <remarks>It fails if the table no longer has the states of <see cref="ChangeRequest.Watch"/>.</remarks>
    /// <param name="review">For a table that others may have changed meanwhile, to ask once it keeps them out.</param>
    WriteOutcome Commit(ILoadReview review);
}

/// <summary>The questions whose answers can change while a load is under way.</summary>
public interface ILoadReview
{
    LoadSkip? CheckLog(ILogEntries log);

    LoadSkip? CheckExisting(bool tableExists);

    /// <summary>For <see cref="ChangeRequest.RemovesUnmatchedRows"/>, before any row changes. Throws if too many would go.</summary>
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
    /// <summary>The review's reason to change nothing after all.</summary>
    public LoadSkip? Skip { get; init; }

    /// <summary>What the change did, or in a rehearsal would do. A warehouse needn't rehearse the counts of a match by key.</summary>
    public RowCounts Counts { get; init; } = RowCounts.None;

    /// <summary>For <see cref="FittedRows.SparseColumns"/>: how many of the table's values a null replaced.</summary>
    public IReadOnlyList<(string Column, long Count)> Blanked { get; init; } = [];
}

/// <summary>An overwrite deletes and inserts; only a match by key updates.</summary>
/// <param name="Updated">The matched rows in which a value changes, be it only in letter case or trailing spaces.</param>
/// <param name="Deleted">Null where the login may empty the table but not read it.</param>
public sealed record RowCounts(long Inserted, long Updated, long? Deleted)
{
    public static RowCounts None { get; } = new(0, 0, 0);
}

/// <param name="IsWarning">False where the skip is what the script asked for.</param>
public sealed record LoadSkip(string Reason, bool IsWarning = false);

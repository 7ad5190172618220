namespace LakeEtl.Engine.Tables;

/// <summary>A load's rows before they are fitted to the table. They may never pass through this machine.</summary>
public abstract class IncomingRows : IDisposable
{
    /// <summary>It has no nested type, unless the table keeps those.</summary>
    public abstract LakeSchema Schema { get; }

    public abstract bool HasRows { get; }

    public virtual void Dispose() => GC.SuppressFinalize(this);
}

/// <summary>
/// This is the part of a change that depends on the rows. Rows without columns change no definition, and create no
/// table.
/// </summary>
public sealed record FittedRows(IncomingRows Source)
{
    /// <summary>
    /// True if <see cref="Added"/> is the whole definition of a table that is created, or created again.
    /// </summary>
    public bool IsForNewTable { get; init; }

    public IReadOnlyList<TableColumn> Added { get; init; } = [];

    /// <summary>
    /// These are existing columns in their new types. A table widens text for rows that are not local by itself.
    /// </summary>
    public IReadOnlyList<TableColumn> Widened { get; init; } = [];

    /// <summary>
    /// These are the names of those of <see cref="Widened"/> that hold only nulls, and so may become any type.
    /// </summary>
    public IReadOnlyList<string> Retyped { get; init; } = [];

    /// <summary>
    /// These are the names of the columns in which, after the change of definition, every old row has null.
    /// </summary>
    public IEnumerable<string> NullInOldRows => Added.Select(column => column.Name).Concat(Retyped);

    /// <summary>
    /// This is the only part of the table that may change. Every one of the rows is in it. It is null for the whole
    /// table.
    /// </summary>
    public TablePart? Part { get; init; }

    /// <summary>These are the table's columns that the rows fill, in the table's order and spelling.</summary>
    public IReadOnlyList<TableColumn> Filled { get; init; } = [];

    /// <summary>This is a field for each of <see cref="Filled"/>.</summary>
    public LakeSchema Schema { get; init; } = LakeSchema.Empty;

    /// <summary>These are the local rows, with every value checked. They can be read once.</summary>
    public IEnumerable<Batch> Batches { get; init; } = [];

    /// <summary>These are the columns in which to count the table's values that a null replaces.</summary>
    public IReadOnlyList<string> SparseColumns { get; init; } = [];
}

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>Such a runner can write the plan's rows to a staging folder itself.</summary>
public interface IRowStager
{
    /// <summary>The result is null if a step of the plan must run here.</summary>
    /// <param name="needsHexBinary">True if the files must have binary values as text such as <c>0x00FF</c>.</param>
    RemoteRows? TryStage(Frame plan, TextDemand text, bool needsHexBinary, RunContext context);
}

/// <summary>These rows reach a pool as Parquet files without passing through this machine.</summary>
public abstract class RemoteRows
{
    /// <summary>The schema has nested columns as text.</summary>
    public abstract LakeSchema Schema { get; }

    /// <summary>
    /// The files are in this folder already. It is null if they are yet to be written to the staging folder.
    /// </summary>
    public virtual LakePath? Folder => null;

    /// <summary>It is not called under -WhatIf.</summary>
    /// <param name="stagingFolder">
    /// It gives a fresh folder, which the load deletes when it ends. It deletes nothing else.
    /// </param>
    public abstract RemoteFiles Provide(Func<LakePath> stagingFolder, RunContext context);
}

/// <param name="Columns">
/// There is one for each of the rows' columns. For PolyBase the files must have exactly these, in this order.
/// </param>
public sealed record RemoteFiles(LakePath Folder, long RowCount, IReadOnlyList<RemoteColumn> Columns)
{
    /// <summary>
    /// The load takes these files of the folder, or all of them if this is null. Only Copy can choose.
    /// </summary>
    public IReadOnlyList<LakePath>? Files { get; init; }

    public bool HasHex => Columns.Any(column => column.IsHex);
}

/// <param name="Name">The column has this name in the files.</param>
/// <param name="Position">The column has this position in the files, counted from 0.</param>
/// <param name="StoredAs">
/// It is null where the files have the column's own type; any text type where they have its ISO text; or
/// <c>smallint</c> or <c>real</c>.
/// </param>
public sealed record RemoteColumn(string Name, int Position, SqlColumnType? StoredAs = null)
{
    /// <summary>
    /// No text as UTF-8, or binary value, is longer. Without it the work table's column is <c>(max)</c>.
    /// </summary>
    public long? MaxBytes { get; init; }

    /// <summary>The files have a binary value as text such as <c>0x00FF</c>. The rest describes its bytes.</summary>
    public bool IsHex { get; init; }

    /// <summary>The count is compared with what arrives.</summary>
    public long? NullCount { get; init; }

    /// <summary>
    /// It is the earliest date, where that is known and before 1970, and is compared with what arrives.
    /// </summary>
    public DateTime? Earliest { get; init; }
}

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>A plan's runner that can write the plan's rows to a staging folder itself.</summary>
public interface IRowStager
{
    /// <summary>Null if a step of the plan must run here.</summary>
    /// <param name="needsHexBinary">Whether the files must have binary values as text such as <c>0x00FF</c>.</param>
    RemoteRows? TryStage(Frame plan, TextDemand text, bool needsHexBinary, RunContext context);
}

/// <summary>Rows that reach a pool as Parquet files without passing through this machine.</summary>
public abstract class RemoteRows
{
    /// <summary>The rows' columns, with nested ones as text.</summary>
    public abstract LakeSchema Schema { get; }

    /// <summary>Where the files are already, or null if they are yet to be written to the staging folder.</summary>
    public virtual LakePath? Folder => null;

    /// <summary>Not called under -WhatIf.</summary>
    /// <param name="stagingFolder">Gives a fresh folder, which the load deletes when it ends. It deletes nothing else.</param>
    public abstract RemoteFiles Provide(Func<LakePath> stagingFolder, RunContext context);
}

/// <param name="Columns">One for each of the rows' columns. For PolyBase the files must have exactly these, in this order.</param>
public sealed record RemoteFiles(LakePath Folder, long RowCount, IReadOnlyList<RemoteColumn> Columns)
{
    /// <summary>The files below the folder, or null for all of them. Only Copy can choose.</summary>
    public IReadOnlyList<LakePath>? Files { get; init; }

    public bool HasHex => Columns.Any(column => column.IsHex);
}

/// <param name="Name">In the files.</param>
/// <param name="Position">In the files, from 0.</param>
/// <param name="StoredAs">Null where the files have the column's own type; any text type where they have its ISO text; or <c>smallint</c> or <c>real</c>.</param>
public sealed record RemoteColumn(string Name, int Position, SqlColumnType? StoredAs = null)
{
    /// <summary>No text as UTF-8, or binary value, is longer. Without it the work table's column is <c>(max)</c>.</summary>
    public long? MaxBytes { get; init; }

    /// <summary>The files have a binary value as text such as <c>0x00FF</c>. The rest describes its bytes.</summary>
    public bool IsHex { get; init; }

    /// <summary>Compared with what arrives.</summary>
    public long? NullCount { get; init; }

    /// <summary>The earliest date, where that is known and before 1970. Compared with what arrives.</summary>
    public DateTime? Earliest { get; init; }
}

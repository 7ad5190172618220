namespace LakeEtl.Engine.Tables;

/// <summary>
/// Says what to do when the target of an export exists. Upsert and Sync are for tables only, OverwritePartitions for
/// files.
/// </summary>
public enum SaveMode
{
    ErrorIfExists,
    Append,
    Overwrite,
    Ignore,
    Upsert,
    Sync,
    OverwritePartitions,
}

public enum IfExists
{
    GoOn,
    Refuse,
    Skip,
}

/// <summary>
/// Says what a mode means, for every kind of table and for files. Nothing that writes looks at the mode itself.
/// </summary>
public sealed record ModeEffect(IfExists IfExists, bool RemovesOldRows = false, bool MatchesByKey = false)
{
    public static ModeEffect Of(SaveMode mode) => mode switch
    {
        SaveMode.ErrorIfExists => new(IfExists.Refuse),
        SaveMode.Ignore => new(IfExists.Skip),
        SaveMode.Append => new(IfExists.GoOn),
        SaveMode.Overwrite => new(IfExists.GoOn, RemovesOldRows: true),
        SaveMode.Upsert => new(IfExists.GoOn, MatchesByKey: true),
        SaveMode.Sync => new(IfExists.GoOn, MatchesByKey: true) { RemovesUnmatchedRows = true },
        SaveMode.OverwritePartitions => new(IfExists.GoOn, RemovesOldRows: true) { OnlyInPartitionsOfRows = true },
        _ => throw new ArgumentOutOfRangeException(nameof(mode)),
    };

    /// <summary>The old rows whose key didn't come are deleted.</summary>
    public bool RemovesUnmatchedRows { get; init; }

    /// <summary>Limits <see cref="RemovesOldRows"/> to the partitions that the new rows have.</summary>
    public bool OnlyInPartitionsOfRows { get; init; }

    public bool DeletesRows => RemovesOldRows || RemovesUnmatchedRows;

    /// <summary>True if the new rows join those that are there.</summary>
    public bool KeepsOldRows => IfExists == IfExists.GoOn && !RemovesOldRows;

    /// <summary>Refuses a load that has no rows, and was not told that this is fine.</summary>
    public void RefuseToEmpty(string target)
    {
        if (RemovesOldRows)
        {
            throw WarehouseErrors.NothingToOverwriteWith(target);
        }

        if (RemovesUnmatchedRows)
        {
            throw WarehouseErrors.NothingToSyncWith(target);
        }
    }
}

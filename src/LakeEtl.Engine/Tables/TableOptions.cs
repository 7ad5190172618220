namespace LakeEtl.Engine.Tables;

/// <summary>Says what to do when the rows don't fit the table's definition.</summary>
public enum SchemaChange
{
    Fail,
    Evolve,
    Recreate,
}

/// <summary>
/// Says what a user says about how a table is made and reached. Each kind of table takes what applies to it.
/// </summary>
public record TableOptions(TableName Table)
{
    public SynapseOptions Synapse { get; init; } = new();

    /// <summary>
    /// These are the SQL types of columns that the load creates, as typed. Names compare without regard to case.
    /// </summary>
    public IReadOnlyDictionary<string, string> ColumnTypes { get; init; } = new Dictionary<string, string>();

    public IReadOnlyList<string> PreActions { get; init; } = [];

    public IReadOnlyList<string> PostActions { get; init; } = [];

    /// <summary>A table that cuts off a timestamp's seventh decimal does so without a warning.</summary>
    public bool TruncatesTime { get; init; }

    public bool HasActions => PreActions.Count + PostActions.Count > 0;
}

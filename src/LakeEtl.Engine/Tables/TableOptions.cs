namespace LakeEtl.Engine.Tables;

/// <summary>What a user says about how a table is made and reached. Each kind of table takes what applies to it.</summary>
public record TableOptions(TableName Table)
{
    /// <summary>Lets an Overwrite or Upsert go on under row-level security, where it reaches only the rows that the login sees.</summary>
    public bool AllowHiddenRows { get; init; }

    public LoadMethod Method { get; init; }

    /// <summary>Null for the connection's own.</summary>
    public LakePath? StagingPath { get; init; }

    public StagingCredential StagingCredential { get; init; }

    public TableType TableType { get; init; }

    public string? DataSource { get; init; }

    public string? FileFormat { get; init; }

    public string? Location { get; init; }

    /// <summary>Finds the storage behind an address that the database gives, such as an external data source's.</summary>
    public Func<string, LakePath> ResolveAddress { get; init; } = LocalStorage.PathOf;

    public TableDistribution? Distribution { get; init; }

    public IReadOnlyList<string> DistributionColumns { get; init; } = [];

    public TableIndex? Index { get; init; }

    public IReadOnlyList<string> IndexColumns { get; init; } = [];

    /// <summary>The SQL types of columns that the load creates, as typed. Names compare without regard to case.</summary>
    public IReadOnlyDictionary<string, string> ColumnTypes { get; init; } = new Dictionary<string, string>();

    public IReadOnlyList<string> PreActions { get; init; } = [];

    public IReadOnlyList<string> PostActions { get; init; } = [];

    /// <summary>A table that cuts off a timestamp's seventh decimal does so without a warning.</summary>
    public bool TruncatesTime { get; init; }

    public bool HasActions => PreActions.Count + PostActions.Count > 0;
}

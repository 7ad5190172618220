namespace LakeEtl.Engine.Tables;

/// <summary>
/// These are the options that only a T-SQL warehouse carries out: how the rows travel, and how a table is laid out.
/// </summary>
public sealed record SynapseOptions
{
    /// <summary>
    /// Lets an Overwrite or Upsert go on under row-level security, where it reaches only the rows that the login sees.
    /// </summary>
    public bool AllowHiddenRows { get; init; }

    public LoadMethod Method { get; init; }

    /// <summary>Without one, the connection's own is used.</summary>
    public LakePath? StagingPath { get; init; }

    public StagingCredential StagingCredential { get; init; }

    public TableType TableType { get; init; }

    public string? DataSource { get; init; }

    public string? FileFormat { get; init; }

    public string? Location { get; init; }

    /// <summary>
    /// Finds the storage behind an address that the database gives, such as an external data source's.
    /// </summary>
    public Func<string, LakePath> ResolveAddress { get; init; } = LocalStorage.PathOf;

    public TableDistribution? Distribution { get; init; }

    public IReadOnlyList<string> DistributionColumns { get; init; } = [];

    public TableIndex? Index { get; init; }

    public IReadOnlyList<string> IndexColumns { get; init; } = [];

    /// <summary>Says which options contradict each other, if any do.</summary>
    internal string? FindProblem(bool hasWhere) => this switch
    {
        { Distribution: TableDistribution.Hash, DistributionColumns.Count: 0 }
            or { Distribution: not TableDistribution.Hash, DistributionColumns.Count: > 0 } =>
            "-Distribution Hash and -DistributionColumn go together.",
        { Index: TableIndex.Clustered, IndexColumns.Count: 0 } => "-Index Clustered needs -IndexColumn.",
        { Index: TableIndex.Heap, IndexColumns.Count: > 0 } =>
            "A heap has no -IndexColumn. Use -Index Clustered, or leave it out.",
        { TableType: TableType.External } when hasWhere =>
            "An external table can only be replaced as a whole. Leave -Where out, or load an internal table.",
        { TableType: TableType.External } when DataSource is null || FileFormat is null =>
            "-TableType External needs -DataSource and -FileFormat.",
        { TableType: TableType.Internal } when (DataSource ?? FileFormat ?? Location) is not null =>
            "-DataSource, -FileFormat and -Location are for -TableType External.",
        _ => null,
    };
}

public enum LoadMethod
{
    Auto,
    Copy,
    PolyBase,
    BulkCopy,
}

/// <summary>Says how the warehouse signs in to the staging folder.</summary>
public enum StagingCredential
{
    Auto,
    Sas,
    AccountKey,
    ManagedIdentity,
    Caller,
}

public enum TableType
{
    Internal,
    External,
}

public enum TableDistribution
{
    RoundRobin,
    Hash,
    Replicate,
}

public enum TableIndex
{
    ClusteredColumnstore,
    Heap,
    Clustered,
}

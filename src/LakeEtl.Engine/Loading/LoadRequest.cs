using LakeEtl.Engine.Plans.Expressions;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Loading;

/// <param name="Input">Not yet opened, so that a load can be skipped unread, or its files be made elsewhere.</param>
public sealed record LoadRequest(TableName Table, Frame Input) : TableOptions(Table)
{
    public SaveMode Mode { get; init; }

    public ModeEffect Effect => ModeEffect.Of(Mode);

    public IReadOnlyList<string> Key { get; init; } = [];

    public bool AllowEmpty { get; init; }

    /// <summary>
    /// The input is already known to have neither rows nor columns, so no pre-action need be tried first.
    /// </summary>
    public bool IsKnownEmpty { get; init; }

    /// <summary>In an upsert, a null leaves the table's value.</summary>
    public bool SkipNull { get; init; }

    /// <summary>This is the only part of the table that an Overwrite or Sync replaces.</summary>
    public Expression? Where { get; init; }

    /// <summary>True if none of the table's rows stays.</summary>
    public bool EmptiesTable => Effect.RemovesOldRows && Where is null;

    /// <summary>This is the column whose greatest value marks the version of a row that wins.</summary>
    public string? Latest { get; init; }

    /// <summary>Says how much of the table, or of its part, a Sync may delete. It is null for the default.</summary>
    public double? MaxDeletePercent { get; init; }

    public SchemaChange SchemaChange { get; init; }

    public string? LoadId { get; init; }

    /// <summary>It is open since the load's pipeline began.</summary>
    public TableWatch? Watch { get; init; }

    /// <summary>
    /// These are the files that the rows came from, each once. It is null where none were named; empty where there was
    /// no new file.
    /// </summary>
    public IReadOnlyList<LoadedFile>? SourceFiles { get; init; }

    /// <summary>True if the load goes into the load log, which is created for it if need be.</summary>
    public bool IsLogged => LoadId is not null || SourceFiles is { Count: > 0 };
}

/// <param name="Method">How the rows travelled, such as <c>Copy</c> or <c>Embedded</c>.</param>
/// <param name="LoadId">As recorded in the load log; null for a load that is not logged.</param>
public sealed record LoadResult(string Method, long RowsWritten, string? LoadId)
{
    public RowCounts Counts { get; init; } = RowCounts.None;

    /// <summary>Why a dry run could not count the rows. Completes a sentence that ends in "because".</summary>
    public string? WhyUncounted { get; init; }

    /// <summary>Says why nothing was done. It is null where the load ran.</summary>
    public LoadSkip? Skip { get; init; }

    /// <summary>These are the input's columns, if <see cref="EmptyLoad"/> held the load back.</summary>
    internal LakeSchema? ColumnsOfNoRows { get; init; }
}

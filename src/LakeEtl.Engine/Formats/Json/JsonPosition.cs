using System.Numerics;

namespace LakeEtl.Engine.Formats.Json;

/// <summary>
/// A place between records: which of the arrays and objects around the records are open. The default is a file's start.
/// </summary>
/// <param name="Arrays">A bit per open level, innermost lowest, set for an array.</param>
/// <param name="IsAfterValue">A value has ended and no comma has followed yet.</param>
/// <param name="HasFoundPath">The innermost open object has had its key of the record path.</param>
internal readonly record struct JsonPosition(int Depth, ulong Arrays, bool IsAfterValue, bool HasFoundPath)
{
    public bool IsInArray => (Arrays & 1) != 0;

    public bool IsInObject => Depth > 0 && !IsInArray;

    /// <summary>Each open object stands for one key of the record path.</summary>
    public int OpenObjects => Depth - BitOperations.PopCount(Arrays);

    public JsonPosition Enter(bool isArray) =>
        new(Depth + 1, (Arrays << 1) | (isArray ? 1u : 0u), IsAfterValue: false, HasFoundPath: false);

    public JsonPosition Leave() => new JsonPosition(Depth - 1, Arrays >> 1, false, false).AfterValue();

    /// <summary>After a record, or after a container on the way to the records.</summary>
    public JsonPosition AfterValue() => this with { IsAfterValue = true, HasFoundPath = IsInObject };
}

/// <param name="Line">The line counts from the chunk's first, which is 0.</param>
/// <param name="Record">It is null where no record can be set aside, so that the read must fail.</param>
internal sealed record JsonProblem(ErrorId Id, long Line, string Reason, byte[]? Record);

/// <summary>What one chunk holds. Its fields are numbered by its own shape.</summary>
/// <param name="Consumed">Less than the chunk's length where its last record is not whole.</param>
internal sealed record ChunkScan(
    RecordShape Shape,
    IReadOnlyList<TextColumns> Rows,
    long RowCount,
    IReadOnlyList<JsonProblem> Problems,
    int Consumed,
    long LineCount,
    JsonPosition End)
{
    /// <summary>The first line with NULs between records, if any has.</summary>
    public long? NulLine { get; init; }

    /// <summary>The marks that <see cref="PagedReplies.Note"/> takes.</summary>
    public IReadOnlyList<string?> PageMarks { get; init; } = [];

    public StatedCount StatedCount { get; init; }
}

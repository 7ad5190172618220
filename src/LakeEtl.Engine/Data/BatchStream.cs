namespace LakeEtl.Engine.Data;

/// <summary>
/// A settled schema and its batches. Read <see cref="Batches"/> once, on the thread that opened the stream: a step
/// may run a script block.
/// </summary>
/// <param name="resource">Released with the stream, whether or not it was read.</param>
public sealed class BatchStream(LakeSchema schema, IEnumerable<Batch> batches, IDisposable? resource = null)
    : IDisposable
{
    public LakeSchema Schema { get; } = schema;

    public IEnumerable<Batch> Batches { get; } = batches;

    /// <summary>The columns that the source has but left out because nobody asked for them.</summary>
    public IReadOnlyList<string> OmittedColumns { get; init; } = [];

    /// <summary>
    /// True for an input without rows whose columns are therefore not known, such as an empty pipeline.
    /// </summary>
    public bool HasNoColumns => Schema.Count == 0 && OmittedColumns.Count == 0;

    /// <summary>The column's position, or an error that lists the nearest names.</summary>
    public int Require(string column) =>
        Schema.IndexOf(column) is >= 0 and int index
            ? index
            : throw ColumnPath.NoWholeColumn(column, Schema, OmittedColumns);

    /// <summary>A stream made from this one, which it now owns.</summary>
    public BatchStream Derive(LakeSchema schema, IEnumerable<Batch> batches) =>
        new(schema, batches, this) { OmittedColumns = OmittedColumns };

    public void Dispose() => resource?.Dispose();
}

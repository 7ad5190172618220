namespace LakeEtl.Engine.Data.Spilling;

/// <summary>
/// Batches that wait, in their order, until it is known which of their rows go on. Rows count from 0.
/// </summary>
public sealed class WaitingRows(RunContext context) : IDisposable
{
    private const long MemoryBudget = 32 * 1024 * 1024;

    private readonly BatchSpool _spool = new(MemoryBudget);
    private readonly List<PackedBatch> _batches = [];

    public long RowCount { get; private set; }

    /// <returns>The number of the batch's first row.</returns>
    public long Add(Batch batch)
    {
        context.Cancellation.ThrowIfCancellationRequested();
        _batches.Add(_spool.Add(batch));
        RowCount += batch.RowCount;
        return RowCount - batch.RowCount;
    }

    /// <summary>Each batch with the number of its first row. They can be read more than once.</summary>
    public IEnumerable<(Batch Rows, long FirstNumber)> Read()
    {
        long next = 0;
        foreach (PackedBatch packed in _batches)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            Batch batch = _spool.Read(packed);
            yield return (batch, next);
            next += batch.RowCount;
        }
    }

    /// <summary>The rows without the marked ones. No batch is empty.</summary>
    public IEnumerable<Batch> Without(RowMarks marks) =>
        Read().Select(part => marks.Drop(part.Rows, part.FirstNumber)).Where(batch => batch.RowCount > 0);

    /// <summary>Only the marked rows. No batch is empty.</summary>
    public IEnumerable<Batch> Only(RowMarks marks) =>
        Read().Select(part => marks.Keep(part.Rows, part.FirstNumber)).Where(batch => batch.RowCount > 0);

    public void Dispose() => _spool.Dispose();
}

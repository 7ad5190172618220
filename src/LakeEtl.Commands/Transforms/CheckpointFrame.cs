using LakeEtl.Commands.Formats;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Commands.Transforms;

/// <summary>
/// Rows that were read once and are kept in a scratch file. Each use tells the targets of the files and tables that the
/// rows came from, as if those were read again.
/// </summary>
internal sealed class CheckpointFrame : SourceFrame, IDisposable
{
    private readonly BatchSpool _spool = new(memoryBudget: 0);
    private readonly List<PackedBatch> _batches = [];
    private LakeSchema _schema = LakeSchema.Empty;
    private long _rowCount;
    private volatile bool _isDisposed;

    public IReadOnlyList<ReadReceipt> FileReads { get; set; } = [];

    public IReadOnlyList<TableRead> TableReads { get; set; } = [];

    public override bool IsKnownEmpty => !_isDisposed && _rowCount == 0 && _schema.Count == 0;

    public override bool IsCheapToPreview => true;

    public void Fill(BatchStream rows, RunContext context)
    {
        _schema = rows.Schema;
        foreach (Batch batch in rows.Batches.JoinSmall())
        {
            context.Cancellation.ThrowIfCancellationRequested();
            _batches.Add(_spool.Add(batch));
            _rowCount += batch.RowCount;
            context.Progress("Keeping rows", $"{_rowCount} rows");
        }
    }

    public override string ToString() => $"checkpoint({_rowCount})";

    public void Dispose()
    {
        _isDisposed = true;
        _spool.Dispose();
    }

    protected override BatchStream OpenCore(ReadRequest request, RunContext context)
    {
        RequireRows();
        ReadReceipt[] receipts = request.IsPreview ? [] : [.. FileReads.Select(read => read.Again())];
        Array.ForEach(receipts, ImportListener.Announce);
        TableWatch.NoteKeptReads(request.IsPreview ? [] : TableReads, context);
        return new BatchStream(_schema, Read(receipts, request, context));
    }

    private IEnumerable<Batch> Read(ReadReceipt[] receipts, ReadRequest request, RunContext context)
    {
        foreach (PackedBatch packed in _batches)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            RequireRows();
            yield return _spool.Read(packed);
        }

        if (_rowCount < (request.Limit ?? long.MaxValue))
        {
            foreach ((ReadReceipt again, ReadReceipt first) in receipts.Zip(FileReads))
            {
                again.CompleteLike(first);
            }
        }
    }

    private void RequireRows()
    {
        if (_isDisposed)
        {
            throw TransformErrors.CheckpointDisposed.With(
                "The checkpoint was disposed, so its rows are gone. Call Dispose() after its last use.");
        }
    }
}

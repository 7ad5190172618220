using LakeEtl.Engine.Formats.Folders;

namespace LakeEtl.Engine.Formats;

/// <summary>Hears of each read of a source's files, on the thread that reads.</summary>
public interface IReadListener
{
    void Began(ReadReceipt read);

    /// <param name="firstRow">The file's first row among all that the read gives, counted from 0.</param>
    void Reached(SourceFile file, long firstRow);
}

/// <summary>What one read of files came to. A load records receipts, not intentions.</summary>
public sealed class ReadReceipt
{
    private readonly FileSource _source;
    private volatile bool _isComplete;

    private ReadReceipt(FileSource source, IReadOnlyList<SourceFile> files) => (_source, Files) = (source, files);

    /// <summary>The files, in the versions that were read.</summary>
    public IReadOnlyList<SourceFile> Files { get; }

    /// <summary>True if the folders hold visible files beside those that are read.</summary>
    public bool LeavesFilesOut { get; private init; }

    /// <summary>True if every row of every file was passed on.</summary>
    public bool IsComplete => _isComplete;

    /// <summary>Finds the source's files, warns of those left out, and tells its listener.</summary>
    public static ReadReceipt Begin(FileSource source, RunContext context)
    {
        var search = new FileSearch(context.Cancellation);
        var read = new ReadReceipt(source, search.Find(source.Paths)) { LeavesFilesOut = !search.LeftOut.IsEmpty };
        search.LeftOut.Report(context);
        source.Listener?.Began(read);
        return read;
    }

    /// <summary>Returns a receipt for reading this read's rows once more, from where they were kept.</summary>
    public ReadReceipt Again() => new(_source, Files) { LeavesFilesOut = LeavesFilesOut };

    /// <summary>Call it on a receipt from <see cref="Again"/>, once all the kept rows have been passed on.</summary>
    public void CompleteLike(ReadReceipt first) => _isComplete = first.IsComplete;

    /// <summary>
    /// Passes the batches on. The read is complete once all have been taken, unless a limit cut them short.
    /// </summary>
    public IEnumerable<Batch> CompleteAfter(IEnumerable<Batch> batches, ReadRequest request)
    {
        long count = 0;
        foreach (Batch batch in batches)
        {
            count += batch.RowCount;
            yield return batch;
        }

        _isComplete = count < (_source.First ?? long.MaxValue) && count < (request.Limit ?? long.MaxValue);
    }
}

using System.Collections.Concurrent;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Text;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Commands;

/// <summary>
/// A table or file that a running pipeline is going to write. It hears of every read meanwhile, in whatever block,
/// function or loop that read stands.
/// </summary>
internal sealed class OpenTarget : IDisposable
{
    // Flows into the threads of ForEach-Object -Parallel, but not into another job of the same process.
    private static readonly AsyncLocal<OpenTarget?> Innermost = new();

    private readonly LakeCmdlet _owner;
    private readonly OpenTarget? _outer = All().FirstOrDefault();
    private readonly ConcurrentQueue<ReadReceipt> _reads = [];
    private readonly RejectFiles _rejects = new();
    private volatile string? _failure;
    private volatile bool _isClosed;

    public OpenTarget(LakeCmdlet owner)
    {
        _owner = owner;
        Innermost.Value = this;
    }

    /// <summary>The message of the first read that failed with nothing to catch it.</summary>
    public string? Failure => _failure;

    /// <summary>The reads of files that began while the target was open, oldest first.</summary>
    public IReadOnlyCollection<ReadReceipt> Reads => _reads;

    /// <summary>For a table: hears of the reads of that very table.</summary>
    public TableWatch? Watch { get; set; }

    /// <summary>False for a command that only keeps rows for a later target, which answers for their rejects.</summary>
    public bool HoldsRejects { get; init; } = true;

    public static IEnumerable<OpenTarget> All()
    {
        for (OpenTarget? target = Innermost.Value; target is not null; target = target._outer)
        {
            if (!target._isClosed)
            {
                yield return target;
            }
        }
    }

    /// <summary>The reject files of the target that was opened last, if any is running.</summary>
    /// <remarks>Get-Command makes a cmdlet to ask for its parameters, and neither runs nor ends it.</remarks>
    public static RejectFiles? NearestRejects() =>
        All().FirstOrDefault(target => target.HoldsRejects && target._owner.HasBegun)?._rejects;

    /// <summary>
    /// Call it once the target is written. A target further down may hold the rejects of this one's rows.
    /// </summary>
    public void CommitRejects()
    {
        foreach (OpenTarget target in All().TakeWhile(target => target != this).Append(this))
        {
            target._rejects.Commit();
        }
    }

    public void Fail(string message) => _failure ??= message;

    public void Note(ReadReceipt read) => _reads.Enqueue(read);

    /// <summary>Takes back reads whose rows turned out not to go to this target.</summary>
    public void Forget(IReadOnlySet<ReadReceipt> reads)
    {
        for (int left = _reads.Count; left > 0 && _reads.TryDequeue(out ReadReceipt? read); left--)
        {
            if (!reads.Contains(read))
            {
                _reads.Enqueue(read);
            }
        }
    }

    public void Dispose()
    {
        _isClosed = true;
        _reads.Clear();
        _rejects.Dispose();
        Watch?.Dispose();
    }
}

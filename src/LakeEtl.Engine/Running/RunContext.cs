using System.Collections.Concurrent;

namespace LakeEtl.Engine.Running;

/// <summary>
/// One run's cancellation and messages. Any thread may report; the messages are delivered on the thread that made the
/// context, because PowerShell accepts them from no other.
/// </summary>
public sealed class RunContext
{
    private const int ProgressIntervalMilliseconds = 500;
    private const int DeliveryIntervalMilliseconds = 100;

    private readonly IRunObserver _observer;
    private readonly ConcurrentQueue<Action> _pending;
    private readonly int _ownerThread;
    private long _nextProgress = Environment.TickCount64 + ProgressIntervalMilliseconds;

    public RunContext(IRunObserver observer, CancellationToken cancellation)
        : this(observer, new(), Environment.CurrentManagedThreadId, cancellation)
    {
    }

    private RunContext(
        IRunObserver observer, ConcurrentQueue<Action> pending, int ownerThread, CancellationToken cancellation)
    {
        _observer = observer;
        _pending = pending;
        _ownerThread = ownerThread;
        Cancellation = cancellation;
        IsDryRun = observer.IsDryRun;
    }

    public CancellationToken Cancellation { get; }

    /// <summary>
    /// Whether nothing may be written, even by a read: no reject file, and nothing that a query does.
    /// </summary>
    public bool IsDryRun { get; private init; }

    /// <summary>The reads of tables that this run's rows come from. Use it on the run's own thread.</summary>
    public HashSet<TableRead> TablesRead { get; private init; } = [];

    /// <summary>Whether the run's rows go out as objects, which a script may keep in a variable.</summary>
    public bool GivesRowsToScript { get; set; }

    /// <summary>The context of a command that starts now.</summary>
    public static RunContext Begin(IRunObserver observer, CancellationToken cancellation)
    {
        GarbageLimit.AcceptHeap();
        return new RunContext(observer, cancellation);
    }

    /// <summary>The same run, reporting to another observer.</summary>
    public RunContext For(IRunObserver observer) => new(observer, _pending, _ownerThread, Cancellation)
    {
        IsDryRun = IsDryRun || observer.IsDryRun,
        TablesRead = TablesRead,
        GivesRowsToScript = GivesRowsToScript,
    };

    public void Warn(string message) => Post(() => _observer.Warn(message));

    public void Verbose(string message) => Post(() => _observer.Verbose(message));

    /// <summary>Throttled, so call it freely. Short work shows no progress at all.</summary>
    public void Progress(string activity, string status, double? fraction = null)
    {
        long now = Environment.TickCount64;
        if (now >= Volatile.Read(ref _nextProgress))
        {
            Volatile.Write(ref _nextProgress, now + ProgressIntervalMilliseconds);
            Post(() => _observer.Progress(activity, status, fraction));
        }
    }

    /// <summary>
    /// Waits for background work while delivering its messages. The work must watch for cancellation itself.
    /// </summary>
    public void Wait(Task task)
    {
        while (!task.IsCompleted && Task.WaitAny([task], DeliveryIntervalMilliseconds) < 0)
        {
            Deliver();
        }

        Deliver();
        task.GetAwaiter().GetResult();
    }

    /// <inheritdoc cref="Wait(Task)"/>
    public T Wait<T>(Task<T> task)
    {
        Wait((Task)task);
        return task.Result;
    }

    /// <summary>Passes on what other threads reported. Does nothing on any thread but the run's own.</summary>
    public void Deliver()
    {
        while (Environment.CurrentManagedThreadId == _ownerThread && _pending.TryDequeue(out Action? message))
        {
            message();
        }
    }

    private void Post(Action message)
    {
        _pending.Enqueue(message);
        Deliver();
    }
}

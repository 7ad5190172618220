using System.Runtime.ExceptionServices;

namespace LakeEtl.Engine.Storage;

/// <summary>
/// Runs many requests side by side. The work waits on the network rather than on a core, so it gets threads of its own
/// and leaves the pool to the replies.
/// </summary>
public static class ConcurrentWork
{
    private const int Threads = 16;

    /// <summary>The first failure stops the rest, and is thrown once they have all ended.</summary>
    public static void ForEach<T>(
        IEnumerable<T> items, Action<T, CancellationToken> work, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using IEnumerator<T> source = items.GetEnumerator();
        var workers = new List<Task>();
        ExceptionDispatchInfo? failure = null;
        int helpers = items.TryGetNonEnumeratedCount(out int count) ? Math.Min(count, Threads) - 1 : Threads - 1;
        while (workers.Count < helpers)
        {
            workers.Add(
                Task.Factory.StartNew(
                    Work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default));
        }

        Work();
        Task.WaitAll([.. workers], CancellationToken.None);
        failure?.Throw();

        void Work()
        {
            try
            {
                while (TryTake(out T item))
                {
                    work(item, stop.Token);
                }
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
                stop.Cancel();
            }
        }

        bool TryTake(out T item)
        {
            lock (source)
            {
                stop.Token.ThrowIfCancellationRequested();
                bool hasNext = source.MoveNext();
                item = hasNext ? source.Current : default!;
                return hasNext;
            }
        }
    }

    /// <summary>Works like the other overload, while the run's own thread delivers progress.</summary>
    public static void ForEach<T>(IEnumerable<T> items, Action<T, CancellationToken> work, RunContext context)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(context.Cancellation);
        Task all = Task.Factory.StartNew(
            () => ForEach(items, work, stop.Token),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
        try
        {
            context.Wait(all);
        }
        finally
        {
            // Delivering a message throws when the pipeline is stopped, and the work must still clean up.
            stop.Cancel();
            all.WaitOut();
        }
    }
}

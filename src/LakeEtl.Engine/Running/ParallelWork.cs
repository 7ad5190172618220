namespace LakeEtl.Engine.Running;

public static class ParallelWork
{
    /// <summary>Capped, because every worker holds buffers and a job's memory must not grow with the machine.</summary>
    public static int Workers { get; } = Math.Min(Environment.ProcessorCount, 16);

    /// <summary>
    /// Maps items on the thread pool and yields the results in order, with at most <paramref name="ahead"/> items under
    /// way. The source is read on the caller's thread. No work outlives the enumeration.
    /// </summary>
    public static IEnumerable<TResult> SelectInOrder<TItem, TResult>(
        this IEnumerable<TItem> source, Func<TItem, TResult> map, RunContext context, int? ahead = null)
    {
        int limit = ahead ?? Workers * 2;
        var running = new Queue<Task<TResult>>();
        try
        {
            foreach (TItem item in source)
            {
                context.Cancellation.ThrowIfCancellationRequested();
                running.Enqueue(Task.Run(() => map(item)));
                while (running.Count >= limit || (running.Count > 0 && running.Peek().IsCompleted))
                {
                    yield return TakeNext();
                }
            }

            while (running.Count > 0)
            {
                yield return TakeNext();
            }
        }
        finally
        {
            Task.WhenAll((IEnumerable<Task>)running).WaitOut();
        }

        TResult TakeNext()
        {
            context.Cancellation.ThrowIfCancellationRequested();
            TResult result = context.Wait(running.Peek());
            running.Dequeue();
            return result;
        }
    }

    /// <summary>
    /// Waits until work has ended, however it does: for cleaning up, where its failure must not hide another.
    /// </summary>
    public static void WaitOut(this Task work) =>
        work.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
}

namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>
/// Keeps a job from waiting for one warehouse while it holds another, since a second job may be doing the opposite.
/// A read that is under way takes its remaining rows and lets go. A load starts again, with both files taken in order.
/// </summary>
internal static class HeldFiles
{
    // A stream is read on the thread that opened it, so these are at rest whenever their thread waits.
    [ThreadStatic]
    private static List<YieldingRead>? t_reads;

    [ThreadStatic]
    private static RunningLoad? t_load;

    /// <summary>Call it before waiting for a file that another process has.</summary>
    public static void GiveWayFor(EmbeddedFile wanted, RunContext context)
    {
        foreach (YieldingRead read in t_reads?.ToArray() ?? [])
        {
            read.LetGo();
        }

        // A command in a script block is a run of its own, and would take the signal for its failure.
        if (t_load is { } load && load.Run == context.Cancellation && load.Files.Any(wanted.ComesBefore))
        {
            throw new WrongOrderException(wanted);
        }
    }

    /// <summary>Gives the same rows in a stream that can end the session early. The stream owns the rows.</summary>
    public static BatchStream Yielding(BatchStream rows, EmbeddedSession session)
    {
        var read = new YieldingRead(rows, session, t_reads ??= []);
        return new BatchStream(rows.Schema, read.Batches(), read) { OmittedColumns = rows.OmittedColumns };
    }

    /// <param name="load">Leaves nothing behind if it fails, and so can run again.</param>
    public static T RunLoad<T>(EmbeddedFile target, List<string>? dryRun, Func<T> load, RunContext context)
    {
        RunningLoad? outer = t_load;
        for (List<EmbeddedFile> files = [target]; ; dryRun?.Clear())
        {
            var turns = new List<IDisposable>();
            try
            {
                foreach (EmbeddedFile file in files
                    .OrderBy(file => file.Identity, StringComparer.Ordinal)
                    .Where(_ => files.Count > 1))
                {
                    turns.Add(file.TakeTurn(context));
                }

                t_load = new RunningLoad(files, context.Cancellation);
                return load();
            }
            catch (WrongOrderException signal)
            {
                context.Verbose(
                    "Another process has the warehouse that this load reads. Starting again once it is free.");
                files.Add(signal.Wanted);
            }
            finally
            {
                t_load = outer;
                turns.ForEach(turn => turn.Dispose());
            }
        }
    }

    private sealed record RunningLoad(List<EmbeddedFile> Files, CancellationToken Run);

    private sealed class WrongOrderException(EmbeddedFile wanted) : Exception
    {
        public EmbeddedFile Wanted => wanted;
    }
}

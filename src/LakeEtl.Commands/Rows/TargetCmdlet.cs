namespace LakeEtl.Commands.Rows;

/// <summary>A cmdlet that writes its rows to a table or a file, and so must not go on when some are missing.</summary>
public abstract class TargetCmdlet : RowInputCmdlet
{
    protected TargetCmdlet() => Target = new OpenTarget(this);

    /// <summary>
    /// Open from the moment that the cmdlet is made, since the commands before it begin before it does.
    /// </summary>
    private protected OpenTarget Target { get; }

    private protected sealed override bool IsRead => false;

    protected sealed override void Process()
    {
        StopFor(Target.Failure);
        base.Process();
    }

    protected sealed override void End()
    {
        StopFor(Target.Failure ?? EarlyFailures.Claim(this) ?? StarvedFunctions.FindAmongCallers());
        base.End();
        Target.CommitRejects();
    }

    protected sealed override void Release()
    {
        if (CommandRuntime is not null)
        {
            // They were this run's, and must not stop the next.
            EarlyFailures.Claim(this);
        }

        Target.Dispose();
        base.Release();
    }

    private static void StopFor(string? failure)
    {
        if (failure is not null)
        {
            throw CommandErrors.StoppedBy(failure);
        }
    }
}

using System.Reflection;

namespace LakeEtl.Commands;

/// <summary>
/// The base of every cmdlet: Ctrl+C as a token, messages from any thread, and failures as terminating errors with
/// stable ids.
/// </summary>
public abstract class LakeCmdlet : PSCmdlet, IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private RunContext? _run;
    private ErrorRecord? _failure;
    private bool _isFinished;

    protected LakeCmdlet() => Observer = new CmdletObserver(this);

    internal CmdletObserver Observer { get; }

    internal bool HasBegun { get; private set; }

    protected RunContext Run => _run ??= RunContext.Begin(Observer, _stop.Token);

    protected CancellationToken Cancellation => Run.Cancellation;

    /// <summary>Whether a failure of this cmdlet leaves rows missing further down.</summary>
    private protected virtual bool IsRead =>
        GetType().GetCustomAttribute<CmdletAttribute>()?.VerbName is VerbsCommon.Get or VerbsCommon.Select;

    /// <summary>PowerShell calls this however the pipeline ends.</summary>
    public void Dispose()
    {
        if (!_isFinished)
        {
            ReportUnfinishedRead();
        }

        Observer.IsListening = false;
        Release();
        _stop.Dispose();
        GC.SuppressFinalize(this);
    }

    protected virtual void Begin()
    {
    }

    protected virtual void Process()
    {
    }

    protected virtual void End()
    {
    }

    /// <summary>Frees what the cmdlet holds between calls.</summary>
    protected virtual void Release()
    {
    }

    protected bool IsBound(string parameter) => MyInvocation.BoundParameters.ContainsKey(parameter);

    protected sealed override void BeginProcessing() => Guard(static cmdlet =>
    {
        cmdlet.HasBegun = true;
        cmdlet.Observer.ReadPreferences();
        cmdlet.Begin();
    });

    protected sealed override void ProcessRecord() => Guard(static cmdlet => cmdlet.Process());

    protected sealed override void EndProcessing() => Guard(static cmdlet =>
    {
        cmdlet.End();
        cmdlet.Run.Deliver();
        cmdlet.Observer.EndProgress();
        cmdlet._isFinished = true;
    });

    protected sealed override void StopProcessing()
    {
        try
        {
            _stop.Cancel();
        }
        catch (ObjectDisposedException)
        {
            // The stop comes from another thread, and the cmdlet had just ended.
        }
    }

    private void Guard(Action<LakeCmdlet> step)
    {
        // A trap further up can swallow the stop, and PowerShell then goes on as if the input had been taken.
        if (_failure is not null)
        {
            ThrowTerminatingError(_failure);
        }

        try
        {
            step(this);
        }
        catch (OperationCanceledException) when (_stop.IsCancellationRequested)
        {
            throw new PipelineStoppedException();
        }
        catch (Exception error) when (CommandErrors.ToRecord(error) is { } record)
        {
            PSCmdlet origin = ((error as LakeException)?.Origin as CmdletObserver)?.Cmdlet ?? this;
            if (origin is LakeCmdlet { IsRead: true })
            {
                FailedReads.Report(origin, record.Exception);
            }

            _isFinished = true;
            _failure = record;
            origin.ThrowTerminatingError(record);
        }
    }

    /// <summary>
    /// A read also fails when its parameters can't be bound, or when another command breaks its pipeline.
    /// </summary>
    private void ReportUnfinishedRead()
    {
        if (CommandRuntime is null || !IsRead)
        {
            return;
        }

        Exception? cause = PipelineInternals.FailureOfPipeline(this);
        bool wasStopped = cause is FlowControlException or PipelineStoppedException;
        if (!wasStopped && (cause is not null || !HasBegun || !PipelineInternals.ShowsErrors))
        {
            cause ??=
                new ParameterBindingException($"{MyInvocation.MyCommand} could not {(HasBegun ? "finish" : "start")}.");
            FailedReads.Report(this, cause);
        }
    }
}

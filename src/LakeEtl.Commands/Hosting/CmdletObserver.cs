namespace LakeEtl.Commands;

/// <summary>
/// Writes a run's messages to one cmdlet's streams, so that its own -WarningAction and -Verbose apply.
/// </summary>
internal sealed class CmdletObserver(PSCmdlet cmdlet) : IRunObserver
{
    private ProgressRecord? _progress;

    public PSCmdlet Cmdlet => cmdlet;

    public bool IsListening { get; set; } = true;

    public bool IsDryRun { get; private set; }

    /// <summary>Call once the parameters are bound, on the pipeline's thread.</summary>
    public void ReadPreferences() =>
        IsDryRun = cmdlet.MyInvocation.BoundParameters.TryGetValue("WhatIf", out object? given)
            ? (SwitchParameter)given
            : LanguagePrimitives.IsTrue(cmdlet.GetVariableValue("WhatIfPreference"));

    public void Warn(string message) => Write(() => cmdlet.WriteWarning(message));

    public void Verbose(string message) => Write(() => cmdlet.WriteVerbose(message));

    public void Progress(string activity, string status, double? fraction)
    {
        _progress = new ProgressRecord(cmdlet.MyInvocation.PipelinePosition, activity, status)
        {
            PercentComplete = fraction is { } part && double.IsFinite(part) ? (int)(Math.Clamp(part, 0, 1) * 100) : -1,
        };
        Write(() => cmdlet.WriteProgress(_progress));
    }

    public void EndProgress()
    {
        if (_progress is { } shown)
        {
            _progress = null;
            var done = new ProgressRecord(shown.ActivityId, shown.Activity, "Done")
            {
                RecordType = ProgressRecordType.Completed,
            };
            Write(() => cmdlet.WriteProgress(done));
        }
    }

    private void Write(Action write)
    {
        using IDisposable? permission = PipelineInternals.AllowToWrite(cmdlet);
        write();
    }
}

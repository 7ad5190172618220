using System.Diagnostics;

namespace LakeEtl.Commands;

/// <summary>
/// Tells open targets of a read that failed. By default PowerShell prints such an error and goes on with the next
/// statement, so a target would see only that some rows never came.
/// </summary>
internal static class FailedReads
{
    /// <summary>Does nothing if the script goes on to catch the error.</summary>
    public static void Report(PSCmdlet read, Exception error) => Report(read, error, endsStatement: true);

    /// <summary>Reports an error that cost one row, and that PowerShell has already written.</summary>
    public static void ReportLostRow(PSCmdlet filter, Exception error) => Report(filter, error, endsStatement: false);

    private static void Report(PSCmdlet read, Exception error, bool endsStatement)
    {
        string message = error.Message;
        OpenTarget[] targets = [.. OpenTarget.All()];
        InvocationInfo[] receivers = [.. PipelineInternals.ReceiversOf(read)];
        if (!PipelineInternals.ShowsErrors)
        {
            message = CommandErrors.MayBeUncaught(message);
            StopTargets();
            EarlyFailures.NoteAnywhere(read, message);
        }
        else if ((endsStatement ? ErrorPath.Follow(read, error) : ErrorPath.RunningPlaces()) is { } callers)
        {
            StopTargets();
            EarlyFailures.Note(read, message, callers, endsStatement);
        }
        else if (error is LakeException own && targets.Length + receivers.Length > 0)
        {
            // A catch may still throw the error again.
            own.Inspected = () =>
            {
                if (!PipelineInternals.IsInsideTry(read) && IsPassingAStatement())
                {
                    StopTargets();
                }
            };
        }

        void StopTargets()
        {
            Array.ForEach(targets, target => target.Fail(message));
            StarvedFunctions.Note(receivers, message);
        }
    }

    // PowerShell sets $StackTrace at each statement that an error passes. A script may read the trace for its own log.
    private static bool IsPassingAStatement() =>
        Array.Exists(new StackTrace().GetFrames(), frame => frame.GetMethod() == PrivateMembers.Errors.PassStatement);
}

using System.Diagnostics;
using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Clusters.Api;

/// <summary>
/// Runs one statement to its end through the Statement Execution API. However the wait ends, nothing is left running.
/// </summary>
internal static partial class Statement
{
    private const int MessageLength = 2000;

    private static readonly TimeSpan CancelTimeout = TimeSpan.FromSeconds(30);

    /// <param name="activity">What the statement does, for progress, such as "Finding the columns".</param>
    /// <param name="asArrow">True if the result is fetched as Arrow chunks, and not as text in the reply.</param>
    /// <returns>The reply of a statement that succeeded, with all of its result.</returns>
    public static StatementReply Run(
        Cluster cluster,
        string activity,
        string sql,
        IReadOnlyList<StatementParameter> parameters,
        RunContext context,
        bool asArrow = false)
    {
        if (context.IsDryRun)
        {
            cluster.RequireStarted(context);
        }

        context.Verbose($"{activity} on '{cluster.Info.Name}': {sql}");
        var body = new
        {
            Statement = sql,
            WarehouseId = cluster.Info.Id,
            Parameters = parameters.Count > 0 ? parameters : null,
            // Without a wait the id comes at once, and only the id can cancel.
            WaitTimeout = "0s",
            Disposition = asArrow ? "EXTERNAL_LINKS" : "INLINE",
            Format = asArrow ? "ARROW_STREAM" : "JSON_ARRAY",
        };
        StatementReply reply =
            cluster.Workspace.Call<StatementReply>(HttpMethod.Post, "statements", context, body, isRepeatable: false);
        var clock = Stopwatch.StartNew();
        try
        {
            Transport.Poll(
                reply,
                () =>
                {
                    string doing = reply.Status?.State == "RUNNING" ? "Running" : "Waiting for the warehouse";
                    context.Progress(
                        $"{activity} on '{cluster.Info.Name}'", $"{doing}, {clock.Elapsed.TotalSeconds:F0} s");
                    return reply = Ask(cluster, reply.StatementId, context);
                },
                HasEnded,
                context);
        }
        finally
        {
            if (!HasEnded(reply))
            {
                Cancel(cluster, reply, context);
            }
        }

        return Checked(cluster, reply);
    }

    public static string ResourceOf(string id) => $"statements/{Uri.EscapeDataString(id)}";

    public static LakeException Lost(string id) => ClusterErrors.ResultLost.With(
        $"The workspace no longer has the result of statement {id}. It keeps one for an hour. "
        + "Run the command again, or write a large result with Export-LakeParquet.");

    private static bool HasEnded(StatementReply reply) => reply.Status?.State is not (null or "PENDING" or "RUNNING");

    private static StatementReply Ask(Cluster cluster, string id, RunContext context) =>
        cluster.Workspace.Call<StatementReply>(HttpMethod.Get, ResourceOf(id), context, notFound: () => Lost(id));

    // This waits for the end too: a statement that still wrote files would undo the clean-up that follows.
    private static void Cancel(Cluster cluster, StatementReply reply, RunContext context)
    {
        // A pipeline that is stopping accepts no messages, and its token is spent.
        using var timeout = new CancellationTokenSource(CancelTimeout);
        RunContext cleanUp = Unobserved.Until(timeout.Token);
        try
        {
            cluster.Workspace.Call<object>(
                HttpMethod.Post, $"{ResourceOf(reply.StatementId)}/cancel", cleanUp, new { });
            Transport.Poll(reply, () => Ask(cluster, reply.StatementId, cleanUp), HasEnded, cleanUp);
        }
        catch (Exception error) when (error is LakeException or OperationCanceledException)
        {
            context.Warn(
                $"Statement {reply.StatementId} may still be running on '{cluster.Info.Name}'. "
                + "Cancel it in the workspace's query history.");
        }
    }

    private static StatementReply Checked(Cluster cluster, StatementReply reply)
    {
        string which = $"Statement {reply.StatementId} on '{cluster.Info.Name}'";
        ServiceError? error = reply.Status!.Error;
        string message = error?.Message ?? error?.ErrorCode?.ToString() ?? "no reason was given.";
        return reply.Status.State switch
        {
            "SUCCEEDED" when reply.Manifest?.Truncated == true => throw ClusterErrors.ResultTooLarge(which),
            "SUCCEEDED" => reply,
            "CANCELED" => throw ClusterErrors.StatementCancelled.With(
                $"{which} was cancelled in the workspace. Its query history says by whom."),
            "CLOSED" => throw Lost(reply.StatementId),
            _ when Misfit().Match(message) is { Success: true } misfit =>
                throw DataErrors.ValueDoesNotFit.With($"{which}. {misfit.Groups[1].Value}"),
            _ => throw ClusterErrors.StatementFailed.With(
                $"{which} failed: {(message.Length > MessageLength ? message[..MessageLength] + "..." : message)}"),
        };
    }

    [GeneratedRegex(@"\[USER_RAISED_EXCEPTION\] (Column '.*?)(\s*SQLSTATE: \w+.*)?\z", RegexOptions.Singleline)]
    private static partial Regex Misfit();
}

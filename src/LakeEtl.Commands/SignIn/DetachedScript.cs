using System.Management.Automation.Language;
using System.Management.Automation.Runspaces;
using System.Text.RegularExpressions;
using LakeEtl.Engine.SignIn;

namespace LakeEtl.Commands.SignIn;

/// <summary>
/// A script block that any thread can run. Workers need tokens while the session's own runspace waits for them, so each
/// call gets a runspace of its own. Nothing that it writes reaches the session's streams.
/// </summary>
/// <param name="name">What the script is called at the start of a message.</param>
internal sealed partial class DetachedScript(ScriptBlock block, SessionState session, string name)
{
    private const int ShortestSecret = 8;
    private const int LongestReason = 500;

    // The result goes to a variable, because a transcription policy records a pipeline's output.
    private const string Call = """
        $ErrorActionPreference = 'Stop'
        $global:LakeEtlResult = @(& $args[0] $args[1])
        """;

    private readonly ScriptSurroundings _surroundings = new(block, session);

    // The block itself belongs to the session's runspace, and would wait for it.
    private readonly ScriptBlock _unbound =
        block.Ast is ScriptBlockAst ast ? ast.GetScriptBlock() : ScriptBlock.Create(block.ToString());

    public Task<object?[]> RunAsync(object? argument, CancellationToken cancellation) => Task.Factory.StartNew(
        () => Run(argument, cancellation), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private object?[] Run(object? argument, CancellationToken cancellation)
    {
        try
        {
            using Runspace runspace = _surroundings.CreateRunspace();
            runspace.Open();
            _surroundings.Furnish(runspace);
            using var shell = PowerShell.Create();
            shell.Runspace = runspace;
            IAsyncResult running = shell.AddScript(Call).AddArgument(_unbound).AddArgument(argument).BeginInvoke();
            using (cancellation.Register(() => shell.BeginStop(null, null)))
            {
                shell.EndInvoke(running);
            }

            cancellation.ThrowIfCancellationRequested();
            return Arguments.Unwrap(runspace.SessionStateProxy.GetVariable("LakeEtlResult")) as object?[] ?? [];
        }
        catch (RuntimeException error)
        {
            // The exception is left behind: it holds the script's text and its objects.
            cancellation.ThrowIfCancellationRequested();
            string reason = error is ActionPreferenceStopException ? error.ErrorRecord.ToString() : error.Message;
            string line = Blanks().Replace(WithoutSecrets(reason), " ").Trim();
            throw SignInErrors.SignInFailed.With($"{name} failed: {line[..Math.Min(line.Length, LongestReason)]}");
        }
    }

    private string WithoutSecrets(string message) => _surroundings.Texts
        .Where(text => text.Length >= ShortestSecret)
        .OrderByDescending(text => text.Length)
        .Aggregate(Jwt().Replace(message, "***"), (rest, text) => rest.Replace(text, "***", StringComparison.Ordinal));

    [GeneratedRegex(@"eyJ[\w.-]+")]
    private static partial Regex Jwt();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Blanks();
}

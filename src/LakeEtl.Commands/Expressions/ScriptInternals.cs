using System.Management.Automation.Internal;
using System.Management.Automation.Language;
using System.Reflection;
using static LakeEtl.Commands.PrivateMembers;

namespace LakeEtl.Commands.Expressions;

/// <summary>
/// What PowerShell knows of script blocks but does not publish. If a version lacks one of these members, the answer is
/// the one that leaves the work to PowerShell.
/// </summary>
internal static class ScriptInternals
{
    private static readonly object? ToCurrentErrorPipe =
        Scripts.InvokeInPlace?.GetParameters() is [_, { ParameterType: { IsEnum: true } handling }, _, _, _, _]
        && Enum.TryParse(handling, "WriteToCurrentErrorPipe", out object? value)
            ? value
            : null;

    public static bool CanInvokeInPlace =>
        ToCurrentErrorPipe is not null && Errors.Context is not null && Errors.IsInsideTry is not null;

    /// <summary>
    /// Runs the block as Where-Object does: in its caller's scope, and with errors going to the error stream.
    /// </summary>
    public static object? InvokeInPlace(ScriptBlock script, object row)
    {
        object?[] arguments =
            [false, ToCurrentErrorPipe, row, new[] { row }, AutomationNull.Value, Array.Empty<object>()];
        return Scripts.InvokeInPlace!.Invoke(script, BindingFlags.DoNotWrapExceptions, null, arguments, null);
    }

    /// <summary>Runs the work as if it stood inside <c>try</c>, so that a failed statement throws.</summary>
    public static T AsInsideTry<T>(PSCmdlet cmdlet, Func<T> work)
    {
        object? context = Errors.Context.Of(cmdlet.CommandRuntime);
        object? before = Errors.IsInsideTry.Of(context);
        Errors.IsInsideTry!.SetValue(context, true);
        try
        {
            return work();
        }
        finally
        {
            Errors.IsInsideTry.SetValue(context, before);
        }
    }

    /// <summary>The major version of the strict mode that holds in the session's present scope, or 0.</summary>
    public static int StrictModeOf(SessionState? session)
    {
        object? state = Scripts.ShowStrictMode ? Scripts.State.Of(session) : null;
        if (Scripts.CurrentScope.Of(state) is not { } scope)
        {
            return int.MaxValue;
        }

        object? moduleScope = Scripts.ModuleScope.Of(state);
        while (Scripts.StrictMode.Of(scope) is null
            && scope != moduleScope
            && Scripts.ParentScope.Of(scope) is { } parent)
        {
            scope = parent;
        }

        return (Scripts.StrictMode.Of(scope) as Version)?.Major ?? 0;
    }

    /// <summary>The string's text with <c>{0}</c> and so on for its nested expressions.</summary>
    public static string? FormatOf(ExpandableStringExpressionAst text) => Scripts.Format.Of(text) as string;

    /// <summary>Whether the pipeline may end in <c>&amp;</c>.</summary>
    public static bool MayRunInBackground(PipelineAst pipeline) => Scripts.Background.Of(pipeline) is not false;

    /// <summary>Whether the member is written with <c>?.</c>; null if that can't be told.</summary>
    public static bool? IsNullConditional(MemberExpressionAst member) => Scripts.NullConditional.Of(member) as bool?;

    /// <summary>Whether a breakpoint or a trace could show each run of a script block.</summary>
    public static bool IsDebugging(PSCmdlet cmdlet) =>
        Scripts.DebuggingMode.Of(Errors.Context.Of(cmdlet.CommandRuntime)) is not 0;
}

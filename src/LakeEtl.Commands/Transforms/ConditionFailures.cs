using System.Collections;
using System.Management.Automation.Language;
using LakeEtl.Commands.Effects;

namespace LakeEtl.Commands.Transforms;

/// <summary>
/// Notices the errors that PowerShell writes while a condition goes on running. They all reach <c>$Error</c>, but so do
/// those that the script catches or silences, which are told apart by where they stand.
/// </summary>
/// <param name="functions">The script's own functions that the condition calls.</param>
internal sealed class ConditionFailures(
    ScriptBlock condition, IReadOnlyCollection<ScriptBlock> functions, PSCmdlet cmdlet)
{
    private const string WriteError = "Write-Error";

    private readonly IList _errors = cmdlet.GetVariableValue("global:Error") as IList ?? Array.Empty<object>();
    private readonly bool _silencesCommands =
        $"{cmdlet.GetVariableValue("ErrorActionPreference")}".ToUpperInvariant() is "SILENTLYCONTINUE" or "IGNORE";

    public object? Newest => _errors.Count == 0 ? null : _errors[0];

    private IEnumerable<Ast> Callers => functions.Append(condition).Select(script => script.Ast);

    /// <summary>An error of the condition that came after this one, and that nothing handled.</summary>
    public ErrorRecord? After(object? newest) => ReferenceEquals(newest, Newest)
        ? null
        : _errors.Cast<object>().TakeWhile(error => error != newest).OfType<ErrorRecord>().LastOrDefault(IsUnhandled);

    // Write-Error gives its caller's place as its own.
    private static Ast? PlaceIn(ScriptBlock script, ErrorRecord error) => script.Ast
        .FindAll(node => IsWritten(error) ? IsInWriteError(node) : StartsAt(node.Extent, error.InvocationInfo), true)
        .LastOrDefault();

    private static bool IsWritten(ErrorRecord error) =>
        error.CategoryInfo.Activity == WriteError
        && error.InvocationInfo.MyCommand is not FunctionInfo { Module: not null };

    private static bool IsInWriteError(Ast node) =>
        node.Parent is CommandAst command
        && WriteError.Equals(command.GetCommandName(), StringComparison.OrdinalIgnoreCase);

    private static bool StartsAt(IScriptExtent extent, InvocationInfo place) =>
        extent.StartLineNumber == place.ScriptLineNumber
        && extent.StartColumnNumber == place.OffsetInLine
        && (extent.File ?? "") == place.ScriptName;

    private static bool Handles(Ast node) => node switch
    {
        StatementBlockAst { Parent: TryStatementAst { CatchClauses.Count: > 0 } guard } when guard.Body == node => true,
        CommandAst command => command.Redirections.Count > 0 || command.CommandElements.Any(MaySetErrorAction),
        _ => ErrorPath.HasTrap(node),
    };

    private static bool HandlesNone(Ast code) => code.Find(Handles, searchNestedScriptBlocks: true) is null;

    private static bool MaySetErrorAction(Ast element) => element switch
    {
        CommandParameterAst parameter =>
            parameter.ParameterName.ToUpperInvariant() is "EA" or ['E', 'R', 'R', 'O', 'R', 'A', ..],
        _ => element is VariableExpressionAst { Splatted: true },
    };

    private static bool IsHandledWithin(ScriptBlock script, Ast place) =>
        VariableSyntax.Around(place).TakeWhile(node => node != script.Ast).Any(Handles);

    private bool IsUnhandled(ErrorRecord error)
    {
        if (error.InvocationInfo is not { } place || (_silencesCommands && place.MyCommand is not null))
        {
            return false;
        }

        if (PlaceIn(condition, error) is { } own)
        {
            return !IsHandledWithin(condition, own);
        }

        // A function's error may be handled wherever the function is called.
        ScriptBlock? function = functions.FirstOrDefault(script => PlaceIn(script, error) is not null);
        return function is null
            ? LeftOwnClass(place)
            : !IsHandledWithin(function, PlaceIn(function, error)!)
                && Callers.All(code => code == function.Ast || HandlesNone(code));
    }

    // An error in a method of the script's own class ends the statement that called it.
    private bool LeftOwnClass(InvocationInfo place)
    {
        Ast[] classes =
        [
            .. Callers.SelectMany(code => VariableSyntax.Around(code).TakeLast(1)).Distinct()
                .SelectMany(script => script.FindAll(node => node is TypeDefinitionAst, true)),
        ];
        return classes.Any(type => type.Find(node => StartsAt(node.Extent, place), true) is not null)
            && classes.Concat(Callers).All(HandlesNone);
    }
}

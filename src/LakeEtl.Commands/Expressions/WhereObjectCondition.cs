using LakeEtl.Commands.Effects;
using LakeEtl.Engine.Plans.Expressions;
using Microsoft.PowerShell.Commands;

namespace LakeEtl.Commands.Expressions;

/// <summary>
/// The condition of a Where-Object that directly follows a cmdlet. Rows that certainly fail it, without an error or an
/// effect, need not be made at all: no script could tell.
/// </summary>
internal static class WhereObjectCondition
{
    /// <summary>Null where every row has to be written.</summary>
    public static Expression? After(PSCmdlet cmdlet, object? nextCommand, Lazy<ScriptEffects> later)
    {
        if (nextCommand is not WhereObjectCommand where || ScriptInternals.IsDebugging(cmdlet))
        {
            return null;
        }

        // Given -InputObject, it refuses each piped row with an error.
        Dictionary<string, object> arguments = where.MyInvocation.BoundParameters;
        if (arguments.ContainsKey(nameof(where.InputObject)))
        {
            return null;
        }

        var setting = new BlockSetting(variable => StaysAsItIs(variable, later.Value), SetsMatches: true);
        return where.FilterScript is { } script
            ? ScriptTranslator.Translate(script, setting)
            : OfParameters(where, arguments, later);
    }

    private static bool StaysAsItIs(WatchedValue value, ScriptEffects later) =>
        !later.ChangesOutside && !later.MayChange(value);

    private static Expression? OfParameters(
        WhereObjectCommand where, Dictionary<string, object> arguments, Lazy<ScriptEffects> later)
    {
        KeyValuePair<string, object>[] operators =
            [.. arguments.Where(pair => pair.Value is SwitchParameter && !Cmdlet.CommonParameters.Contains(pair.Key))];
        if (where.Property is not { } name
            || WildcardPattern.ContainsWildcardCharacters(name)
            || !ScriptSyntax.CanNameColumn(name)
            || operators.Any(pair => !(SwitchParameter)pair.Value))
        {
            return null;
        }

        var column = new ColumnValue(name);
        bool hasValue = arguments.ContainsKey(nameof(where.Value));
        return (operators.Select(pair => pair.Key.ToUpperInvariant()).ToArray(), hasValue) switch
        {
            ([], false) => ScriptOperators.Apply("eq", ScriptConstants.Of(true)!, column, setsMatches: true),
            (["NOT"], false) => ScriptOperators.Apply("ne", ScriptConstants.Of(true)!, column, setsMatches: true),
            ([var sign], true) when ValueOf(where.Value, sign, later) is { } value =>
                ScriptOperators.Apply(sign, column, value, setsMatches: true),
            _ => null,
        };
    }

    private static Expression? ValueOf(
        object? value, string sign, Lazy<ScriptEffects> later) => ScriptConstants.Of(value) switch
        {
            // Where-Object holds the list itself, which a later command could add to.
            ConstantList list => StaysAsItIs(new WatchedArgument("Value", value!), later.Value) ? list : null,
            null when sign.TrimStart('C') is "EQ" or "NE" or "LT" or "LE" or "GT" or "GE" =>
                ScriptConstants.OfArgument(value),
            var constant => constant,
        };
}

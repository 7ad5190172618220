using System.Collections;
using System.Collections.Specialized;
using System.Management.Automation.Language;
using LakeEtl.Commands.Checks;
using LakeEtl.Commands.Delta;
using LakeEtl.Commands.Formats;
using LakeEtl.Commands.Rows;

namespace LakeEtl.Commands.Transforms;

/// <summary>
/// Makes the plan of a pipeline that is still being typed. Only this module's imports and column commands take part,
/// with arguments that are constants or plain variables, so none of the user's code runs and nothing is written.
/// </summary>
internal sealed class TypedPipeline(SessionState session)
{
    private const int SampleRows = 100;

    private static readonly string[] ColumnKeepers =
    [
        "Select-LakeRow", "Invoke-LakeSort", "Join-LakeRow", "Assert-LakeRow", "Protect-LakeColumn",
        "Checkpoint-LakeRow",
        "Where-Object", "Sort-Object",
    ];

    private static readonly string[] IgnoredParameters =
        [nameof(ImportTextCmdlet.RejectPath), nameof(ImportTextCmdlet.MaxErrors), nameof(ImportCmdlet.First)];

    /// <summary>The rows that would reach the command, or null if that can't be told safely.</summary>
    public static Frame? FrameBefore(CommandAst command)
    {
        if (command.Parent is not PipelineAst pipeline || pipeline.PipelineElements[0] == command)
        {
            return null;
        }

        try
        {
            using var lookup = PowerShell.Create(RunspaceMode.CurrentRunspace);
            var typed = new TypedPipeline(lookup.AddScript("$ExecutionContext.SessionState").Invoke<SessionState>()[0]);
            using var shell = PowerShell.Create(RunspaceMode.CurrentRunspace);
            return pipeline.PipelineElements
                .TakeWhile(element => element != command)
                .All(element => typed.TryAdd(element, shell))
                && shell.Commands.Commands.Count > 0
                ? (Frame?)shell.Invoke<LakeFrame>().FirstOrDefault()?.EngineFrame
                : null;
        }
        catch (Exception error) when (error is RuntimeException or NotSupportedException)
        {
            return null;
        }
    }

    // A query is left out, since its SQL could write a file, and so is a condition, which is a script block.
    // A check reads every row.
    private static bool IsSafe(Type cmdlet, bool isFirst) => isFirst
        ? cmdlet.IsSubclassOf(typeof(ImportFileCmdlet)) || cmdlet == typeof(ImportLakeDelta)
        : cmdlet.IsSubclassOf(typeof(TransformCmdlet)) && cmdlet != typeof(InvokeLakeQuery)
        && cmdlet != typeof(SelectLakeRow) && cmdlet != typeof(AssertLakeRow) && cmdlet != typeof(CompareLakeRow)
        && cmdlet != typeof(JoinLakeRow) && cmdlet != typeof(InvokeLakeSort) && cmdlet != typeof(ProtectLakeColumn);

    private static bool IsRemote(object? path) =>
        path is object?[] paths
            ? paths.Any(IsRemote)
            : path is string text
                && text.Contains("://", StringComparison.Ordinal)
                && !text.StartsWith("file:", StringComparison.OrdinalIgnoreCase);

    private bool TryAdd(CommandBaseAst element, PowerShell shell)
    {
        if (element is not CommandAst command || FindCmdlet(command.GetCommandName()) is not { } cmdlet)
        {
            return false;
        }

        bool isFirst = shell.Commands.Commands.Count == 0;
        if (!IsSafe(cmdlet.ImplementingType, isFirst))
        {
            return !isFirst && ColumnKeepers.Contains(cmdlet.Name);
        }

        StaticBindingResult binding = StaticParameterBinder.BindCommand(command, resolve: true);
        var arguments = new Dictionary<string, object?>();
        foreach ((string name, ParameterBindingResult bound) in binding.BoundParameters)
        {
            // The common parameters, such as -OutVariable, are not properties.
            if (cmdlet.ImplementingType.GetProperty(name) is not null && !IgnoredParameters.Contains(name))
            {
                bool isAddedValue =
                    cmdlet.ImplementingType == typeof(AddLakeColumn) && name == nameof(AddLakeColumn.Value);
                arguments[name] = isAddedValue ? null : bound.ConstantValue ?? Evaluate(bound.Value);
            }
        }

        if (binding.BindingExceptions.Count > 0
            || arguments.ContainsKey("Cluster")
            || arguments.Values.Any(IsRemote)
            || !HasMandatory(cmdlet, arguments))
        {
            return false;
        }

        arguments[nameof(ImportCmdlet.AsFrame)] = true;
        if (isFirst)
        {
            arguments[nameof(ImportCmdlet.First)] = SampleRows;
        }

        shell.AddCommand(cmdlet).AddParameters(arguments);
        return true;
    }

    // PowerShell would prompt for a missing one.
    private static bool HasMandatory(
        CmdletInfo cmdlet, Dictionary<string, object?> arguments) => cmdlet.ParameterSets.Any(
            set => set.Parameters.All(parameter => !parameter.IsMandatory || arguments.ContainsKey(parameter.Name))
                && arguments.Keys.All(name => set.Parameters.Any(parameter => parameter.Name == name)));

    // Only among what is loaded: looking further would import modules.
    private CmdletInfo? FindCmdlet(string? name)
    {
        CommandInfo? found = name is null ? null : session.InvokeCommand
            .GetCommands(
                WildcardPattern.Escape(name),
                CommandTypes.Alias | CommandTypes.Function | CommandTypes.Cmdlet,
                nameIsPattern: true)
            .FirstOrDefault();
        return found is AliasInfo alias
            ? session.InvokeCommand.GetCmdlets(WildcardPattern.Escape(alias.Definition)).FirstOrDefault()
            : found as CmdletInfo;
    }

    /// <exception cref="NotSupportedException">The value can't be had without running something.</exception>
    private object? Evaluate(Ast? argument) => argument switch
    {
        ConstantExpressionAst constant => constant.Value,
        TypeExpressionAst type => type.TypeName.Name,
        ArrayLiteralAst array => array.Elements.Select(Evaluate).ToArray(),
        HashtableAst table => Evaluate(table),
        ParenExpressionAst group => Evaluate(group.Pipeline),
        PipelineAst pipeline => Evaluate(pipeline.GetPureExpression()),
        VariableExpressionAst { Splatted: false } variable => ValueOf(variable),
        ExpandableStringExpressionAst text => text.NestedExpressions
            .OrderByDescending(part => part.Extent.Text.Length)
            .Aggregate(
                text.Value,
                (expanded, part) =>
                    expanded.Replace(part.Extent.Text, Arguments.ToText(Evaluate(part)), StringComparison.Ordinal)),
        _ => throw new NotSupportedException(),
    };

    private OrderedDictionary Evaluate(HashtableAst table)
    {
        var values = new OrderedDictionary();
        foreach ((ExpressionAst key, StatementAst value) in table.KeyValuePairs)
        {
            values[Arguments.ToText(Evaluate(key))] = Evaluate(value);
        }

        return values;
    }

    private object? ValueOf(VariableExpressionAst variable)
    {
        VariablePath path = variable.VariablePath;
        object? value = path.IsVariable || "env".Equals(path.DriveName, StringComparison.OrdinalIgnoreCase)
            ? session.PSVariable.GetValue(path.UserPath)
            : null;
        return Plain(value);

        static object Plain(object? value) => Arguments.Unwrap(value) switch
        {
            (string or bool or int or long or char) and { } plain => plain,
            FileSystemInfo item => item.FullName,
            PathInfo location => location.ProviderPath,
            Type type => type.Name,
            object[] items => Array.ConvertAll(items, Plain),
            IDictionary entries =>
                Arguments.Entries(entries).ToDictionary(entry => entry.Key, entry => Plain(entry.Value)),
            _ => throw new NotSupportedException(),
        };
    }
}

using System.Collections;
using System.Management.Automation.Language;
using System.Runtime.CompilerServices;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Commands.Warehouses;

/// <summary>
/// Offers the warehouse's tables. A slow or locked warehouse never holds up the prompt: its answer serves the next key
/// press.
/// </summary>
public sealed class TableNameCompleter : IArgumentCompleter
{
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(300);
    private static readonly TimeSpan LongestLookUp = TimeSpan.FromSeconds(20);
    private static readonly ConditionalWeakTable<IWarehouse, KnownTables> Known = [];

    public IEnumerable<CompletionResult> CompleteArgument(
        string commandName,
        string parameterName,
        string wordToComplete,
        CommandAst commandAst,
        IDictionary fakeBoundParameters)
    {
        IWarehouse warehouse;
        try
        {
            warehouse = PoolList.Resolve(fakeBoundParameters["Pool"]);
        }
        catch (LakeException)
        {
            return [];
        }

        string typed = CompletionText.Unquote(wordToComplete);
        return Known.GetOrCreateValue(warehouse).Refresh(warehouse)
            .Select(table =>
                table.Schema is "main" or "dbo" && !typed.Contains('.') ? table with { Schema = null } : table)
            .Where(
                table => table.ToString().StartsWith(typed, StringComparison.OrdinalIgnoreCase)
                    || table.Name.StartsWith(typed, StringComparison.OrdinalIgnoreCase))
            .Select(table => table.ToString())
            .Select(name =>
                new CompletionResult(CompletionText.Quote(name), name, CompletionResultType.ParameterValue, name));
    }

    private sealed class KnownTables
    {
        private IReadOnlyList<TableName> _tables = [];
        private Task _lookUp = Task.CompletedTask;

        public IReadOnlyList<TableName> Refresh(IWarehouse warehouse)
        {
            if (_lookUp.IsCompleted)
            {
                _lookUp = Task.Factory.StartNew(
                    () => LookUp(warehouse), default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            }

            Task.WaitAny([_lookUp], Patience);
            return _tables;
        }

        // A failure stays in the task: the next real command reports it better than a completion can.
        private void LookUp(IWarehouse warehouse)
        {
            using var timeout = new CancellationTokenSource(LongestLookUp);
            _tables = warehouse.ListTables(Unobserved.Until(timeout.Token));
        }
    }
}

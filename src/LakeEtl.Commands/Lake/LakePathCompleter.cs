using System.Collections;
using System.Management.Automation.Language;
using LakeEtl.Engine.Storage.Accounts;

namespace LakeEtl.Commands.Lake;

/// <summary>
/// Completes every path parameter: local paths as PowerShell does, and addresses in the connected accounts.
/// </summary>
public sealed class LakePathCompleter : IArgumentCompleter
{
    public IEnumerable<CompletionResult> CompleteArgument(
        string commandName,
        string parameterName,
        string wordToComplete,
        CommandAst commandAst,
        IDictionary fakeBoundParameters)
    {
        string typed = CompletionText.Unquote(wordToComplete);
        if (!StorageAddress.IsAddress(typed))
        {
            return CompletionCompleters.CompleteFilename(wordToComplete);
        }

        return PerRunspace.Get<AddressSuggestions>().For(typed, PerRunspace.Get<LakeAccounts>()).Select(suggestion =>
        {
            string text = parameterName == "Path"
                && !suggestion.Address.StartsWith("http", StringComparison.OrdinalIgnoreCase)
                ? WildcardPattern.Escape(suggestion.Address)
                : suggestion.Address;
            return new CompletionResult(
                CompletionText.Quote(text), suggestion.Name,
                suggestion.Address.EndsWith('/')
                    ? CompletionResultType.ProviderContainer
                    : CompletionResultType.ProviderItem,
                suggestion.Address);
        });
    }
}

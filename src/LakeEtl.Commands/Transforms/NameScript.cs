using System.Collections.Concurrent;
using System.Collections.ObjectModel;
using LakeEtl.Commands.Expressions;

namespace LakeEtl.Commands.Transforms;

/// <summary>A script block that gives a column's new name. It runs once for each old one.</summary>
internal sealed class NameScript(ScriptBlock block, LakeCmdlet cmdlet) : RowScript(block, cmdlet)
{
    private readonly ConcurrentDictionary<string, string> _names = [];
    private readonly CmdletObserver _origin = cmdlet.Observer;

    public override string Subject => "The script block for the new names";

    public string NewNameOf(string name) => _names.GetOrAdd(name, Run);

    private string Run(string name)
    {
        RequireOwnRunspace();
        Collection<PSObject> output;
        try
        {
            output = Invoke(name, isLate: !_origin.IsListening);
        }
        catch (RuntimeException error) when (error is not PipelineStoppedException)
        {
            throw TransformErrors.ScriptFailed.With(
                $"Column '{name}': the script block failed. {error.ErrorRecord}", error);
        }

        string text = output.Count == 1 ? Arguments.ToText(output[0]) : "";
        return !string.IsNullOrWhiteSpace(text) ? text : throw TransformErrors.ScriptFailed.With(
            $"Column '{name}': the script block gave {(output.Count > 1 ? $"{output.Count} names" : "no name")}. "
            + "It must give one. To keep the old name, give $_.");
    }
}

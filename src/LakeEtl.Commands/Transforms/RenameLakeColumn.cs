using System.Collections;
using LakeEtl.Commands.Rows;

namespace LakeEtl.Commands.Transforms;

[Cmdlet(VerbsCommon.Rename, "LakeColumn", DefaultParameterSetName = nameof(Column))]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class RenameLakeColumn : TransformCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ParameterSetName = nameof(Column))]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Column { get; set; } = [];

    [Parameter(Mandatory = true, Position = 1, ParameterSetName = nameof(Column))]
    [ValidateNotNullOrEmpty]
    public object? NewName { get; set; }

    [Parameter(Mandatory = true, ParameterSetName = nameof(Map))]
    public IDictionary? Map { get; set; }

    private protected override Frame Transform(Frame input)
    {
        if (Arguments.Unwrap(NewName) is ScriptBlock block)
        {
            var script = new NameScript(block, this);
            script.Prepare(script.Code, timeline: null);
            return new ComputedRenameFrame(input, Array.ConvertAll(Column, Arguments.ToPattern), script.NewNameOf);
        }

        if (Column.Length > 1 || Arguments.Unwrap(NewName) is IList { Count: > 1 })
        {
            throw CommandErrors.InvalidArgument.With(
                "To rename several columns, give -NewName a script block, or use -Map @{ old = 'new' }.");
        }

        var names = new Dictionary<string, string>(ColumnNames.Comparer);
        foreach ((string oldName, object? newName) in Map is null ? [new(Column[0], NewName)] : Arguments.Entries(Map))
        {
            string text = Arguments.ToText(newName);
            if (string.IsNullOrWhiteSpace(text) || !names.TryAdd(oldName, text))
            {
                throw CommandErrors.InvalidArgument.With(
                    $"The column '{oldName}' needs exactly one new name, and that cannot be empty.");
            }
        }

        return new RenameFrame(input, names);
    }
}

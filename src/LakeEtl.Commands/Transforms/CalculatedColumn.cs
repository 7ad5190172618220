using System.Collections;
using LakeEtl.Commands.Expressions;

namespace LakeEtl.Commands.Transforms;

/// <summary>What Select-Object calls a calculated property. It has either a script block or a column to copy.</summary>
/// <param name="Position">Among the chosen columns.</param>
internal sealed record CalculatedColumn(string Name, int Position, ScriptBlock? Block, string? Source)
{
    /// <summary>Its name until the columns are chosen, since the input may have a column of its real one.</summary>
    public string WorkName => $"{Name} (calculated {Position + 1})";

    /// <summary>Null for a column's name or a wildcard.</summary>
    public static CalculatedColumn? From(object? argument, int position) => Arguments.Unwrap(argument) switch
    {
        ScriptBlock block => Of(name: null, block, position),
        IDictionary entries => From(entries, position),
        _ => null,
    };

    public bool MayRead(string column) => Block is null
        ? ColumnNames.Comparer.Equals(column, Source)
        : (ColumnsOfBlock?.Contains(column, ColumnNames.Comparer) ?? true);

    private IReadOnlyList<string>? ColumnsOfBlock { get; } = Block is null ? null : ScriptSyntax.ColumnsReadBy(Block);

    private static CalculatedColumn From(IDictionary entries, int position)
    {
        string? name = null;
        object? expression = null;
        foreach ((string key, object? value) in Arguments.Entries(entries))
        {
            bool Abbreviates(string word) => key.Length > 0 && word.StartsWith(key, StringComparison.OrdinalIgnoreCase);
            if (name is null && (Abbreviates("Name") || Abbreviates("Label")))
            {
                name = Arguments.ToText(value);
            }
            else
            {
                expression = expression is null && Abbreviates("Expression")
                    ? value
                    : throw Malformed($"has the key '{key}'");
            }
        }

        return Of(name, expression, position);
    }

    private static CalculatedColumn Of(string? name, object? expression, int position)
    {
        name ??= expression?.ToString()?.Trim();
        return expression switch
        {
            not (ScriptBlock or string) => throw Malformed("has no script block or column's name as its Expression"),
            _ when string.IsNullOrWhiteSpace(name) => throw Malformed("has a blank name"),
            _ => new CalculatedColumn(name, position, expression as ScriptBlock, expression as string),
        };
    }

    private static LakeException Malformed(string problem) => CommandErrors.InvalidArgument.With(
        $"A calculated column {problem}. Write @{{ Name = 'total'; Expression = {{ $_.price * $_.count }} }}.");
}

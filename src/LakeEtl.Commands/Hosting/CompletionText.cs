using System.Management.Automation.Language;

namespace LakeEtl.Commands;

/// <summary>Between the text on the command line and the value that it stands for.</summary>
internal static class CompletionText
{
    /// <summary>The value of a word whose closing quote may not be typed yet.</summary>
    public static string Unquote(string word) => word switch
    {
        ['\'', .., '\''] => word[1..^1].Replace("''", "'", StringComparison.Ordinal),
        ['"', .., '"'] => word[1..^1],
        _ => word.TrimStart('\'', '"'),
    };

    /// <summary>Leaves a plain name as it is.</summary>
    public static string Quote(string value) =>
        char.IsLetter(value[0]) && value.All(character => char.IsLetterOrDigit(character) || character is '_' or '.')
            ? value
            : $"'{CodeGeneration.EscapeSingleQuotedStringContent(value)}'";
}

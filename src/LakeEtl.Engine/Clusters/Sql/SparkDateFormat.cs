using System.Text;
using System.Text.RegularExpressions;
using static LakeEtl.Engine.Clusters.Sql.SparkSql;

namespace LakeEtl.Engine.Clusters.Sql;

/// <summary>
/// Reads text in a .NET date format. Spark's own patterns mean something else, so the parts are put in ISO order
/// instead.
/// </summary>
internal static partial class SparkDateFormat
{
    /// <summary>
    /// The result is null for a format with anything but digits and separators, such as a month's name or an offset.
    /// </summary>
    public static Converted? Parse(string text, string format, LakeType type)
    {
        var pattern = new StringBuilder();
        var letters = new List<char>();
        foreach (string part in Part().Matches(format).Select(match => match.Value))
        {
            string? digits = part switch
            {
                "yyyy" => "{4}",
                "MM" or "dd" or "HH" or "mm" or "ss" => "{2}",
                "M" or "d" or "H" or "m" or "s" => "{1,2}",
                ['f', ..] => $"{{{part.Length}}}",
                _ => null,
            };
            if (digits is not null && !letters.Contains(part[0]))
            {
                letters.Add(part[0]);
                pattern.Append("([0-9]").Append(digits).Append(')');
            }
            else if (part is "T" or "'T'" or [' ' or '-' or '.' or '/' or ':' or ',' or '_'])
            {
                pattern.Append('[').Append(part.Trim('\'')).Append(']');
            }
            else
            {
                return null;
            }
        }

        string date = $"{Digits('y', "")}, '-', {Digits('M', "01")}, '-', {Digits('d', "01")}";
        string clock =
            $"{Digits('H', "00")}, ':', {Digits('m', "00")}, ':', {Digits('s', "00")}, '.', {Digits('f', "0")}";
        string iso = !letters.Contains('y') ? $"concat({clock})"
            : letters.Contains('H') ? $"concat({date}, 'T', {clock})"
            : $"concat({date})";
        return SparkConversion.Parse(iso, type) is { } parsed
            ? parsed with { IsExact = $"{Matches(text, pattern.ToString())} AND {parsed.IsExact}" }
            : null;

        string Digits(char letter, string absent)
        {
            string group = $"regexp_extract({text}, {Text($@"^{pattern}\z")}, {letters.IndexOf(letter) + 1})";
            return !letters.Contains(letter) ? Text(absent) : letter is 'y' or 'f' ? group : $"lpad({group}, 2, '0')";
        }
    }

    [GeneratedRegex(@"([a-zA-Z])\1*|'T'|.", RegexOptions.Singleline)]
    private static partial Regex Part();
}

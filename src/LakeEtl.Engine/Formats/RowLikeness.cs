using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Formats;

/// <summary>True if a first row of text is made like the rows below it, as a header hardly ever is.</summary>
internal static partial class RowLikeness
{
    /// <summary>How much a field has in common with those below it, from least to most.</summary>
    public enum Degree
    {
        None,

        /// <summary>It is like <c>web1</c> above <c>web2</c>, which a name could be by chance.</summary>
        Similar,

        /// <summary>It is like one GUID above others.</summary>
        Certain,
    }

    /// <param name="columns">Each field of the row, and those below it. All have text.</param>
    public static Degree Of(IEnumerable<(string First, string[] Below)> columns)
    {
        Degree most = Degree.None;
        foreach ((string first, string[] below) in columns.Where(column => column.Below.Length > 0))
        {
            Degree degree = Compare(first, below);

            // A field that stands out from a uniform column is its name.
            if (degree == Degree.None && IsUniform(below))
            {
                return Degree.None;
            }

            most = degree > most ? degree : most;
        }

        return most;
    }

    private static bool IsUniform(string[] values) =>
        Array.TrueForAll(values, Identifier().IsMatch)
        || (values.Length > 2 && Compare(values[0], values[1..]) != Degree.None);

    private static Degree Compare(string first, string[] below)
    {
        if (Identifier().IsMatch(first) && Array.TrueForAll(below, Identifier().IsMatch))
        {
            return Degree.Certain;
        }

        Func<string, string?>[] traits = [Stem, Mask, Ending, Root];
        bool sharesTrait = Array.Exists(
            traits, trait => trait(first) is { } own && Array.TrueForAll(below, value => trait(value) == own));
        return sharesTrait ? Degree.Similar : Degree.None;
    }

    /// <summary>The text around its numbers, which <c>web1</c> and <c>web20</c> share.</summary>
    private static string? Stem(string text) => text.Any(char.IsAsciiDigit) ? Number().Replace(text, "9") : null;

    /// <summary>Where a code has its letters and digits, which <c>AB-123</c> and <c>CD-456</c> share.</summary>
    private static string? Mask(string text) => text.Count(char.IsAsciiDigit) < 2
        ? null
        : string.Concat(text.Select(part => char.IsAsciiDigit(part) ? '9' : char.IsLetter(part) ? 'a' : part));

    /// <summary>A host's domain, or a file's extension.</summary>
    private static string? Ending(string text) => DottedName().Match(text) is { Success: true } name
        ? name.Groups[1].Value.ToUpperInvariant()
        : null;

    /// <summary>How an address, a path or an account's name starts.</summary>
    private static string? Root(string text) => PathStart().Match(text) is { Success: true } start
        ? start.Groups[1].Value.ToUpperInvariant()
        : null;

    [GeneratedRegex(
        """
        ^( \{?[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\}?   # A GUID
         | [^@\s]+@[\w-]+(\.[\w-]+)+                         # A mail address
         | [0-9]{1,3}(\.[0-9]{1,3}){3}([/:][0-9]+)?          # An IP address
         | [0-9a-f]{2}([:-][0-9a-f]{2}){5}                   # A MAC address
         | S-1(-[0-9]+){2,}                                  # A security identifier
         | [0-9a-f]{24,}                                     # A hash
        )$
        """,
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Identifier();

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Number();

    [GeneratedRegex(@"^[\w-]+((\.[\w-]+)+)$")]
    private static partial Regex DottedName();

    [GeneratedRegex(@"^(?:[a-zA-Z]+(://)|[a-zA-Z](?<1>:\\)|(?<1>\\\\|/|\w+\\|CN=))\w")]
    private static partial Regex PathStart();
}

namespace LakeEtl.Engine.Sql;

/// <summary>
/// How a dialect of SQL quotes. All of them have <c>'text'</c>, <c>--</c> comments, and block comments that nest.
/// </summary>
/// <param name="NameQuotes">The characters that open a quoted name.</param>
public sealed record SqlSyntax(string NameQuotes)
{
    public static SqlSyntax TSql { get; } = new("\"[") { WordMarks = "@#$" };

    public static SqlSyntax DuckDb { get; } = new("\"") { WordMarks = "$", EscapePrefix = 'E', HasDollarQuotes = true };

    public static SqlSyntax Spark { get; } =
        new("`") { TextQuotes = "'\"", HasBackslashEscapes = true, EscapePrefix = 'R' };

    public string TextQuotes { get; private init; } = "'";

    /// <summary>What a word may hold besides letters, digits and underscores.</summary>
    public string WordMarks { get; init; } = "";

    public bool HasBackslashEscapes { get; private init; }

    /// <summary>The letter before a text that turns <see cref="HasBackslashEscapes"/> around.</summary>
    public char? EscapePrefix { get; private init; }

    /// <summary>True if <c>$tag$...$tag$</c> is text.</summary>
    public bool HasDollarQuotes { get; private init; }
}

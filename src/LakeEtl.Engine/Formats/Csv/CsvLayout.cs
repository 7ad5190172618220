using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>How one file lays out its table.</summary>
/// <param name="Names">Each field has a unique name.</param>
internal sealed record CsvLayout(CsvSyntax Syntax, string[] Names)
{
    /// <summary>It is null where the file has no header row.</summary>
    public long? HeaderLine { get; init; }

    /// <summary>True if fields are padded with spaces, as in <c>a, b</c>.</summary>
    public bool TrimsSpaces { get; init; }

    /// <summary>True if rows end in a separator that the header lacks.</summary>
    public bool HasTrailingSeparator { get; init; }

    /// <summary>True if nothing in the first rows rules out that <c>1.234</c> is over a thousand.</summary>
    public bool MayHaveDecimalComma { get; init; }

    /// <summary>It is null where a row could be the same as the header.</summary>
    public RepeatedHeader? Header { get; init; }

    /// <summary>True if the header is underlined with dashes, as sqlcmd does it.</summary>
    public bool HasRule { get; init; }

    /// <summary>True if the file is a <see cref="W3cLog"/>.</summary>
    public bool IsLog { get; init; }

    /// <summary>These replace the user's null texts, in a format that has one of its own.</summary>
    public NullTexts? NullTexts { get; init; }

    public override string ToString() =>
        $"separator {(Syntax.Delimiter == "\t" ? "tab" : $"'{Syntax.Delimiter}'")}, "
        + $"{(HeaderLine is { } line ? $"header on line {line}" : "no header")}, "
        + $"{Names.Length} "
        + $"{(Names.Length == 1 ? "column" : "columns")}{(TrimsSpaces ? ", spaces around fields trimmed" : "")}" +
        (HasTrailingSeparator ? ", a separator after each row" : "");
}

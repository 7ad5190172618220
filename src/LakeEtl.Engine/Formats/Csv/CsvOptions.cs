using System.Globalization;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>How a quote is written inside a quoted field.</summary>
public enum CsvQuoting
{
    /// <summary>The quote is written twice, as RFC 4180 says.</summary>
    Doubled,

    /// <summary>The quote follows a backslash, as Spark writes it by default.</summary>
    Backslash,

    /// <summary>No field is quoted, and a quote is a character like any other.</summary>
    None,
}

/// <summary>What the user said about CSV files. Whatever is null or empty is found from the files.</summary>
public sealed record CsvOptions
{
    public string? Delimiter { get; init; }

    /// <summary>What ends a row, where that is not a line break.</summary>
    public string? RowDelimiter { get; init; }

    public CsvQuoting Quoting { get; init; }

    public CultureInfo? Culture { get; init; }

    /// <summary>The formats are .NET's custom ones.</summary>
    public IReadOnlyList<string> DateFormats { get; init; } = [];

    /// <summary>
    /// Names for the columns. The files then have no header row, unless <see cref="HasHeader"/> is true.
    /// </summary>
    public IReadOnlyList<string>? Header { get; init; }

    public bool? HasHeader { get; init; }

    /// <summary>Lines to drop from the start of each file. If given, no title is looked for.</summary>
    public int? SkipLines { get; init; }

    public IReadOnlyList<string> NullValues { get; init; } = [];

    /// <summary>Every column without a declared type is a string.</summary>
    public bool AsText { get; init; }

    /// <summary>
    /// True if a row of empty fields is a row of nulls. By default it is only where every column is declared.
    /// </summary>
    public bool? KeepsEmptyRows { get; init; }

    internal bool SeparatesByNul => $"{Delimiter}{RowDelimiter}".Contains('\0', StringComparison.Ordinal);
}

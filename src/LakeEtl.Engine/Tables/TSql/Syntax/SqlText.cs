using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This class is the only way that a name or a value enters a statement.</summary>
public static class SqlText
{
    public const int MaxNameLength = 128;

    public static string Name(string name) => $"[{name.Replace("]", "]]", StringComparison.Ordinal)}]";

    public static string Table(TableName table) =>
        table.Schema is null ? Name(table.Name) : $"{Name(table.Schema)}.{Name(table.Name)}";

    public static string ObjectId(TableName table) => $"OBJECT_ID({Text(Table(table))})";

    public static string Names(IEnumerable<string> names) => string.Join(", ", names.Select(Name));

    /// <summary>
    /// It gives a Unicode text expression. T-SQL drops a backslash before a line break, so such a pair is split in two.
    /// </summary>
    public static string Text(string text)
    {
        string whole = $"N{Option(text)}";
        string split = whole
            .Replace("\\\r", "\\' + N'\r", StringComparison.Ordinal)
            .Replace("\\\n", "\\' + N'\n", StringComparison.Ordinal);

        // A sum of short texts is cut at 4,000 characters.
        return split.Length > whole.Length && text.Length > SqlColumnType.LongestInRow / 2
            ? $"CAST(N'' AS nvarchar(max)) + {split}"
            : split;
    }

    /// <summary>It gives a plain literal, for the options that take no expression.</summary>
    public static string Option(string text) => $"'{text.Replace("'", "''", StringComparison.Ordinal)}'";

    /// <summary>
    /// It gives hexadecimal digits that follow from a name in any letter case, for a name of fixed length.
    /// </summary>
    public static string Digest(string name, int bytes) =>
        Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(name.ToUpperInvariant())), 0, bytes);

    public static string Number(long number) => number.ToString(CultureInfo.InvariantCulture);

    /// <summary>A collation's name comes from the catalog and cannot be quoted.</summary>
    public static string Collate(string? collation) =>
        collation is not null && collation.All(character => char.IsAsciiLetterOrDigit(character) || character == '_')
            ? $" COLLATE {collation}"
            : "";
}

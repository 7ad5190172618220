using System.Text;
using LakeEtl.Engine.Sql;

namespace LakeEtl.Engine.Tables;

/// <summary>
/// This is a table's name of one to three parts. The parts are plain text, which a statement must quote.
/// </summary>
public sealed record TableName(string? Database, string? Schema, string Name)
{
    private bool IsPath { get; init; }

    /// <summary>Names a table that is a folder, for the messages about it.</summary>
    public static TableName OfPath(LakePath folder) => new(null, null, folder.Address) { IsPath = true };

    /// <summary>
    /// Dots separate the parts. A part that has a dot in it stands in <c>[ ]</c> or <c>" "</c>; any other character is
    /// just a character.
    /// </summary>
    public static TableName Parse(string text)
    {
        var parts = new List<string>();
        for (int at = 0; at <= text.Length; at++)
        {
            parts.Add(TakeQuoted(text, ref at) ?? TakePlain(text, ref at));
        }

        // "database..table" means the default schema.
        bool isValid = parts.Count <= 3
            && !string.IsNullOrWhiteSpace(parts[0])
            && !string.IsNullOrWhiteSpace(parts[^1])
            && !text.Contains('\0');
        return isValid
            ? new TableName(
                parts.Count == 3 ? parts[0] : null,
                parts.Count > 1 && parts[^2].Length > 0 ? parts[^2] : null,
                parts[^1])
            : throw WarehouseErrors.InvalidTableName.With(
                $"'{text}' is not a table name. Write table, schema.table or database.schema.table, "
                + "with [ ] around a part that has a dot in it.");
    }

    /// <inheritdoc cref="IWarehouse.TablesIn"/>
    internal static IEnumerable<TableName> ReadBy(string sql, SqlSyntax syntax) =>
        from parts in NamedTables.In(sql, syntax)
        where parts.Length <= 3
        let schema = parts is [.., [_, ..] given, _] ? given : null
        select new TableName(parts.Length == 3 ? parts[0] : null, schema, parts[^1]);

    /// <summary>Gives text that <see cref="Parse"/> reads back, unless the table is a folder.</summary>
    public override string ToString() => this switch
    {
        { IsPath: true } => $"'{Name}'",
        { Database: not null } => $"{Quote(Database)}.{Quote(Schema ?? "")}.{Quote(Name)}",
        { Schema: not null } => $"{Quote(Schema)}.{Quote(Name)}",
        _ => Quote(Name),
    };

    private static string Quote(string part) =>
        part.Contains('.') || part is ['[' or '"', ..] ? $"[{part.Replace("]", "]]")}]" : part;

    private static string TakePlain(string text, ref int at)
    {
        int start = at;
        at = text.IndexOf('.', start) is >= 0 and int dot ? dot : text.Length;
        return text[start..at];
    }

    // The result is null unless the quotes enclose the whole part, so that "[draft] sales" is a plain name.
    private static string? TakeQuoted(string text, ref int at)
    {
        if (at == text.Length || text[at] is not ('[' or '"'))
        {
            return null;
        }

        char close = text[at] == '[' ? ']' : '"';
        var part = new StringBuilder();
        for (int i = at + 1; i < text.Length; i++)
        {
            if (text[i] == close && (++i == text.Length || text[i] != close))
            {
                bool endsPart = i == text.Length || text[i] == '.';
                at = endsPart ? i : at;
                return endsPart ? part.ToString() : null;
            }

            part.Append(text[i]);
        }

        return null;
    }
}

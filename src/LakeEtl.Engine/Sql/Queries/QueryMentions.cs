using System.Text.Json;
using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Sql.Queries;

/// <summary>
/// The tables and columns that a query can possibly read, from DuckDB's parse of it. Every word in the tree counts as a
/// mention, and anything that reaches columns without naming them counts as mentioning them all.
/// </summary>
internal sealed class QueryMentions
{
    private const int MaxTreeDepth = 256;

    // These properties of the tree hold a kind of node, or a name that the query gives to a table or a result.
    private static readonly string[] NeverColumns = ["type", "class", "id", "alias", "table_name", "key", "ctename"];

    // These start the names of views that describe the other tables.
    private static readonly string[] CatalogPrefixes = ["duckdb_", "pg_", "pragma_", "sqlite_"];

    private readonly HashSet<string> _words = new(ColumnNames.Comparer);
    private readonly HashSet<string> _qualifiers = new(ColumnNames.Comparer);
    private readonly HashSet<string> _tables = new(ColumnNames.Comparer);
    private readonly HashSet<string> _aliases = new(ColumnNames.Comparer);

    // The query gives these names to values. The column is null where the value is computed.
    private readonly List<(string Alias, string? Column)> _namings = [];
    private bool _reachesAnyColumn;
    private bool _reachesAnyTable;

    /// <summary>A null means all columns. A table's own name used as a value is its whole row.</summary>
    public ColumnChoice? Columns =>
        _reachesAnyTable || _reachesAnyColumn || _words.Overlaps(_tables) || _words.Overlaps(_aliases)
            ? null
            : ColumnChoice.Of(_words.Concat(_qualifiers));

    /// <summary>Parses the query, and so reports a syntax error before any row is read for nothing.</summary>
    public static QueryMentions Find(DuckConnection connection, string sql, RunContext context)
    {
        connection.CheckSyntax(sql, context);
        using BatchStream parse = connection.Query(
            "SELECT json_serialize_sql($sql::VARCHAR)",
            context,
            new Dictionary<string, Column> { ["sql"] = Column.OfText([sql]) });
        var mentions = new QueryMentions();
        try
        {
            using var tree =
                JsonDocument.Parse(parse.Batches.First()[0].Data, new JsonDocumentOptions { MaxDepth = MaxTreeDepth });
            if (tree.RootElement.TryGetProperty("statements", out JsonElement statements))
            {
                mentions.Visit(statements, "");
                return mentions;
            }
        }
        catch (JsonException)
        {
            // The tree is too deep to walk, or has a constant that JSON can't spell.
        }

        // DuckDB gives the tree of SELECT statements only.
        mentions._reachesAnyTable = true;
        return mentions;
    }

    public bool Includes(string table) => _reachesAnyTable || _tables.Contains(table);

    /// <summary>The names of the tables' columns that a column of the result may be, unchanged.</summary>
    public IReadOnlySet<string> OriginsOf(string name)
    {
        var origins = new HashSet<string>(ColumnNames.Comparer);
        Follow(name);
        return origins;

        void Follow(string alias)
        {
            string?[] meanings = [.. _namings
                .Where(naming => ColumnNames.Comparer.Equals(naming.Alias, alias))
                .Select(naming => naming.Column)];

            if (meanings.Length == 0)
            {
                origins.Add(alias);
            }

            // A column that is referred to may be a table's own, or one that an inner query named.
            foreach (string column in meanings.OfType<string>())
            {
                if (origins.Add(column))
                {
                    Follow(column);
                }
            }
        }
    }

    private static string? TextOf(JsonElement node, string property) =>
        node.TryGetProperty(property, out JsonElement value) && value.ValueKind == JsonValueKind.String
            ? value.GetString()
            : null;

    private void Visit(JsonElement node, string property)
    {
        switch (node.ValueKind)
        {
            case JsonValueKind.Object:
                VisitObject(node);
                break;
            case JsonValueKind.Array when property == "column_names":
                VisitReference([.. node.EnumerateArray().Select(part => part.GetString()!)]);
                break;
            case JsonValueKind.Array:
                foreach (JsonElement item in node.EnumerateArray())
                {
                    Visit(item, property);
                }

                break;
            case JsonValueKind.String when node.GetString() is { Length: > 0 } word && !NeverColumns.Contains(property):
                _words.Add(word);
                break;
        }
    }

    // In t.a the first part may be a table, whose other columns this doesn't reach, or a struct column.
    private void VisitReference(string[] parts)
    {
        _qualifiers.UnionWith(parts[..^1]);
        _words.Add(parts[^1]);
    }

    private void VisitObject(JsonElement node)
    {
        if (TextOf(node, "class") is { } kind && TextOf(node, "alias") is { Length: > 0 } alias)
        {
            string? column = kind == "COLUMN_REF"
                ? node.GetProperty("column_names").EnumerateArray().Last().GetString()
                : null;
            _namings.Add((alias, column));
        }

        switch (TextOf(node, "type"))
        {
            case "BASE_TABLE":
                string table = TextOf(node, "table_name")!;
                _tables.Add(table);
                _reachesAnyTable |= TextOf(node, "schema_name") is { Length: > 0 }
                    || CatalogPrefixes.Any(prefix => table.StartsWith(prefix, StringComparison.OrdinalIgnoreCase));
                _aliases.Add(TextOf(node, "alias")!);
                _reachesAnyColumn |= node.GetProperty("column_name_alias").GetArrayLength() > 0;
                break;
            case "JOIN":
                _reachesAnyColumn |= TextOf(node, "ref_type") == "NATURAL" || TextOf(node, "alias") is { Length: > 0 };
                break;
            case "STAR" or "POSITIONAL_REFERENCE" or "PIVOT":
                _reachesAnyColumn = true;
                break;
            case "SHOW_REF":
                _reachesAnyTable = true;
                break;
            case "TABLE_FUNCTION":
                _reachesAnyTable |= TextOf(
                    node.GetProperty("function"), "function_name") is not ("unnest" or "range" or "generate_series");
                break;
        }

        foreach (JsonProperty child in node.EnumerateObject())
        {
            Visit(child.Value, child.Name);
        }
    }
}

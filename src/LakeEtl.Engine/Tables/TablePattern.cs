using System.IO.Enumeration;

namespace LakeEtl.Engine.Tables;

/// <summary>
/// This is a table's name, in whose schema and name <c>*</c> and <c>?</c> are wildcards. Brackets only quote.
/// </summary>
public sealed record TablePattern(TableName Name)
{
    public bool HasWildcards => $"{Name.Schema}{Name.Name}".AsSpan().ContainsAny('*', '?');

    /// <summary>
    /// A plain name means the table that any other command would take. A wildcard looks in every schema.
    /// </summary>
    /// <param name="defaultSchemas">What a name without a schema means, and then what stands in for that.</param>
    public List<TableName> Choose(IReadOnlyList<TableName> tables, params string[] defaultSchemas)
    {
        string[] schemas = Name.Schema switch
        {
            null => HasWildcards ? ["*"] : defaultSchemas,
            string schema when defaultSchemas.Contains(schema, ColumnNames.Comparer) => [schema, .. defaultSchemas],
            string schema => [schema],
        };
        List<TableName> found = schemas
            .Select(schema =>
                tables.Where(table => Matches(schema, table.Schema) && Matches(Name.Name, table.Name)).ToList())
            .FirstOrDefault(matches => matches.Count > 0, []);

        // A case-sensitive database can have both orders and Orders.
        List<TableName> exact = found.FindAll(table => table.Name == Name.Name);
        return HasWildcards || exact.Count == 0 ? found : exact;
    }

    private static bool Matches(string pattern, string? name) =>
        FileSystemName.MatchesSimpleExpression(pattern.Replace(@"\", @"\\"), name);
}

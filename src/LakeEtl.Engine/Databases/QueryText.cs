using System.Text;
using LakeEtl.Engine.Sql;

namespace LakeEtl.Engine.Databases;

/// <summary>What can be told of a query in any dialect, from its words outside strings and comments.</summary>
internal sealed class QueryText(string text, SqlSyntax syntax)
{
    private static readonly string[] ReadingOpenings =
        ["SELECT", "WITH", "VALUES", "TABLE", "FROM", "SHOW", "DESCRIBE", "DECLARE", "SET"];

    private static readonly string[] Changes =
    [
        "INSERT", "UPDATE", "DELETE", "MERGE", "INTO", "CREATE", "ALTER", "DROP", "TRUNCATE",
        "EXEC", "EXECUTE", "GRANT", "REVOKE", "DENY", "COMMIT",
    ];

    private readonly SqlToken[] _tokens = [.. SqlScanner.Scan(text, syntax)];

    public int QuestionMarks => _tokens.Count(IsQuestionMark);

    /// <summary>The first word that may change something. Null for statements that only read.</summary>
    public string? WritingWord
    {
        get
        {
            bool isOpening = true;
            foreach (SqlToken token in _tokens.Where(token => token.Kind != SqlTokenKind.Symbol || token.Value == ";"))
            {
                bool isEnd = token.Value == ";";
                if (Changes.Contains(token.Word) || (isOpening && !isEnd && !ReadingOpenings.Contains(token.Word)))
                {
                    return token.Word ?? "EXEC";
                }

                isOpening = isEnd;
            }

            return null;
        }
    }

    /// <summary>
    /// Turns the question marks into <c>@p1</c>, <c>@p2</c> and so on, for a driver that knows only names.
    /// </summary>
    public DatabaseQuery WithNames(DatabaseQuery query)
    {
        if (query.Parameters is not [{ Name: null }, ..])
        {
            return query;
        }

        RequireCount(query);
        var named = new StringBuilder();
        var parameters = new List<DatabaseParameter>();
        int copied = 0;
        foreach ((SqlToken mark, DatabaseParameter parameter) in _tokens.Where(IsQuestionMark).Zip(query.Parameters))
        {
            string name = $"p{parameters.Count + 1}";
            parameters.Add(parameter with { Name = name });
            named.Append(text, copied, mark.Start - copied).Append('@').Append(name).Append(' ');
            copied = mark.End;
        }

        return query with { Text = named.Append(text.AsSpan(copied)).ToString(), Parameters = parameters };
    }

    /// <summary>
    /// Binds by position, for a driver that ignores names and would take a hashtable's values in any order.
    /// </summary>
    public DatabaseQuery WithPositions(DatabaseQuery query)
    {
        if (query.Parameters is [])
        {
            return query;
        }

        if (query.Parameters[0].Name is null)
        {
            RequireCount(query);
            return query;
        }

        if (QuestionMarks > 0)
        {
            throw DatabaseErrors.NamesForPositions();
        }

        var inOrder = new List<DatabaseParameter>();
        string marked = SqlScanner.ReplaceParameters(text, syntax with { WordMarks = "" }, "@:", name =>
        {
            DatabaseParameter? named = query.Parameters.FirstOrDefault(
                parameter => ColumnNames.Comparer.Equals(parameter.Name, name));
            if (named is null)
            {
                return null;
            }

            inOrder.Add(named with { Name = null });
            return "?";
        });
        return query with { Text = marked, Parameters = inOrder };
    }

    private static bool IsQuestionMark(SqlToken token) => token is { Kind: SqlTokenKind.Symbol, Value: "?" };

    private void RequireCount(DatabaseQuery query)
    {
        if (QuestionMarks != query.Parameters.Count)
        {
            throw DatabaseErrors.OtherCount(QuestionMarks, query.Parameters.Count);
        }
    }
}

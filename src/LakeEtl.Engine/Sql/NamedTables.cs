namespace LakeEtl.Engine.Sql;

/// <summary>Finds the tables that a user's SQL reads by name, without parsing all of it.</summary>
public static class NamedTables
{
    private static readonly string[] AfterTables =
        ["SELECT", "WHERE", "GROUP", "HAVING", "ORDER", "WINDOW", "QUALIFY", "UNION", "EXCEPT", "INTERSECT", "SET"];

    /// <summary>The unquoted parts of each name in a FROM clause, except those that the text itself defines.</summary>
    public static IEnumerable<string[]> In(string sql, SqlSyntax syntax)
    {
        SqlToken[] tokens = [.. SqlScanner.Scan(sql, syntax)];
        var defined = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        var outerLevels = new Stack<bool>();
        bool isInFrom = false;
        bool expectsTable = false;
        for (int at = 0; at < tokens.Length; at++)
        {
            SqlToken token = tokens[at];
            if (token.Value == "(")
            {
                outerLevels.Push(isInFrom);
                isInFrom = expectsTable;
                continue;
            }

            if (token.Value == ")")
            {
                outerLevels.TryPop(out isInFrom);
                NoteDefinition(tokens, at, defined);
            }
            else if (token.Word == "FROM")
            {
                isInFrom = !FollowsOtherUse(tokens, at);
            }
            else if (token.Value == ";")
            {
                isInFrom = false;
                defined.Clear();
            }
            else if (AfterTables.Contains(token.Word))
            {
                isInFrom = false;
            }
            else if (expectsTable && IsName(token))
            {
                string[] parts = ReadName(tokens, ref at);
                bool isFunction = ValueAt(tokens, at + 1) == "(";
                if (!isFunction && !(parts is [var only] && defined.Contains(only)))
                {
                    yield return parts;
                }
            }

            expectsTable = isInFrom && (token.Word is "FROM" or "JOIN" || token.Value == ",");
        }
    }

    private static bool IsName(SqlToken token) => token.Kind is SqlTokenKind.Word or SqlTokenKind.QuotedName;

    private static string? ValueAt(SqlToken[] tokens, int at) =>
        at >= 0 && at < tokens.Length ? tokens[at].Value : null;

    // The word has other uses, as in DELETE FROM, IS DISTINCT FROM and EXTRACT(year FROM day).
    private static bool FollowsOtherUse(SqlToken[] tokens, int at) => tokens.AsSpan(0, at)
        is [.., { Word: "DELETE" or "DISTINCT" }]
        or [.., { Word: "EXTRACT" or "TRIM" or "SUBSTRING" }, { Value: "(" }, _];

    /// <summary>
    /// A common table expression hides a table from the end of its brackets to that of its statement.
    /// </summary>
    private static void NoteDefinition(SqlToken[] tokens, int close, HashSet<string> defined)
    {
        int open = close;
        for (int depth = 1; depth > 0 && --open >= 0;)
        {
            depth += tokens[open].Value switch { ")" => 1, "(" => -1, _ => 0 };
        }

        if (open >= 2 && tokens[open - 1].Word == "AS" && IsName(tokens[open - 2]))
        {
            defined.Add(Unquote(tokens[open - 2]));
        }
    }

    /// <summary>Leaves the position at the name's last token. The schema in <c>db..table</c> is empty.</summary>
    private static string[] ReadName(SqlToken[] tokens, ref int at)
    {
        List<string> parts = [Unquote(tokens[at])];
        while (ValueAt(tokens, at + 1) == "." && at + 2 < tokens.Length)
        {
            bool isLeftOut = !IsName(tokens[at + 2]);
            parts.Add(isLeftOut ? "" : Unquote(tokens[at + 2]));
            at += isLeftOut ? 1 : 2;
        }

        return [.. parts];
    }

    private static string Unquote(SqlToken name) =>
        name is { Kind: SqlTokenKind.QuotedName, Value: [_, .. var inner, var close] }
            ? inner.Replace($"{close}{close}", $"{close}", StringComparison.Ordinal)
            : name.Value;
}

namespace LakeEtl.Engine.Sql.DuckDb;

/// <summary>Finds T-SQL in a user's query, and says how DuckDB writes it.</summary>
public static class TSqlHabits
{
    private static readonly Dictionary<string, string> Functions = new()
    {
        ["GETDATE"] = "now() for GETDATE(). It is in UTC",
        ["GETUTCDATE"] = "now() for GETUTCDATE()",
        ["SYSDATETIME"] = "now() for SYSDATETIME(). It is in UTC",
        ["SYSUTCDATETIME"] = "now() for SYSUTCDATETIME()",
        ["ISNULL"] = "coalesce(a, b) for ISNULL(a, b)",
        ["IIF"] = "if(condition, a, b) for IIF(condition, a, b)",
        ["NEWID"] = "uuid() for NEWID()",
        ["CHARINDEX"] = "strpos(text, part) for CHARINDEX(part, text)",
        ["CONVERT"] = "CAST(value AS type) for CONVERT(type, value)",
        ["TRY_CONVERT"] = "TRY_CAST(value AS type) for TRY_CONVERT(type, value)",
        ["DATEADD"] = "value + INTERVAL (n) DAY for DATEADD(day, n, value)",
        ["COUNT_BIG"] = "count for COUNT_BIG",
    };

    // After any other word, a bracket takes an element of a list.
    private static readonly string[] WordsBeforeName =
    [
        "SELECT", "DISTINCT", "FROM", "JOIN", "WHERE", "AND", "OR", "NOT", "ON", "BY", "AS", "INTO",
        "TABLE", "UPDATE", "SET", "WHEN", "THEN", "ELSE", "HAVING",
    ];

    /// <summary>Runs work on the query, and adds advice to its failure.</summary>
    public static T Explain<T>(string sql, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (LakeException error) when (IsAboutQuery(error) && AdviceFor(sql) is [_, ..] advice)
        {
            throw error.Id.With(
                $"This query runs on DuckDB, which doesn't speak T-SQL. Write {string.Join(". Write ", advice)}. "
                + $"{error.Message}",
                error);
        }
    }

    /// <summary><c>SELECT [name]</c> doesn't fail: it makes a list.</summary>
    public static void WarnOfLists(string sql, RunContext context)
    {
        SqlToken[] tokens = [.. SqlScanner.Scan(sql, SqlSyntax.DuckDb)];
        int depth = 0;
        for (int at = 1; at < tokens.Length; at++)
        {
            bool startsColumn =
                tokens[at - 1].Word is "SELECT" or "DISTINCT" || (tokens[at - 1].Value == "," && depth == 0);
            if (startsColumn
                && tokens.AsSpan(at) is [{ Value: "[" }, { Word: not (null or "NULL") } name, { Value: "]" }, ..])
            {
                context.Warn(
                    $"In DuckDB's SQL, [{name.Value}] is a list with one element. "
                    + $"For the column, write \"{name.Value}\". If you mean the list, write list_value({name.Value}).");
                return;
            }

            depth += tokens[at].Value switch { "(" or "[" or "{" => 1, ")" or "]" or "}" => -1, _ => 0 };
        }
    }

    private static bool IsAboutQuery(LakeException error) =>
        error.Origin is null && (error.Id == DuckErrors.QueryFailed || error.Id == DataErrors.UnknownColumn);

    private static string[] AdviceFor(string sql)
    {
        SqlToken[] tokens = [.. SqlScanner.Scan(sql, SqlSyntax.DuckDb)];
        string? bracketed = Enumerable.Range(1, Math.Max(tokens.Length - 1, 0))
            .Select(at => BracketedName(sql, tokens, at))
            .FirstOrDefault(name => name is not null);
        IEnumerable<string?> advice = Enumerable.Range(0, tokens.Length)
            .Select(at => AdviceAt(tokens, at))
            .Append(bracketed is null ? null : $"\"{bracketed}\" for [{bracketed}]");
        return [.. advice.OfType<string>().Distinct()];
    }

    private static string? AdviceAt(SqlToken[] tokens, int at) => tokens.AsSpan(at) switch
    {
        [{ Word: "SELECT" or "DISTINCT" }, { Word: "TOP" }, { Kind: SqlTokenKind.Number } rows, ..] => Limit(rows),
        [{ Word: "SELECT" or "DISTINCT" }, { Word: "TOP" }, { Value: "(" }, var rows, ..] => Limit(rows),
        [{ Word: "DATEDIFF" or "DATEPART" } function, { Value: "(" }, { Kind: SqlTokenKind.Word } unit, { Value: "," }, ..] =>
            $"the unit as text: {function.Value}('{unit.Value}', ...)",
        [{ Word: "WITH" }, { Value: "(" }, { Word: "NOLOCK" }, ..] => "the table without WITH (NOLOCK)",
        [{ Word: "VARCHAR" or "NVARCHAR" } type, { Value: "(" }, { Word: "MAX" }, ..] =>
            $"VARCHAR for {type.Value}(max)",
        [{ Word: "AS" }, { Word: "DATETIME2" }, ..] => "TIMESTAMP for datetime2",
        [{ Kind: SqlTokenKind.Text }, { Value: "+" }, not { Word: "INTERVAL" }, ..] => "|| for + to join text",
        [{ Word: { } name }, { Value: "(" }, ..] => Functions.GetValueOrDefault(name),
        _ => null,
    };

    private static string Limit(SqlToken rows) => $"LIMIT {rows.Value} at the end for TOP {rows.Value}";

    /// <summary>Words in brackets where a name can start. A list has commas or constants.</summary>
    private static string? BracketedName(string sql, SqlToken[] tokens, int at)
    {
        SqlToken before = tokens[at - 1];
        bool mayStartName = before is { Kind: SqlTokenKind.Symbol, Value: not (")" or "]") }
            or { Kind: SqlTokenKind.Number }
            || WordsBeforeName.Contains(before.Word);
        if (!mayStartName || tokens.AsSpan(at) is not [{ Value: "[" }, { Kind: SqlTokenKind.Word }, ..])
        {
            return null;
        }

        int close =
            Array.FindIndex(tokens, at + 1, token => token.Kind is not (SqlTokenKind.Word or SqlTokenKind.Number));
        return close > 0 && tokens[close].Value == "]" ? sql[tokens[at].End..tokens[close].Start] : null;
    }
}

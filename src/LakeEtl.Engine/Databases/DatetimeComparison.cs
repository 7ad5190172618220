using LakeEtl.Engine.Sql;

namespace LakeEtl.Engine.Databases;

/// <summary>
/// SQL Server's datetime counts thirds of a hundredth of a second, and drivers round it to milliseconds. So a time that
/// was read from such a column differs from it when it comes back as a parameter. Sending it as a datetime instead
/// would be just as wrong against a datetime2, and only the query's author knows which is meant.
/// </summary>
internal sealed class DatetimeComparison(string text)
{
    private const int DatetimeId = 61;

    /// <summary>SQL Server's ids of date, datetime2, datetimeoffset, smalldatetime and datetime.</summary>
    private const string TimeTypeIds = "40, 42, 43, 58, 61";

    private readonly Lazy<SqlToken[]> _tokens = new(() => [.. SqlScanner.Scan(text, SqlSyntax.TSql)]);

    private SqlToken[] Tokens => _tokens.Value;

    /// <param name="askCatalog">Gives a query's one number. Null if it has none, or the server refuses it.</param>
    public void Warn(IEnumerable<DatabaseParameter> parameters, Func<string, long?> askCatalog, RunContext context)
    {
        string[] warnings =
        [
            .. from each in parameters.Select((parameter, position) => (parameter.Name, parameter.Value, position))
               where each.Value is DateTime time && MayHaveBeenRounded(time)
               where !MarkersOf(each.Name, each.position).All(IsCast)
               select DatabaseErrors.MayMissDatetime(each.Name is null ? "?" : $"@{each.Name}", (DateTime)each.Value!),
        ];
        if (warnings.Length > 0 && HasCondition() && askCatalog(CatalogQuery()) != 0)
        {
            Array.ForEach(warnings, context.Warn);
        }
    }

    private static bool MayHaveBeenRounded(DateTime time) =>
        time.Ticks % TimeSpan.TicksPerMillisecond == 0 && time.Millisecond % 10 is 3 or 7;

    private static string NameOf(SqlToken token) => token is { Kind: SqlTokenKind.QuotedName, Value.Length: > 1 }
        ? token.Value[1..^1].Replace(new string(token.Value[^1], 2), token.Value[^1..], StringComparison.Ordinal)
        : token.Value;

    private bool HasCondition() => Array.Exists(Tokens, token => token.Word is "WHERE" or "ON" or "HAVING" or "WHEN");

    private IEnumerable<int> MarkersOf(string? name, int position)
    {
        bool IsAt(int at, string value) => value.Equals(ValueAt(at), StringComparison.OrdinalIgnoreCase);
        IEnumerable<int> all = Enumerable.Range(0, Tokens.Length);
        return name is null
            ? all.Where(at => IsAt(at, "?")).Skip(position).Take(1)
            : all.Where(at => IsAt(at, $"@{name}") || (IsAt(at - 1, ":") && IsAt(at, name)));
    }

    /// <summary>True if the marker stands in <c>CAST(@from AS type)</c> or <c>CONVERT(datetime, @from)</c>.</summary>
    private bool IsCast(int marker) =>
        WordAt(marker + 1) == "AS" || (ValueAt(marker - 1) == "," && WordAt(marker - 2) is "DATETIME" or "DATETIME2");

    private string? ValueAt(int at) => Tokens.ElementAtOrDefault(at).Value;

    private string? WordAt(int at) => Tokens.ElementAtOrDefault(at).Word;

    /// <summary>
    /// Gives 1 if the query names a datetime column, and 0 if it names only other times. It gives null where the
    /// catalog shows none, as for a table of another database. NOLOCK keeps it from waiting for others' new tables.
    /// </summary>
    private string CatalogQuery()
    {
        IEnumerable<string> literals = Tokens
            .Where(token => token.Kind is SqlTokenKind.Word or SqlTokenKind.QuotedName)
            .Select(token => $"N'{NameOf(token).Replace("'", "''", StringComparison.Ordinal)}'");
        string names = string.Join(", ", literals.Distinct());
        return $"""
            SELECT MAX(CASE WHEN c.system_type_id = {DatetimeId} THEN 1 ELSE 0 END)
            FROM sys.columns AS c WITH (NOLOCK) JOIN sys.objects AS o WITH (NOLOCK) ON o.object_id = c.object_id
            WHERE c.system_type_id IN ({TimeTypeIds}) AND o.name IN ({names}) AND c.name IN ({names})
            """;
    }
}

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// No server keeps a version of a table that any login can read. So a table is known by its id, its columns, and a
/// sum of its rows' hashes, which the server works out.
/// </summary>
/// <param name="Definition">It is null where there is no table.</param>
/// <param name="Question">This statement gave the answer. It is null where the rows were not looked at.</param>
internal sealed record SqlState(
    SqlDatabase Database, TableName Table, string? Definition, string? Question, string? Answer)
    : TableState
{
    private long MostRowsSummed { get; init; }

    /// <inheritdoc cref="IWarehouse.LookAt"/>
    public static SqlState? Of(SqlSession session, SqlDatabase database, TableName table, long mostRows)
    {
        if (new SqlCatalog(session, database).Describe(table) is not { IsTable: true } found)
        {
            return null;
        }

        var state = new SqlState(database, table, DefinitionOf(session, table, found), null, null)
        {
            MostRowsSummed = mostRows,
        };
        string rows = SqlText.Table(table);
        string[] questions =
        [
            $"SELECT COUNT_BIG(*), SUM({HashOf(found.Columns)}) FROM {rows}",
            $"SELECT COUNT_BIG(*), 0 FROM {rows}",
        ];
        foreach (string question in questions)
        {
            try
            {
                return HasMoreRows(session, rows, mostRows)
                    ? state
                    : state with { Question = question, Answer = Ask(session, question) };
            }
            catch (SqlFailure failure) when (!failure.IsTransient)
            {
                session.Context.Verbose($"Not every change of {table} will be noticed. {failure.Message}");
            }
        }

        return state;
    }

    public override TableState Again(RunContext context)
    {
        using SqlSession session = Database.OpenSession(SqlErrors.QueryFailed, context);
        return session.Retry(() => Of(session, Database, Table, MostRowsSummed))
            ?? this with { Definition = null };
    }

    public bool HasSameDefinition(SqlSession session) =>
        new SqlCatalog(session, Database).Describe(Table) is { } found
        && DefinitionOf(session, Table, found) == Definition;

    /// <summary>It may be asked only while the definition is the same.</summary>
    public bool HasSameRows(SqlSession session) => Question is null || Ask(session, Question) == Answer;

    private static bool HasMoreRows(SqlSession session, string table, long rows) => rows < long.MaxValue
        && session.Count(
            $"SELECT COUNT_BIG(*) FROM (SELECT {SqlReading.Top(rows + 1)}1 AS one FROM {table}) AS q") > rows;

    private static string DefinitionOf(SqlSession session, TableName table, SqlTable found) =>
        $"{TableMark.IdentityOf(session, table)} {SqlDialect.ColumnList(found.Columns)}";

    private static string Ask(SqlSession session, string question)
    {
        SqlRow answer = session.Query(question)[0];
        return $"{answer.Text(0)} {answer.Text(1)}";
    }

    // CHECKSUM and BINARY_CHECKSUM miss such changes as a number's sign, or the end of a long text.
    private static string HashOf(IEnumerable<SqlColumn> columns)
    {
        string row = string.Join("\n    + ", columns.Select(column => $"COALESCE(0x01FE + {BytesOf(column)}, 0x00FE)"));
        return $"CAST(CAST(CAST(HASHBYTES('SHA2_256', {row}) AS binary(7)) AS bigint) AS decimal(28,0))";
    }

    private static string BytesOf(SqlColumn column)
    {
        // The styles are those that lose no digit.
        string name = SqlText.Name(column.Name);
        string exact = column.Type.ValueType?.Kind switch
        {
            null or LakeKind.Binary => name,
            LakeKind.String => $"CAST({name} AS nvarchar(max))",
            LakeKind.Double => $"CONVERT(varchar(60), {name}, 3)",
            _ => $"CONVERT(varchar(60), {name}, 126)",
        };
        return $"CAST({(column.Type.Name == "varchar" ? name : exact)} AS varbinary(max))";
    }
}

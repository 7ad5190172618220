using System.IO.Hashing;
using System.Text;
using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>
/// Tells a table from an earlier one of its name, which DuckDB's catalog can't. A logged table has a mark in its
/// comment, and the comment of the log's list of files has all the marks that were given.
/// </summary>
internal sealed class EmbeddedMark
{
    private readonly EmbeddedSession _session;
    private readonly EmbeddedTable _table;
    private readonly string _mark;
    private readonly string? _comment;
    private readonly string? _given;

    public EmbeddedMark(EmbeddedSession session, EmbeddedTable table)
    {
        (_session, _table) = (session, table);
        _mark = $"lakeetl:{XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(table.LogName.ToLowerInvariant())):x16}";
        object?[] comments = session.Rows(
            $"SELECT {CommentOf(table.Name.Schema!, table.Name.Name)}, "
            + $"{CommentOf(EmbeddedTable.DefaultSchema, LoadLog.FilesTable)}")[0];
        (_comment, _given) = ((string?)comments[0], (string?)comments[1]);
    }

    /// <summary>
    /// Whether the table was made again since it was marked. Somebody may also have written a comment over the mark, so
    /// a table with a comment and rows counts as the same. So does one that was never marked.
    /// </summary>
    public bool IsOfLaterTable() => Has(_given) && !Has(_comment) && (_comment is null || !HasRows());

    public bool HasRows() => _session.Rows($"SELECT 1 FROM {_table.Sql} LIMIT 1").Count > 0;

    public void Give()
    {
        if (!Has(_comment))
        {
            AddTo(_table.Sql, _comment);
        }

        if (!Has(_given))
        {
            AddTo(_table.SqlFor(EmbeddedTable.DefaultSchema, LoadLog.FilesTable), _given);
        }
    }

    private static string CommentOf(string schema, string table) =>
        "(SELECT comment FROM duckdb_tables() WHERE database_name = current_database() "
        + $"AND schema_name = {DuckSql.Text(schema)} AND table_name = {DuckSql.Text(table)})";

    private bool Has(string? comment) => comment?.Contains(_mark, StringComparison.Ordinal) == true;

    private void AddTo(string table, string? comment) =>
        _session.Change($"COMMENT ON TABLE {table} IS {DuckSql.Text($"{comment} {_mark}".TrimStart())}");
}

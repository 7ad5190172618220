namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class notes which table a log's entries were made for, so that another one of the same name can be told from
/// it. The note is a row of the files table under a name that no table has, so the log's layout stays as it is.
/// </summary>
internal sealed class TableMark(SqlSession session, LogStore store, TableName table)
{
    private readonly string _key = $".{table}";

    /// <summary>The result is false where nothing is noted, as in a log of the first release.</summary>
    public bool IsOfAnotherTable() => Noted() is { } noted && noted != Identity();

    /// <param name="mayBeFirst">True if a note is to be made where there is none.</param>
    public void Renew(bool mayBeFirst)
    {
        string? noted = Noted();
        if (noted is null && mayBeFirst)
        {
            Add();
        }
        else if (noted is not null && noted != Identity())
        {
            store.DeleteFiles(_key);
            Add();
        }
    }

    public void Add() => store.AddFiles(_key, "", [new LoadedFile("", Identity())]);

    private string? Noted() => store.ReadFiles(_key).FirstOrDefault()?.Version;

    private string Identity() => IdentityOf(session, table);

    // An id alone can be given again.
    public static string IdentityOf(SqlSession session, TableName table) => session
        .Query($"SELECT object_id, create_date FROM sys.tables WHERE object_id = {SqlText.ObjectId(table)}")
        .Select(row =>
            $"table {SqlText.Number(row.Number(0))} of {SqlText.Number(row.IsNull(1) ? 0 : row.Time(1).Ticks)}")
        .FirstOrDefault("no table");
}

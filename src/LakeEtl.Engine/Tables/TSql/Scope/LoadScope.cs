namespace LakeEtl.Engine.Tables.TSql;

/// <summary>A scope holds what every step of one load works with.</summary>
internal sealed class LoadScope : IDisposable
{
    public LoadScope(SqlDatabase database, ChangeRequest request, SqlSession session)
    {
        (Database, Request, Session) = (database, request, session);
        Table = database.Qualify(request.Table);
        Catalog = new SqlCatalog(session, database);
        Workspace = new Workspace(this);
        Guard = new TargetGuard(this);
        Rewrite = new RewriteCheck(this);
        Log = new SqlLoadLog(session, database, Table);
        Actions = new LoadActions(session, request, database.Dialect.DefinesInTransaction);
    }

    public SqlDatabase Database { get; }

    public ChangeRequest Request { get; }

    public SqlSession Session { get; }

    /// <summary>It names the target, with its schema.</summary>
    public TableName Table { get; }

    public SqlCatalog Catalog { get; }

    public Workspace Workspace { get; }

    public TargetGuard Guard { get; }

    public RewriteCheck Rewrite { get; }

    public SqlLoadLog Log { get; }

    public LoadActions Actions { get; }

    public SqlDialect Dialect => Database.Dialect;

    public RunContext Context => Session.Context;

    public void RefuseTheImpossible()
    {
        if (Database.IsReadOnly)
        {
            throw SqlErrors.StoresNoTables(
                $"{Database.Endpoint}", isServerless: Database.Engine == SqlEngine.ServerlessPool);
        }

        string name = Table.Name;
        if (name.Length > SqlText.MaxNameLength
            || name.StartsWith('#')
            || name.AsSpan().ContainsAny(Dialect.BarredInNames))
        {
            throw SqlErrors.ImpossibleName(name, Dialect.Title);
        }
    }

    public void CreateTable(TableName table, IReadOnlyList<SqlColumn> columns, TableLayout layout)
    {
        foreach (string statement in Dialect.CreateTable(table, columns, layout))
        {
            Session.Execute(statement);
        }
    }

    /// <param name="grants">They come from <see cref="SqlCatalog.CopyGrants"/>.</param>
    public void Grant(List<string> grants)
    {
        try
        {
            grants.ForEach(Session.Execute);
        }
        catch (SqlFailure failure) when (!failure.IsTransient)
        {
            throw SqlErrors.GrantsRefused(Request, Dialect.GrantAdvice, failure);
        }
    }

    public void Dispose()
    {
        Workspace.Dispose();
        Session.Dispose();
    }
}

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This class sees to it that a table which is loaded with its own rows is still as it was read.</summary>
internal sealed class RewriteCheck(LoadScope scope)
{
    private bool _isOver;

    /// <summary>In a transaction, it keeps other writers out from then on, where the engine has a way.</summary>
    public bool FindsChange()
    {
        if (_isOver || scope.Request is not { IsRewrite: true, Watch: { } watch })
        {
            return false;
        }

        SqlSession session = scope.Session;
        SqlState[] states = [.. watch.States<SqlState>(hadTable: scope.Catalog.Exists(scope.Table))];
        if (!Array.TrueForAll(states, state => state.HasSameDefinition(session)))
        {
            return true;
        }

        if (states.Length > 0 && session.InTransaction && scope.Dialect.KeepWritersOut(scope.Table) is { } statement)
        {
            session.Execute(statement);
        }

        return !Array.TrueForAll(states, state => state.HasSameRows(session));
    }

    public void RequireNoChange()
    {
        if (FindsChange())
        {
            throw WarehouseErrors.ChangedSinceRead(scope.Request.Table);
        }
    }

    /// <summary>
    /// It comes before the load changes the table outside a transaction, since a later look would find that very
    /// change.
    /// </summary>
    public void RequireNoChangeForLastTime()
    {
        RequireNoChange();
        _isOver = true;
    }
}

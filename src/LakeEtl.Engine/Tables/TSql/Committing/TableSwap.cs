namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class replaces a table of a dedicated pool by two renames, between which its name is free. The old table waits
/// under a name that follows from its own, so that the next load finds it if this one is killed there.
/// </summary>
internal sealed class TableSwap(LoadScope scope)
{
    private readonly TableName _old =
        scope.Table with { Name = $"lakeetl_old_{SqlText.Digest(scope.Table.Name, 8).ToLowerInvariant()}" };

    /// <summary>Both renames go in one batch, so that the gap is short.</summary>
    public string Statement(TableName replacement) =>
        $"{DedicatedDialect.Rename(scope.Table, _old)};\n{DedicatedDialect.Rename(replacement, scope.Table)}";

    public void DropOld() => scope.Session.Execute(new WorkObject(WorkKind.Table, _old).DropStatement);

    public bool RestoreIfMissing()
    {
        bool isMissing = scope.Catalog.Exists(_old) && !scope.Catalog.Exists(scope.Table);
        if (isMissing)
        {
            scope.Session.Execute(DedicatedDialect.Rename(_old, scope.Table));
        }

        return isMissing;
    }

    /// <summary>It puts the old table back after a swap, and is safe to repeat.</summary>
    public void Reverse()
    {
        if (scope.Catalog.Exists(_old) && scope.Catalog.Exists(scope.Table))
        {
            scope.Session.Execute(
                DedicatedDialect.Rename(scope.Table, scope.Workspace.Reserve(WorkKind.Table, "aside")));
        }

        RestoreIfMissing();
    }

    /// <summary>It finishes what a killed swap left.</summary>
    public void Recover()
    {
        // An engine that can replace a table in a transaction never swaps one.
        string age = $"SELECT DATEDIFF(minute, modify_date, GETDATE()) FROM sys.tables WHERE object_id = {SqlText.ObjectId(_old)}";
        if (scope.Dialect.DefinesInTransaction || scope.Session.Query(age) is not [SqlRow old])
        {
            return;
        }

        if (RestoreIfMissing())
        {
            scope.Session.Perform(() => scope.Context.Warn(
                $"An interrupted -SchemaChange Recreate had left {scope.Request.Table} under the name {_old.Name}. "
                + "It has its own name again."));
        }
        else if (old.Number(0) > Leftovers.Age.TotalMinutes && scope.Catalog.Exists(scope.Table))
        {
            DropOld();
        }
    }
}

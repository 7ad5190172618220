namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// A dedicated pool changes no definition in a transaction, caps a transaction's size, and shows readers uncommitted
/// rows. So where nothing else must change with the rows, a finished table takes the target's place in one statement.
/// </summary>
internal sealed class DedicatedCommit(LoadScope scope, StagedRows rows, ILoadChecks checks)
    : SqlCommit(scope, rows, checks)
{
    private const string Switch = "SWITCH";

    private readonly TableSwap _swap = new(scope);
    private bool _isSwapped;
    private bool _lostRace;

    private bool NeedsTransaction =>
        Request.IsLogged || Scope.Actions.NeedTransaction || (Request.EmptiesTable && Scope.Log.HasEntries());

    public override LoadSkip? Apply()
    {
        LoadSkip? skip;
        try
        {
            skip = base.Apply();
        }
        catch (Exception error) when ((error as LakeException)?.Id != SqlErrors.CommitOutcomeUnknown)
        {
            Finish(Undo);
            throw;
        }

        Finish(skip is null ? DropReplaced : Undo);
        if (skip is null)
        {
            Scope.Actions.RunAfterOutside();
            Finish(MarkTableOfPostActions);
        }

        return skip;
    }

    protected override LoadSkip? Attempt()
    {
        _lostRace = false;
        if (Request.PreActions.Count > 0)
        {
            Scope.Rewrite.RequireNoChangeForLastTime();
        }

        Scope.Actions.RunBeforeOutside(all: Recreates);
        SqlTable? table = Scope.Catalog.Describe(Table);
        if (_isSwapped || (Rows.Table is null && table is null))
        {
            return Transact(_ => { });
        }

        if (table is null)
        {
            return CreateByRename();
        }

        // The transaction asks the log first, and then whether the table may exist.
        if (!OwnsTable && Request.NeedsNewTable)
        {
            return Transact(_ => throw SqlErrors.Changed(Request, "it was created and dropped"));
        }

        Scope.Guard.Check(Scope.Guard.Inspect(table), Rows);
        if (Recreates && !OwnsTable)
        {
            return Replace();
        }

        var change = TableChange.Plan(Request, table, Rows);
        RequireStillNull(change);
        Evolve(change);
        return Request is { RemovesOldRows: true, Where: null } && TrySwitch(change)
            ? null
            : Transact(_ => Write(change));
    }

    protected override void Evolve(TableChange change)
    {
        SqlColumn? large = change.Added.Concat(change.Widened).FirstOrDefault(column => column.Type.IsMax);
        if (large is not null && DedicatedLayout.Read(Session, Table).Layout.Index == TableIndex.ClusteredColumnstore)
        {
            throw ColumnErrors.OutgrowsColumnstore(Request.Table, large);
        }

        if (change.Added.Count + change.Widened.Count > 0)
        {
            Scope.Rewrite.RequireNoChangeForLastTime();
        }

        base.Evolve(change);
    }

    /// <summary>TRUNCATE can't be part of a transaction here.</summary>
    protected override void Empty() => Session.Execute($"DELETE FROM {SqlText.Table(Table)}");

    protected override bool LostRace(SqlFailure failure) => _lostRace || base.LostRace(failure);

    private LoadSkip? CreateByRename()
    {
        Scope.Rewrite.RequireNoChangeForLastTime();
        RequireNewTable();
        ForgetDroppedTable();
        bool needsTransaction = NeedsTransaction;
        TableName built = BuildBeside(Rows.Targets, NewLayout, needsTransaction ? null : Rows);
        PutInPlace(built, DedicatedDialect.Rename(built, Table));
        OwnsTable = needsTransaction;
        var change = new TableChange(Rows, [], [], Rows.Targets);
        return needsTransaction ? Transact(table => Write(change, tableExists: table is not null)) : null;
    }

    private LoadSkip? Replace()
    {
        ForgetDroppedTable();
        TableName built = BuildBeside(Rows.Targets, NewLayout, Rows);
        Scope.Grant(Scope.Catalog.CopyGrants(Table, built, Rows.Targets));
        bool needsTransaction = NeedsTransaction;
        CountReplaced();
        _swap.DropOld();
        Scope.Rewrite.RequireNoChangeForLastTime();
        PutInPlace(built, _swap.Statement(built));
        _isSwapped = true;
        return needsTransaction ? Transact(_ => { }) : null;
    }

    // Under the log's lock a missing table can't have new entries, since no load can commit one without the table.
    private void ForgetDroppedTable()
    {
        if (Scope.Log.HasEntries())
        {
            ChangeLog(() =>
            {
                if (Scope.Log.IsOfDroppedTable(Scope.Catalog.Exists(Table)))
                {
                    Scope.Log.Forget(loadsToo: true);
                }
            });
        }
    }

    // Post-actions that ran after the commit may have made the table again.
    private void MarkTableOfPostActions()
    {
        if (Request.PostActions.Count > 0 && Scope.Log.Exists() && Scope.Log.IsOfAnotherTable())
        {
            ChangeLog(() => Scope.Log.MarkTable(Request));
        }
    }

    private void ChangeLog(Action change) => Session.Transact(() =>
    {
        Scope.Log.Lock();
        change();
        Session.Commit();
        return true;
    });

    private void PutInPlace(TableName built, string statement)
    {
        long id = Scope.Catalog.IdOf(built);
        try
        {
            Session.Execute(statement);
        }
        catch (SqlFailure)
        {
            // Once the built table is dropped, a rename that is still on its way can only fail.
            long found = 0;
            bool isInPlace = FindOut(() =>
            {
                Session.Execute(new WorkObject(WorkKind.Table, built).DropStatement);
                _swap.RestoreIfMissing();
                found = Scope.Catalog.IdOf(Table);
                return found == id;
            });
            if (!isInPlace)
            {
                _lostRace = found != 0 && !Recreates;
                throw;
            }
        }
    }

    private bool TrySwitch(TableChange change)
    {
        bool hasServerValues = change.Columns.Any(column =>
            column.IsIdentity || (column.Fill != ColumnFill.Nobody && !change.Rows.Targets.Contains(column)));
        bool maySwitch = Rows.Count > 0 && !hasServerValues && Scope.Guard.AllowsTruncate && !IsRefused(Switch);
        if (!maySwitch || NeedsTransaction || DedicatedLayout.Read(Session, Table) is not { IsPlain: true } found)
        {
            return false;
        }

        TableName twin = BuildBeside(change.Columns, found.Layout, change.Rows);
        CountReplaced();
        Scope.Rewrite.RequireNoChange();
        return TryShortcut(Switch, () =>
        {
            try
            {
                Session.Execute(
                    $"ALTER TABLE {SqlText.Table(twin)} SWITCH TO {SqlText.Table(Table)} WITH (TRUNCATE_TARGET = ON)");
            }
            catch (SqlFailure)
            {
                // A second switch of the same twin would empty the table, so the next attempt builds a new one.
                if (!FindOut(() => Session.Count($"SELECT COUNT_BIG(*) FROM {SqlText.Table(twin)}") == 0))
                {
                    throw;
                }
            }
        });
    }

    private void DropReplaced()
    {
        if (_isSwapped)
        {
            _swap.DropOld();
        }
    }

    private void Undo()
    {
        if (_isSwapped)
        {
            _swap.Reverse();
        }
        else if (Recreates)
        {
            _swap.RestoreIfMissing();
        }

        // Another load may have filled the new table in the meantime.
        if (OwnsTable && Scope.Catalog.Exists(Table))
        {
            Session.Execute($"IF NOT EXISTS (SELECT * FROM {SqlText.Table(Table)}) DROP TABLE {SqlText.Table(Table)}");
        }
    }

    private void Finish(Action step) =>
        Scope.Workspace.Clean($"Tidying up around {Request.Table} failed.", () => Session.Retry(step));
}

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>A reach is the most that some pre-actions may change.</summary>
internal enum ActionReach
{
    Nothing,
    Rows,

    /// <summary>They call a procedure.</summary>
    Unknown,
    Definitions,
}

/// <summary>
/// -PreAction and -PostAction are part of the load's transaction, so a failed load undoes them. A dedicated
/// pool allows only row changes there, so other actions run once, on their own, before or after it.
/// </summary>
internal sealed class LoadActions(SqlSession session, ChangeRequest request, bool definesInTransaction)
{
    private readonly Group _before = new(request.PreActions, definesInTransaction);
    private readonly Group _after = new(request.PostActions, definesInTransaction);
    private Group? _running;

    /// <summary>True if the table may be another one, or none, after the pre-actions.</summary>
    public bool MayRedefine => _before.Scripts.Exists(script => script.MayRedefine);

    public bool NeedTransaction => _before.IsInside || _after.IsInside;

    /// <summary>It says what the pre-actions may yet change, since they have been neither run nor tried.</summary>
    public ActionReach PendingReach => _before switch
    {
        { HasRun: true } or { Scripts: [] } => ActionReach.Nothing,
        { IsInside: true } when !definesInTransaction => ActionReach.Rows,
        _ when MayRedefine => ActionReach.Definitions,
        _ when _before.Scripts.Exists(script => script.CallsProcedure) => ActionReach.Unknown,
        _ => ActionReach.Rows,
    };

    /// <summary>A COMMIT would make half of the load final, and nothing could take that back.</summary>
    public void RefuseCommit()
    {
        if (new[] { _before, _after }.Any(group => group.IsInside && group.Whole.CommitsCallersTransaction))
        {
            throw SqlErrors.ActionCommits(request);
        }
    }

    public void RunFirstInside() => RunInside(_before);

    public void RunLastInside() => RunInside(_after);

    /// <param name="all">True to run even those that could have been part of a transaction.</param>
    public void RunBeforeOutside(bool all = false)
    {
        _before.IsOutside |= all;
        RunOutside(_before);
    }

    /// <inheritdoc cref="RunBeforeOutside"/>
    public void RunAfterOutside(bool all = false)
    {
        _after.IsOutside |= all;
        try
        {
            RunOutside(_after);
        }
        catch (LakeException failure)
        {
            throw SqlErrors.PostActionFailed(request, failure);
        }
    }

    /// <summary>
    /// It is called once a pool has refused an action in a transaction. It returns false if none was running.
    /// </summary>
    public bool MoveOutside()
    {
        if (_running is not { IsOutside: false })
        {
            return false;
        }

        _running.IsOutside = true;
        return true;
    }

    private void RunInside(Group group)
    {
        if (!group.IsInside)
        {
            return;
        }

        // One action may begin a transaction for the next to commit, but none may run once ours has ended.
        long? open = null;
        _running = group;
        foreach (string statement in group.Statements.TakeWhile(_ => open != 0))
        {
            session.Execute(statement);
            open = CountTransactions(group);
        }

        _running = null;
        if (open is not (null or 1))
        {
            throw SqlErrors.ActionEndedTransaction(request);
        }
    }

    private void RunOutside(Group group)
    {
        if (!group.IsOutside || group.Statements.Count == 0)
        {
            return;
        }

        session.Retry(session.Open);
        try
        {
            for (; group.Statements.Count > 0; group.Statements.RemoveAt(0))
            {
                session.Execute(group.Statements[0]);
            }

            if (CountTransactions(group) > 0)
            {
                session.Close();
                throw SqlErrors.ActionLeftTransactionOpen();
            }
        }
        catch (SqlFailure failure) when (failure.IsTransient && group == _before)
        {
            // The action may have run, so nothing further up may try it again.
            throw failure.Id.With(failure.Message);
        }
    }

    private long? CountTransactions(Group group)
    {
        long? open = session.QueryOutcome("SELECT @@TRANCOUNT")?.Number(0);
        group.HasRun = open is not null;
        return open;
    }

    private sealed class Group
    {
        public Group(IReadOnlyList<string> statements, bool definesInTransaction)
        {
            Statements = [.. statements];
            Scripts = Statements.ConvertAll(statement => new SqlScript(statement));
            Whole = new SqlScript(string.Join('\n', statements));
            IsOutside = !definesInTransaction && Whole.NeedsAutocommit;
        }

        /// <summary>Statements that ran outside a transaction are taken off.</summary>
        public List<string> Statements { get; }

        public List<SqlScript> Scripts { get; }

        public SqlScript Whole { get; }

        public bool IsOutside { get; set; }

        public bool HasRun { get; set; }

        public bool IsInside => !IsOutside && Statements.Count > 0;
    }
}

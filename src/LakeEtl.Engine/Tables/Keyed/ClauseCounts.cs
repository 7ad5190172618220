namespace LakeEtl.Engine.Tables;

/// <summary>Adds up the rows that the clauses of a change take.</summary>
public sealed class ClauseCounts
{
    private long _inserted;
    private long _updated;
    private long _deleted;

    /// <summary>How many old rows were taken because their key didn't come.</summary>
    public long Missing { get; private set; }

    public RowCounts Total => new(_inserted, _updated, _deleted);

    public void Add(Clause clause, long rows)
    {
        _inserted += clause.Action is InsertRow ? rows : 0;
        _updated += clause.Action is UpdateRow ? rows : 0;
        _deleted += clause.Action is DeleteRow ? rows : 0;
        Missing += clause.Case == RowCase.MissingFromSource ? rows : 0;
    }
}

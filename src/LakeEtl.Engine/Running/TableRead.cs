namespace LakeEtl.Engine.Running;

/// <summary>What a table was like at one moment, as far as its kind can tell.</summary>
public abstract record TableState
{
    /// <summary>The same table now, looked at in the same way.</summary>
    public abstract TableState Again(RunContext context);
}

/// <summary>One read of a table, so that a load can tell that its rows come from its own target.</summary>
/// <param name="table">The same for every name of the table, and every connection to it.</param>
/// <param name="state">From before the first row was read. Null where that would have cost too much.</param>
public sealed class TableRead(string table, TableState? state)
{
    public string Table => table;

    public TableState? State { get; set; } = state;
}

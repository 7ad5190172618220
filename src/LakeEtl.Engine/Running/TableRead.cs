namespace LakeEtl.Engine.Running;

/// <summary>What a table was like at one moment, as far as its kind can tell.</summary>
public abstract record TableState
{
    /// <summary>Whether a look at the table may read its rows.</summary>
    public virtual bool TakesScan => true;

    /// <summary>The same table now, looked at in the same way.</summary>
    public abstract TableState Again(RunContext context);

    /// <summary>Whether the table is still like this.</summary>
    public virtual bool IsCurrent(RunContext context) => this == Again(context);

    /// <summary>The state after one change by the script. It stays if others are seen to have made one too.</summary>
    public virtual TableState AfterOwnChange(RunContext context) => Again(context);
}

/// <summary>One read of a table, so that a load can tell that its rows come from its own target.</summary>
/// <param name="table">The same for every name of the table, and every connection to it.</param>
/// <param name="state">From before the first row was read. Null where that would have cost too much.</param>
public sealed class TableRead(string table, TableState? state)
{
    public string Table => table;

    public TableState? State { get; set; } = state;

    /// <summary>The files that the load log had for these rows, where it has changed since. Otherwise null.</summary>
    public IReadOnlyList<(string Address, string Version)>? Files { get; set; }

    /// <summary>Whether the table was seen to have changed by other hands, so that the state stays as it is.</summary>
    public bool IsOutdated { get; set; }

    /// <summary>How many more of the script's own changes are worth two scans of the table each.</summary>
    public int ChangesToFollow { get; set; }

    /// <summary>The same read, which the script's own changes don't move on.</summary>
    public TableRead Copy() => new(table, State) { Files = Files };
}

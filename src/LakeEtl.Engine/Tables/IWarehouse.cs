namespace LakeEtl.Engine.Tables;

/// <summary>
/// This is a database that holds tables. Any thread may call any member, also while another call or a result is open.
/// </summary>
public interface IWarehouse : ITableStore, IDisposable
{
    WarehouseInfo Info { get; }

    IWarehouse? ITableStore.DryRunSource => this;

    /// <summary>
    /// Reads a table or view. Columns that the request leaves out are named in
    /// <see cref="BatchStream.OmittedColumns"/>.
    /// </summary>
    BatchStream Read(TableName table, ReadRequest request, RunContext context);

    /// <summary>
    /// By name, the figures of those chosen columns for which the database gives the same as their rows would.
    /// </summary>
    IReadOnlyDictionary<string, ColumnSummary> Measure(TableName table, ColumnChoice columns, RunContext context);

    /// <summary>
    /// Runs the statements and gives each result that has columns. Read a result before moving to the next.
    /// </summary>
    IEnumerable<BatchStream> Query(WarehouseQuery query, RunContext context);

    /// <summary>
    /// Gives a table's state, or null. The state sums the values if there are no more rows than given.
    /// </summary>
    TableState? LookAt(TableName table, long mostRows, RunContext context);

    /// <summary>Lets the calls that follow share one opening of a file, which may cost more than they do.</summary>
    IDisposable? KeepOpen(RunContext context) => null;

    /// <summary>Gives the tables and views that the statements read by name.</summary>
    IEnumerable<TableName> TablesIn(WarehouseQuery query);

    /// <summary>True if the statements may write, and name the table or call a procedure.</summary>
    /// <param name="table">Of any store.</param>
    bool MayChange(TableState table, WarehouseQuery query);

    /// <summary>Gives the tables and views of users, with their schemas.</summary>
    IReadOnlyList<TableName> ListTables(RunContext context);

    /// <summary>Gives the tables and views that the pattern means, by schema and name, without LakeEtl's own.</summary>
    IReadOnlyList<TableDescription> Describe(TablePattern pattern, RunContext context);

    /// <summary>Gives the recorded loads of one table or of all, oldest first.</summary>
    IReadOnlyList<LoadRecord> ReadLoads(TableName? table, RunContext context);
}

/// <param name="Name">Tells connections apart, without a secret: a file's path, or <c>server/database</c>.</param>
/// <param name="Engine">Such as <c>Embedded</c> or <c>DedicatedPool</c>.</param>
public sealed record WarehouseInfo(string Name, string Engine)
{
    public string? Server { get; init; }

    public string? Database { get; init; }

    /// <summary>This is an embedded warehouse's file.</summary>
    public string? Path { get; init; }

    public LakePath? StagingPath { get; init; }
}

/// <param name="Parameters">By name, without any <c>@</c> or <c>$</c>: a column of one row each, never nested.</param>
public sealed record WarehouseQuery(string Text, IReadOnlyDictionary<string, Column> Parameters)
{
    /// <summary>No more rows than this will be read. Only a hint.</summary>
    public long? Limit { get; init; }

    /// <summary>
    /// The statements must change nothing. One that would is refused with
    /// <see cref="WarehouseErrors.WriteUnderWhatIf"/>.
    /// </summary>
    public bool IsReadOnly { get; init; }

    /// <summary>True if the table's name stands anywhere in the text, however its quotes are escaped there.</summary>
    internal bool Mentions(TableName table) =>
        table.Name.Split('"', ']', '\'').All(part => Text.Contains(part, StringComparison.OrdinalIgnoreCase));
}

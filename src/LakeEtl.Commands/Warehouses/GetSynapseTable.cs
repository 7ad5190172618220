using LakeEtl.Engine.Tables;

namespace LakeEtl.Commands.Warehouses;

[Cmdlet(VerbsCommon.Get, "SynapseTable")]
[OutputType(typeof(SynapseTable))]
public sealed class GetSynapseTable : LakeCmdlet
{
    [Parameter(Position = 0)]
    [ValidateNotNullOrEmpty]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(TableNameCompleter))]
    public string[] Table { get; set; } = ["*"];

    [Parameter]
    [ValidateNotNull]
    public object? Pool { get; set; }

    protected override void End()
    {
        IWarehouse warehouse = PoolList.Resolve(Pool);
        var written = new HashSet<TableName>();
        foreach (TablePattern pattern in Table.Select(text => new TablePattern(TableName.Parse(text))))
        {
            IReadOnlyList<TableDescription> tables = warehouse.Describe(pattern, Run);
            if (tables.Count == 0 && !pattern.HasWildcards)
            {
                ReportMissing(WarehouseErrors.NoTable(pattern.Name, warehouse.ListTables(Run)));
            }

            foreach (TableDescription table in tables)
            {
                TableName name = table.Name with { Database = pattern.Name.Database };
                if (written.Add(name))
                {
                    WriteObject(ToOutput(name, table));
                }
            }
        }
    }

    private static SynapseTable ToOutput(TableName name, TableDescription table) => new()
    {
        Schema = name.Schema!,
        Name = name.Name,
        FullName = name.ToString(),
        Kind = table.IsView ? "View" : "Table",
        Columns =
        [
            .. table.Columns.Select(column => new SynapseColumn
            {
                Name = column.Name,
                Type = column.Type?.ToString(),
                SqlType = column.SqlType,
                IsNullable = column.IsNullable,
            }),
        ],
    };

    /// <summary>
    /// Ends the command, unless the caller chose an -ErrorAction, as when testing whether the table exists.
    /// </summary>
    private void ReportMissing(LakeException error) =>
        WriteError(IsBound("ErrorAction") ? CommandErrors.ToRecord(error) : throw error);
}

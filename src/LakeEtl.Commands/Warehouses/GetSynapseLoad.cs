using LakeEtl.Engine.Tables;

namespace LakeEtl.Commands.Warehouses;

[Cmdlet(VerbsCommon.Get, "SynapseLoad", DefaultParameterSetName = Loads)]
[OutputType(typeof(SynapseLoad), ParameterSetName = [Loads])]
[OutputType(typeof(SynapseLoadedFile), ParameterSetName = [nameof(File)])]
public sealed class GetSynapseLoad : LakeCmdlet
{
    private const string Loads = "Loads";

    [Parameter(Position = 0, ParameterSetName = Loads)]
    [Parameter(Position = 0, Mandatory = true, ParameterSetName = nameof(File))]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(TableNameCompleter))]
    public string? Table { get; set; }

    [Parameter(Mandatory = true, ParameterSetName = nameof(File))]
    public SwitchParameter File { get; set; }

    [Parameter]
    [ValidateNotNull]
    public object? Pool { get; set; }

    protected override void End()
    {
        IWarehouse warehouse = PoolList.Resolve(Pool);
        TableName? table = Table is null ? null : TableName.Parse(Table);
        IEnumerable<object> entries = File
            ? warehouse
                .ReadLoadedFiles(table!, Run)
                .Select(file =>
                    new SynapseLoadedFile { Path = file.Address, Version = file.Version, LoadId = file.LoadId })
            : warehouse.ReadLoads(table, Run).Select(load => new SynapseLoad
            {
                Table = load.Table,
                LoadId = load.LoadId,
                Mode = load.Mode.ToString(),
                RowsWritten = load.RowsWritten,
                FileCount = load.FileCount,
                LoadedAt = load.LoadedAt,
            });
        foreach (object entry in entries)
        {
            WriteObject(entry);
        }
    }
}

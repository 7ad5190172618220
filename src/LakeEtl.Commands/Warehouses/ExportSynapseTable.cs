using System.Collections;
using LakeEtl.Commands.Lake;
using LakeEtl.Commands.Transforms;
using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Commands.Warehouses;

[Cmdlet(VerbsData.Export, "SynapseTable", SupportsShouldProcess = true)]
[OutputType(typeof(SynapseLoadResult))]
public sealed class ExportSynapseTable : TableLoadCmdlet
{
    [Parameter(Mandatory = true, Position = 0)]
    [ArgumentCompleter(typeof(TableNameCompleter))]
    public string Table { get; set; } = "";

    [Parameter]
    public SwitchParameter AllowHiddenRows { get; set; }

    [Parameter]
    public LoadMethod LoadMethod { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    public object? StagingPath { get; set; }

    [Parameter]
    public StagingCredential StagingCredential { get; set; }

    [Parameter]
    public TableType TableType { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? DataSource { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? FileFormat { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Location { get; set; }

    [Parameter]
    public TableDistribution? Distribution { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] DistributionColumn { get; set; } = [];

    [Parameter]
    public TableIndex? Index { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] IndexColumn { get; set; } = [];

    [Parameter]
    public IDictionary? ColumnType { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string[] PreAction { get; set; } = [];

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string[] PostAction { get; set; } = [];

    [Parameter]
    [ValidateNotNull]
    public object? Pool { get; set; }

    private protected override Destination FindDestination(PathResolver resolver)
    {
        IWarehouse warehouse = PoolList.Resolve(Pool);
        var columnTypes = new Dictionary<string, string>(ColumnNames.Comparer);
        foreach ((string name, object? type) in Arguments.Entries(ColumnType))
        {
            columnTypes[name] = Arguments.ToText(type);
        }

        TableName table = TableName.Parse(Table);
        var options = new SynapseOptions
        {
            AllowHiddenRows = AllowHiddenRows,
            Method = LoadMethod,

            // The embedded warehouse stages nothing, so a script for a server runs on it without a storage account.
            StagingPath = StagingPath is null || warehouse.Info.Path is not null ? null : resolver.Literal(StagingPath),
            StagingCredential = StagingCredential,
            TableType = TableType,
            DataSource = DataSource,
            FileFormat = FileFormat,
            Location = Location,
            ResolveAddress = resolver.Literal,
            Distribution = Distribution ?? (DistributionColumn.Length > 0 ? TableDistribution.Hash : null),
            DistributionColumns = DistributionColumn,
            Index = Index ?? (IndexColumn.Length > 0 ? TableIndex.Clustered : null),
            IndexColumns = IndexColumn,
        };
        var request = new LoadRequest(table, null!)
        {
            Synapse = options,
            ColumnTypes = columnTypes,
            PreActions = PreAction,
            PostActions = PostAction,
        };
        return new Destination(warehouse, request, table.ToString(), $"{table} in {warehouse.Info.Name}");
    }
}

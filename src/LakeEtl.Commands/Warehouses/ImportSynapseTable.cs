using System.Collections;
using LakeEtl.Commands.Rows;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Commands.Warehouses;

[Cmdlet(VerbsData.Import, "SynapseTable", DefaultParameterSetName = nameof(Table))]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class ImportSynapseTable : ImportCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ParameterSetName = nameof(Table))]
    [ArgumentCompleter(typeof(TableNameCompleter))]
    public string? Table { get; set; }

    [Parameter(Mandatory = true, ParameterSetName = nameof(Query))]
    public string? Query { get; set; }

    [Parameter(ParameterSetName = nameof(Query))]
    public IDictionary? Parameter { get; set; }

    [Parameter]
    [ValidateNotNull]
    public object? Pool { get; set; }

    private protected override Frame CreateFrame() => Query is null
        ? new TableFrame(PoolList.Resolve(Pool), TableName.Parse(Table!), First)
        : new WarehouseQueryFrame(
            PoolList.Resolve(Pool), new WarehouseQuery(Query, QueryParameters.From(Parameter, Run)) { Limit = First });
}

using LakeEtl.Commands.Lake;
using LakeEtl.Commands.Transforms;
using LakeEtl.Commands.Warehouses;
using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Delta.Writing;

namespace LakeEtl.Commands.Delta;

[Cmdlet(VerbsData.Export, "LakeDelta", SupportsShouldProcess = true)]
[OutputType(typeof(SynapseLoadResult))]
public sealed class ExportLakeDelta : TableLoadCmdlet
{
    [Parameter(Mandatory = true, Position = 0)]
    [Alias("LiteralPath")]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    public object Path { get; set; } = "";

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] PartitionBy { get; set; } = [];

    [Parameter]
    public SwitchParameter TruncateTime { get; set; }

    private protected override Destination FindDestination(PathResolver resolver)
    {
        LakePath table = resolver.Literal(Path);
        var request = new LoadRequest(TableName.OfPath(table), null!) { TruncatesTime = TruncateTime };
        return new Destination(
            new DeltaStore(table, PartitionBy, Run), request, table.Address, $"the Delta table '{table}'");
    }
}

using System.Collections;
using LakeEtl.Commands.Rows;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Commands.Warehouses;

[Cmdlet(VerbsLifecycle.Invoke, "SynapseQuery", SupportsShouldProcess = true)]
[OutputType(typeof(LakeRow))]
public sealed class InvokeSynapseQuery : FrameCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    public string Query { get; set; } = "";

    [Parameter(Position = 1)]
    public IDictionary? Parameter { get; set; }

    [Parameter]
    [ValidateNotNull]
    public object? Pool { get; set; }

    protected override void Process()
    {
        // The text is not shown, since a statement such as CREATE LOGIN holds a secret.
        IWarehouse warehouse = PoolList.Resolve(Pool);
        if (ShouldProcess(warehouse.Info.Name, "Run a query"))
        {
            var query = new WarehouseQuery(Query, QueryParameters.From(Parameter, Run));
            Run.TablesRead.Clear();
            WarehouseQueryFrame.NoteReads(warehouse, query, Observer, Run);
            PerRunspace.Get<KeptReads>().FollowQuery(warehouse, query, () => WriteResults(warehouse, query), Run);
        }
    }

    private void WriteResults(IWarehouse warehouse, WarehouseQuery query)
    {
        foreach (BatchStream result in warehouse.Query(query, Run))
        {
            WriteRows(result);
        }
    }
}

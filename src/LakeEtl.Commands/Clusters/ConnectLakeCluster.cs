using LakeEtl.Commands.SignIn;
using LakeEtl.Engine.Clusters.Api;

namespace LakeEtl.Commands.Clusters;

[Cmdlet(VerbsCommunications.Connect, "LakeCluster", DefaultParameterSetName = nameof(Name))]
[OutputType(typeof(LakeCluster))]
public sealed class ConnectLakeCluster : EntraSignInCmdlet
{
    [Parameter(Mandatory = true, Position = 0)]
    [Alias("Wo", "Wor", "Work")]
    public string Workspace { get; set; } = "";

    [Parameter(Position = 1, ParameterSetName = nameof(Name))]
    [ValidateNotNullOrEmpty]
    public string? Name { get; set; }

    [Parameter(Mandatory = true, ParameterSetName = nameof(WarehouseId))]
    public string? WarehouseId { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    protected override void End()
    {
        if (PassThru && (Name ?? WarehouseId) is null)
        {
            throw CommandErrors.InvalidArgument.With(
                "-PassThru returns a warehouse, so it needs -Name or -WarehouseId.");
        }

        var workspace = new DatabricksWorkspace(
            DatabricksWorkspace.AddressOf(Workspace), SignInFor(DatabricksWorkspace.EntraScope));
        Cluster? cluster = WarehouseId is not null ? Cluster.WithId(workspace, WarehouseId, Run)
            : Name is not null ? Cluster.Named(workspace, Name, Run)
            : null;
        if (cluster is null)
        {
            Run.Verbose($"{workspace.Address} has {Cluster.List(workspace, Run).Count} SQL warehouses.");
        }

        ClusterConnection.Current.Set(workspace, cluster);
        if (PassThru)
        {
            WriteObject(ClusterConnection.ToObject(cluster!));
        }
    }
}

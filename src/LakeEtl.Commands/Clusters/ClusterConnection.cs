using System.Globalization;
using LakeEtl.Engine.Clusters;
using LakeEtl.Engine.Clusters.Api;

namespace LakeEtl.Commands.Clusters;

/// <summary>A runspace's workspace, and the warehouse that was named when it was connected.</summary>
internal sealed class ClusterConnection
{
    private DatabricksWorkspace? _workspace;
    private Cluster? _default;

    public static ClusterConnection Current => PerRunspace.Get<ClusterConnection>();

    public DatabricksWorkspace Workspace =>
        _workspace
        ?? throw ClusterErrors.ClusterNotConnected.With(
            "No Databricks workspace is connected. Run Connect-LakeCluster first.");

    public static LakeCluster ToObject(Cluster cluster) => new(cluster)
    {
        Name = cluster.Info.Name,
        State = CultureInfo.InvariantCulture.TextInfo.ToTitleCase((cluster.Info.State ?? "").ToLowerInvariant()),
        Size = cluster.Info.ClusterSize ?? "",
        AutoStopMinutes = cluster.Info.AutoStopMins,
        WarehouseId = cluster.Info.Id,
        Workspace = cluster.Workspace.Address,
    };

    public void Set(DatabricksWorkspace workspace, Cluster? cluster) => (_workspace, _default) = (workspace, cluster);

    /// <param name="cluster">A warehouse object, a name, or null for the connected warehouse.</param>
    public Cluster Resolve(object? cluster, RunContext context) => Arguments.Unwrap(cluster) switch
    {
        LakeCluster known => (Cluster)known.EngineCluster,
        string name => Cluster.Named(Workspace, name, context),
        null =>
            _default
            ?? throw ClusterErrors.ClusterNotConnected.With(
                $"No SQL warehouse of {Workspace.Address} is connected. Give its name."),
        _ => throw CommandErrors.InvalidArgument.With(
            "A cluster is given by its name, or as the object that Connect-LakeCluster -PassThru or "
            + "Get-LakeCluster returns."),
    };
}

using LakeEtl.Engine.Clusters.Api;

namespace LakeEtl.Commands.Clusters;

[Cmdlet(VerbsLifecycle.Stop, "LakeCluster", SupportsShouldProcess = true)]
[OutputType(typeof(LakeCluster))]
public sealed class StopLakeCluster : ClusterStateCmdlet
{
    private protected override string Describe(Cluster cluster) =>
        "Stop the SQL warehouse, and everybody's statements on it";

    private protected override Cluster Change(Cluster cluster) =>
        NoWait ? cluster.Stop(Run) : cluster.Stop(Run).WaitUntilStopped(Run);
}

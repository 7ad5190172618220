using LakeEtl.Engine.Clusters.Api;

namespace LakeEtl.Commands.Clusters;

[Cmdlet(VerbsLifecycle.Start, "LakeCluster", SupportsShouldProcess = true)]
[OutputType(typeof(LakeCluster))]
public sealed class StartLakeCluster : ClusterStateCmdlet
{
    internal static string DescribeCost(string? size, int autoStopMinutes) =>
        $"a {size} SQL warehouse, which costs money until "
        + $"{(autoStopMinutes == 0 ? "you stop it" : $"it has been idle for {autoStopMinutes} minutes")}";

    private protected override string Describe(Cluster cluster) =>
        $"Start {DescribeCost(cluster.Info.ClusterSize, cluster.Info.AutoStopMins)}";

    private protected override Cluster Change(Cluster cluster) =>
        NoWait ? cluster.Start(Run) : cluster.Start(Run).WaitUntilRunning(Run);
}

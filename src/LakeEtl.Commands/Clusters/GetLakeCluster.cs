using LakeEtl.Engine.Clusters.Api;

namespace LakeEtl.Commands.Clusters;

[Cmdlet(VerbsCommon.Get, "LakeCluster")]
[OutputType(typeof(LakeCluster))]
public sealed class GetLakeCluster : LakeCmdlet
{
    [Parameter(Position = 0)]
    [ValidateNotNullOrEmpty]
    [SupportsWildcards]
    public string Name { get; set; } = "*";

    protected override void End()
    {
        DatabricksWorkspace workspace = ClusterConnection.Current.Workspace;
        NamePattern pattern = Arguments.ToPattern(Name);
        IEnumerable<Cluster> found = pattern.Wildcard is null
            ? [Cluster.Named(workspace, Name, Run)]
            : Cluster
                .List(workspace, Run)
                .Where(cluster => cluster.Info.Name == Name || pattern.Matches(cluster.Info.Name));
        WriteObject(found.Select(ClusterConnection.ToObject), enumerateCollection: true);
    }
}

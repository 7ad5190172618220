using LakeEtl.Engine.Clusters.Api;

namespace LakeEtl.Commands.Clusters;

public abstract class ClusterStateCmdlet : LakeCmdlet
{
    [Parameter(Position = 0, ValueFromPipeline = true)]
    [Alias("Cluster")]
    [ValidateNotNullOrEmpty]
    public object? Name { get; set; }

    [Parameter]
    public SwitchParameter NoWait { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected abstract string Describe(Cluster cluster);

    private protected abstract Cluster Change(Cluster cluster);

    protected sealed override void Process()
    {
        Cluster cluster = ClusterConnection.Current.Resolve(Name, Run);
        if (ShouldProcess(cluster.ToString(), Describe(cluster)))
        {
            Cluster changed = Change(cluster);
            if (PassThru)
            {
                WriteObject(ClusterConnection.ToObject(changed));
            }
        }
    }
}

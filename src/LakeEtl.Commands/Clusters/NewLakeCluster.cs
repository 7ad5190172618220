using LakeEtl.Engine.Clusters.Api;

namespace LakeEtl.Commands.Clusters;

[Cmdlet(VerbsCommon.New, "LakeCluster", SupportsShouldProcess = true)]
[OutputType(typeof(LakeCluster))]
public sealed class NewLakeCluster : LakeCmdlet
{
    private const int ShortestAutoStop = 10;

    [Parameter(Mandatory = true, Position = 0)]
    [ValidateLength(1, 99)]
    public string Name { get; set; } = "";

    [Parameter]
    [ValidateSet(
        "2X-Small", "X-Small", "Small", "Medium", "Large", "X-Large", "2X-Large", "3X-Large", "4X-Large", "5X-Large")]
    public string Size { get; set; } = "2X-Small";

    [Parameter]
    [ValidateRange(0, int.MaxValue)]
    public int AutoStopMinutes { get; set; } = ShortestAutoStop;

    [Parameter]
    public SwitchParameter Serverless { get; set; }

    [Parameter]
    public SwitchParameter NoWait { get; set; }

    protected override void End()
    {
        if (AutoStopMinutes is > 0 and < ShortestAutoStop)
        {
            throw CommandErrors.InvalidArgument.With(
                $"-AutoStopMinutes is {ShortestAutoStop} or more, or 0 for a warehouse that never stops by itself.");
        }

        // PowerShell accepts any letter case; the workspace doesn't.
        string size = string.Join(
            '-',
            Size
                .Split('-')
                .Select(
                    word => word.Length <= 2
                        ? word.ToUpperInvariant()
                        : $"{char.ToUpperInvariant(word[0])}{word[1..].ToLowerInvariant()}"));
        DatabricksWorkspace workspace = ClusterConnection.Current.Workspace;
        if (ShouldProcess(
            $"{Name} in {workspace.Address}",
            $"Create and start {StartLakeCluster.DescribeCost(size, AutoStopMinutes)}"))
        {
            var cluster = Cluster.Create(workspace, Name, size, AutoStopMinutes, Serverless, Run);
            WriteObject(ClusterConnection.ToObject(NoWait ? cluster : cluster.WaitUntilRunning(Run)));
        }
    }
}

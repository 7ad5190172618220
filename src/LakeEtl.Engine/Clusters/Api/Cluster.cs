namespace LakeEtl.Engine.Clusters.Api;

/// <summary>A SQL warehouse in a workspace, with what was last heard of it.</summary>
public sealed record Cluster(DatabricksWorkspace Workspace, ClusterInfo Info)
{
    private string Resource => ResourceOf(Info.Id);

    public static IReadOnlyList<Cluster> List(DatabricksWorkspace workspace, RunContext context)
    {
        var clusters = new List<Cluster>();
        string? next = null;
        do
        {
            WarehousePage page = workspace.Call<WarehousePage>(
                HttpMethod.Get,
                next is null ? "warehouses" : $"warehouses?page_token={Uri.EscapeDataString(next)}",
                context);
            clusters.AddRange(
                (page.Warehouses ?? [])
                    .Where(info => info.State is not ("DELETING" or "DELETED"))
                    .Select(info => new Cluster(workspace, info)));
            next = page.NextPageToken;
        }
        while (!string.IsNullOrEmpty(next));
        return clusters;
    }

    public static Cluster WithId(DatabricksWorkspace workspace, string id, RunContext context) =>
        new(
            workspace,
            workspace.Call<ClusterInfo>(
                HttpMethod.Get, ResourceOf(id), context, notFound: () => Missing(workspace, id)));

    /// <summary>The warehouse of exactly this name, or else the only one whose name differs in letter case.</summary>
    public static Cluster Named(DatabricksWorkspace workspace, string name, RunContext context)
    {
        IReadOnlyList<Cluster> all = List(workspace, context);
        Cluster[] alike = [.. all.Where(cluster => cluster.Info.Name.Equals(name, StringComparison.OrdinalIgnoreCase))];
        return Array.Find(alike, cluster => cluster.Info.Name == name || alike.Length == 1)
            ?? throw ClusterErrors.NoSuchName(workspace.Address, name, [.. all.Select(cluster => cluster.Info.Name)]);
    }

    /// <summary>The workspace starts a new warehouse at once.</summary>
    public static Cluster Create(
        DatabricksWorkspace workspace,
        string name,
        string size,
        int autoStopMinutes,
        bool serverless,
        RunContext context)
    {
        if (List(workspace, context).Any(cluster => cluster.Info.Name.Equals(name, StringComparison.OrdinalIgnoreCase)))
        {
            throw ClusterErrors.ClusterExists.With(
                $"{workspace.Address} already has a SQL warehouse '{name}'. "
                + "Use it with Start-LakeCluster, or choose another name.");
        }

        var body = new
        {
            Name = name,
            ClusterSize = size,
            AutoStopMins = autoStopMinutes,
            MinNumClusters = 1,
            MaxNumClusters = 1,
            WarehouseType = "PRO",
            EnableServerlessCompute = serverless,
        };
        return WithId(
            workspace,
            workspace.Call<CreatedWarehouse>(HttpMethod.Post, "warehouses", context, body, isRepeatable: false).Id,
            context);
    }

    public Cluster Start(RunContext context) => Command("start", context);

    public Cluster Stop(RunContext context) => Command("stop", context);

    public void Remove(RunContext context) =>
        Workspace.Call<object>(HttpMethod.Delete, Resource, context, notFound: () => Missing(Workspace, Info.Id));

    public Cluster WaitUntilRunning(RunContext context)
    {
        Cluster settled = WaitWhile(state => state is "STARTING" or "STOPPING", context);
        string reason = settled.Info.Health?.Summary?.TrimEnd('.') ?? $"its state is {settled.Info.State}";
        return settled.Info.State == "RUNNING" ? settled : throw ClusterErrors.DidNotStart(Info.Name, reason);
    }

    /// <summary>A dry run calls this, since any statement would start a stopped warehouse.</summary>
    public void RequireStarted(RunContext context)
    {
        if (WithId(Workspace, Info.Id, context).Info.State is not ("RUNNING" or "STARTING"))
        {
            throw ClusterErrors.StoppedInDryRun(Info.Name);
        }
    }

    public Cluster WaitUntilStopped(RunContext context) => WaitWhile(state => state is "STOPPING", context);

    public override string ToString() => $"{Info.Name} in {Workspace.Address}";

    private static string ResourceOf(string id) => id.Length > 0 && id.All(char.IsAsciiLetterOrDigit)
        ? $"warehouses/{id}"
        : throw ClusterErrors.ClusterNotFound.With(
            $"'{id}' is not a warehouse id. "
            + "The id is the last part of the warehouse's HTTP path, such as 1234567890abcdef.");

    private static LakeException Missing(DatabricksWorkspace workspace, string id) =>
        ClusterErrors.ClusterNotFound.With(
            $"{workspace.Address} has no SQL warehouse with the id '{id}'. Get-LakeCluster lists those that it has.");

    private Cluster Command(string verb, RunContext context)
    {
        Workspace.Call<object>(
            HttpMethod.Post, $"{Resource}/{verb}", context, new { }, notFound: () => Missing(Workspace, Info.Id));
        return WithId(Workspace, Info.Id, context);
    }

    private Cluster WaitWhile(Func<string?, bool> isPassing, RunContext context) => Transport.Poll(
        this,
        () =>
        {
            context.Progress($"SQL warehouse '{Info.Name}'", "Waiting for the workspace");
            return WithId(Workspace, Info.Id, context);
        },
        cluster => !isPassing(cluster.Info.State),
        context);
}

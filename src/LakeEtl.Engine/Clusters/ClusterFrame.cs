using System.Collections.Concurrent;
using LakeEtl.Engine.Clusters.Api;
using LakeEtl.Engine.Clusters.Sql;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Tables.TSql;

namespace LakeEtl.Engine.Clusters;

/// <summary>An import that a cluster runs, and with it as many of the steps after it as Spark can take.</summary>
public sealed class ClusterFrame(Frame import, Cluster cluster) : Frame, IPlanRunner, IRowStager
{
    private Findings? _findings;

    /// <summary>The import of files or of a Delta table.</summary>
    public Frame Import { get; } = import;

    public Cluster Cluster { get; } = cluster;

    public override IReadOnlyList<Frame> Inputs => [Import];

    public override IPlanRunner Runner => this;

    public BatchStream? TryOpen(Frame plan, ReadRequest request, RunContext context)
    {
        ClusterPlan? compiled = ClusterPlan.Compile(plan, request, context, out LocalStep? obstacle);
        if (obstacle?.Step == plan)
        {
            context.Warn(
                $"The rows are being downloaded from '{Cluster.Info.Name}', "
                + $"and the rest of the pipeline runs on this machine, because {obstacle.Reason}.");
        }

        if (compiled is not null && request.Condition is { } condition && MaySkipRows(plan))
        {
            compiled = compiled with { Query = SparkFilter.Narrow(compiled.Query, condition) };
        }

        return compiled?.Download(request, context);
    }

    public RemoteRows? TryStage(Frame plan, TextDemand text, bool needsHexBinary, RunContext context) =>
        ClusterRows.For(plan, text, needsHexBinary, context);

    public override string ToString() => $"{Import} on {Cluster.Info.Name}";

    /// <summary>
    /// Finds something out once in a run, which is known by its token. A plan is compiled again for each step that
    /// stays here, and inferring types reads all the files.
    /// </summary>
    internal T Once<T>(string question, Func<T> answer, RunContext context) where T : notnull
    {
        Findings? findings = _findings;
        if (findings is null || !findings.BelongsTo(context))
        {
            _findings = findings = new Findings(new(), context.Cancellation);
        }

        return (T)findings.Answers.GetOrAdd(question, _ => answer());
    }

    protected override BatchStream OpenCore(ReadRequest request, RunContext context) =>
        throw new InvalidOperationException("An import with a cluster always runs there.");

    /// <summary>
    /// Spark would not check a conversion in a row that it drops, nor keep a query's order under a filter.
    /// </summary>
    private bool MaySkipRows(Frame plan) => plan switch
    {
        ConvertFrame => false,
        StepFrame step => MaySkipRows(step.Input),
        _ => plan == this && Import is not FileFrame { Source.Declared.Count: > 0 },
    };

    private sealed record Findings(ConcurrentDictionary<string, object> Answers, CancellationToken Run)
    {
        public bool BelongsTo(RunContext context) => Run.CanBeCanceled && Run == context.Cancellation;
    }
}

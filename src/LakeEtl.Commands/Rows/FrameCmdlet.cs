using LakeEtl.Commands.Effects;
using LakeEtl.Commands.Expressions;
using LakeEtl.Commands.Timing;
using LakeEtl.Commands.Warehouses;
using LakeEtl.Engine.Plans.Expressions;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Commands.Rows;

/// <summary>A cmdlet that reads or writes rows, and so may pass a plan to its neighbour instead.</summary>
public abstract class FrameCmdlet : LakeCmdlet
{
    private FrameCmdlet? _neighbour;
    private bool _wroteFrameForUser;

    /// <summary>
    /// Whether this cmdlet's part of the plan ended up in a user's hands, and so must outlive the pipeline.
    /// </summary>
    private protected bool IsKeptByUser => _wroteFrameForUser || _neighbour?.IsKeptByUser == true;

    private protected override bool IsRead => true;

    /// <summary>
    /// For the cmdlet's rows. Null unless a variable that later script blocks read changed while they arrived.
    /// </summary>
    private protected RowTimeline? Timeline { get; set; }

    /// <summary>The code that ran while the plan's rows or paths arrived.</summary>
    private protected ScriptEffects Upstream { get; set; } = new();

    /// <summary>
    /// Whether the input is the plan of the cmdlet just before, which then also gave <see cref="Timeline"/>.
    /// </summary>
    private protected bool IsFedByNeighbour { get; private set; }

    /// <summary>
    /// Writes the frame itself if the user asked for it or the next command can extend it unseen, and its rows
    /// otherwise.
    /// </summary>
    private protected void WriteFrame(Frame frame, bool asFrame, bool mayPassPlan = true)
    {
        frame.Origin = Observer;
        Run.GivesRowsToScript = true;
        if (asFrame)
        {
            _wroteFrameForUser = true;
            WarnIfNextNeedsRows();
            WriteObject(new LakeFrame(frame));
        }
        else if (mayPassPlan && FindNeighbour() is RowInputCmdlet neighbour)
        {
            _neighbour = neighbour;
            _neighbour.IsFedByNeighbour = true;
            _neighbour.Timeline = Timeline;
            _neighbour.Upstream = Upstream;
            WriteDebug($"Passing the plan on: {frame}");
            WriteObject(new LakeFrame(frame));
        }
        else
        {
            WriteRowsInOrder(frame);
        }
    }

    private protected void WriteRows(BatchStream stream)
    {
        using VariableReplay? replay = Timeline is null ? null : new VariableReplay(Timeline);
        long written = 0;
        TableRead[]? tablesRead = Run.TablesRead.Count == 0 ? null : [.. Run.TablesRead];
        if (tablesRead is not null)
        {
            PerRunspace.Get<KeptReads>().Add(tablesRead);
            EarlyReads.Note(this, tablesRead);
        }

        foreach (LakeRow row in RowMaker.RowsOf(stream))
        {
            replay?.ShowRow(written++);
            row.TablesRead = tablesRead;
            WriteObject(row);
        }
    }

    private void WriteRowsInOrder(Frame frame)
    {
        // Where no code has touched the rows, the later code is of no concern.
        var later = new Lazy<ScriptEffects>(() => PipelineCode.After(this));
        bool hasCode = Upstream.Uses.Count > 0 || !ScriptOrder.CodeOf(ScriptOrder.StepsOf(frame)).IsEmpty;
        var order = new ScriptOrder(hasCode ? later.Value : new()) { Upstream = Upstream, Timeline = Timeline };
        (Frame plan, order) = Turns.Arrange(frame, order);

        bool mayLeaveOut = Timeline is null && order.Company is null;
        Expression? condition = mayLeaveOut ? WhereObjectCondition.After(this, FindNeighbour(), later) : null;
        var request = new ReadRequest { Condition = condition };
        using BatchStream stream = order.OpenChecked(plan, () => plan.Open(request, Run), Run);
        WriteRows(condition is null ? stream : Candidates(stream, condition));
    }

    /// <summary>Leaves out the rows that the Where-Object after this cmdlet would certainly drop.</summary>
    private BatchStream Candidates(BatchStream stream, Expression condition)
    {
        var bound = new BoundCondition(condition, stream.Schema);
        if (!bound.Candidates.IsAlways || bound.Obstacles.Count == 0)
        {
            WriteDebug($"Leaving out rows that fail Where-Object {{ {condition} }}");
        }

        return new BatchStream(stream.Schema, stream.Batches.Select(bound.KeepCandidates));
    }

    private protected void WarnIfNextNeedsRows()
    {
        InvocationInfo? next = MyInvocation.PipelinePosition < MyInvocation.PipelineLength
            ? PipelineInternals.ReceiversOf(this).FirstOrDefault()
            : null;
        if (next?.MyCommand is CmdletInfo { Name: "Measure-Object" or "Export-Csv" or "ConvertTo-Csv" or "ConvertTo-Json" })
        {
            WriteWarning(LakeFrame.AdviceFor(next.MyCommand.Name));
        }
    }

    /// <summary>The next command, if nothing else sees what this one writes.</summary>
    private object? FindNeighbour() =>
        MyInvocation.PipelinePosition < MyInvocation.PipelineLength
            && !IsBound("OutVariable")
            && !IsBound("PipelineVariable")
            ? PipelineInternals.NextCommand(this)
            : null;
}

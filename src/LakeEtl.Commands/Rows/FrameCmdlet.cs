using LakeEtl.Commands.Expressions;
using LakeEtl.Commands.Timing;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Commands.Rows;

/// <summary>A cmdlet that reads or writes rows, and so may pass a plan to its neighbour instead.</summary>
public abstract class FrameCmdlet : LakeCmdlet
{
    private FrameCmdlet? _neighbour;
    private bool _wroteFrameForUser;

    /// <summary>Whether this cmdlet's part of the plan ended up in a user's hands, and so must outlive the pipeline.</summary>
    private protected bool IsKeptByUser => _wroteFrameForUser || _neighbour?.IsKeptByUser == true;

    private protected override bool IsRead => true;

    /// <summary>For the cmdlet's rows. Null unless a variable that later script blocks read changed while they arrived.</summary>
    private protected RowTimeline? Timeline { get; set; }

    /// <summary>Whether the input is the plan of the cmdlet just before, which then also gave <see cref="Timeline"/>.</summary>
    private protected bool IsFedByNeighbour { get; private set; }

    /// <summary>Writes the frame itself if the user asked for it or the next command can extend it unseen, and its rows otherwise.</summary>
    private protected void WriteFrame(Frame frame, bool asFrame)
    {
        frame.Origin = Observer;
        Run.GivesRowsToScript = true;
        if (asFrame)
        {
            _wroteFrameForUser = true;
            WriteObject(new LakeFrame(frame));
        }
        else if (FindNeighbour() is RowInputCmdlet neighbour)
        {
            _neighbour = neighbour;
            _neighbour.IsFedByNeighbour = true;
            _neighbour.Timeline = Timeline;
            WriteDebug($"Passing the plan on: {frame}");
            WriteObject(new LakeFrame(frame));
        }
        else if (Timeline is null && WhereObjectCondition.After(this, FindNeighbour()) is { } condition)
        {
            WriteCandidates(frame, condition);
        }
        else
        {
            using BatchStream stream = frame.Open(ReadRequest.Everything, Run);
            WriteRows(stream);
        }
    }

    private protected void WriteRows(BatchStream stream)
    {
        using VariableReplay? replay = Timeline is null ? null : new VariableReplay(Timeline);
        long written = 0;
        TableRead[]? tablesRead = Run.TablesRead.Count == 0 ? null : [.. Run.TablesRead];
        foreach (LakeRow row in RowMaker.RowsOf(stream))
        {
            replay?.ShowRow(written++);
            row.TablesRead = tablesRead;
            WriteObject(row);
        }
    }

    /// <summary>Leaves out the rows that the Where-Object after this cmdlet would certainly drop.</summary>
    private void WriteCandidates(Frame frame, Expression condition)
    {
        using BatchStream stream = frame.Open(new ReadRequest { Condition = condition }, Run);
        var bound = new BoundCondition(condition, stream.Schema);
        if (!bound.Candidates.IsAlways || bound.Obstacles.Count == 0)
        {
            WriteDebug($"Leaving out rows that fail Where-Object {{ {condition} }}");
        }

        WriteRows(new BatchStream(stream.Schema, stream.Batches.Select(bound.KeepCandidates)));
    }

    /// <summary>The next command, if nothing else sees what this one writes.</summary>
    private object? FindNeighbour() =>
        MyInvocation.PipelinePosition < MyInvocation.PipelineLength && !IsBound("OutVariable") && !IsBound("PipelineVariable")
            ? PipelineInternals.NextCommand(this)
            : null;
}

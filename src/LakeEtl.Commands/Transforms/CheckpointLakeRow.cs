using LakeEtl.Commands.Rows;
using LakeEtl.Commands.Warehouses;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Commands.Transforms;

/// <summary>It is a target to the commands before it, and a read to those after it.</summary>
[Cmdlet(VerbsData.Checkpoint, "LakeRow")]
[OutputType(typeof(LakeFrame))]
public sealed class CheckpointLakeRow : RowInputCmdlet
{
    // Both are open from the moment that the cmdlet is made, since the commands before it begin before it does.
    private readonly OpenTarget _target;
    private readonly TableReadLog _tables = new();
    private TableRead[] _earlierReads = [];

    public CheckpointLakeRow() => _target = new OpenTarget(this) { HoldsRejects = false };

    protected override void Begin() => _earlierReads = [.. EarlyReads.Claim(this, table: null)];

    private protected override void End(Frame input)
    {
        StopFor(_target.Failure ?? EarlyFailures.Claim(this) ?? StarvedFunctions.FindAmongCallers());
        var kept = new CheckpointFrame();
        try
        {
            Run.GivesRowsToScript = true;
            using BatchStream rows = input.Open(ReadRequest.Everything, Run);
            kept.Fill(rows, Run);

            // A script block of the plan may have read something meanwhile.
            StopFor(_target.Failure);
        }
        catch
        {
            kept.Dispose();
            throw;
        }

        TakeOverReads(kept);
        WarnIfNextNeedsRows();
        WriteObject(new LakeFrame(kept, rows: kept));
    }

    protected override void Release()
    {
        if (CommandRuntime is not null)
        {
            // They were this run's, and must not stop the next.
            EarlyFailures.Claim(this);
        }

        _target.Dispose();
        _tables.Dispose();
        base.Release();
    }

    private static void StopFor(string? failure)
    {
        if (failure is not null)
        {
            throw CommandErrors.StoppedBy(failure);
        }
    }

    private void TakeOverReads(CheckpointFrame kept)
    {
        kept.FileReads = [.. _target.Reads];
        kept.TableReads = [.. _earlierReads.Union(_tables.Reads).Union(Run.TablesRead)];
        PerRunspace.Get<KeptReads>().Add(kept.TableReads);
        _target.Dispose();
        _tables.Dispose();

        // That a file was read to its end no longer shows that all its rows reach a later target.
        HashSet<ReadReceipt> reads = [.. kept.FileReads];
        foreach (OpenTarget target in OpenTarget.All())
        {
            target.Forget(reads);
        }
    }
}

namespace LakeEtl.Engine.Plans;

/// <summary>Rows that are followed by a check. If it throws, whoever takes them has not yet seen their end.</summary>
public sealed class CheckedFrame(Frame input, Action check) : Frame
{
    public override IReadOnlyList<Frame> Inputs => [input];

    public override string ToString() => input.ToString();

    protected override BatchStream OpenCore(ReadRequest request, RunContext context)
    {
        BatchStream rows = input.Open(request, context);
        return rows.Derive(rows.Schema, Checked(rows.Batches));
    }

    private IEnumerable<Batch> Checked(IEnumerable<Batch> batches)
    {
        foreach (Batch batch in batches)
        {
            yield return batch;
        }

        check();
    }
}

namespace LakeEtl.Commands.Timing;

/// <summary>
/// A step that only keeps script blocks in order. It changes no row, runs here, and isn't shown in the plan.
/// </summary>
internal abstract class UnseenStep(Frame input) : StepFrame(input)
{
    public sealed override IPlanRunner? Runner => null;

    protected sealed override string Description => "";

    public sealed override string ToString() => Input.ToString();

    public sealed override bool CanTakeTurns(ISet<string> untyped) => true;

    protected override ReadRequest InputRequest(ReadRequest request) => request;
}

namespace LakeEtl.Engine.Plans;

/// <summary>A transform of one input.</summary>
public abstract class StepFrame(Frame input) : Frame
{
    private bool _takesTurns;

    public Frame Input { get; private set; } = input;

    public override IReadOnlyList<Frame> Inputs => [Input];

    public override Frame Start => Input.Start;

    public override bool IsKnownEmpty => NeedsInput && Input.IsKnownEmpty;

    public override IPlanRunner? Runner => Input.Runner;

    /// <summary>
    /// Whether each row must have gone on before the next is touched, since script blocks around it share state.
    /// </summary>
    public virtual bool TakesTurns => _takesTurns;

    /// <summary>
    /// Whether the step takes all its rows before it gives one, also by PowerShell's rules, as a sort does.
    /// </summary>
    public virtual bool Collects => false;

    /// <summary>Whether an input without columns always gives a result without any.</summary>
    public virtual bool NeedsInput => true;

    /// <summary>The step alone, such as <c>select(a, b)</c>.</summary>
    protected abstract string Description { get; }

    public override string ToString() => $"{Input} | {Description}";

    /// <summary>The same step on another input.</summary>
    public StepFrame Over(Frame other)
    {
        var copy = (StepFrame)MemberwiseClone();
        copy.Input = other;
        return copy;
    }

    /// <summary>The same step on another input, taking turns with its neighbours.</summary>
    public StepFrame InTurnsOver(Frame other)
    {
        StepFrame copy = Over(other);
        copy._takesTurns = true;
        return copy;
    }

    /// <summary>Whether the step can pass each row on before it has the next.</summary>
    /// <param name="untyped">
    /// The columns that have no type until all rows are computed. The step adds those that it makes.
    /// </param>
    public virtual bool CanTakeTurns(ISet<string> untyped) => false;

    /// <summary>This step and those before it, back to the source or to a step that <see cref="Collects"/>.</summary>
    public IEnumerable<StepFrame> Steps() => Collects ? [] : ((Input as StepFrame)?.Steps() ?? []).Prepend(this);

    /// <summary>For a runner: what to ask of the input.</summary>
    internal ReadRequest RequestOfInput(ReadRequest request) => InputRequest(request);

    /// <summary>
    /// For a runner: the step's columns for an input with these, and the same errors as when it runs here.
    /// </summary>
    internal BatchStream ApplyToNoRows(LakeSchema schema, IReadOnlyList<string> omitted, RunContext context) =>
        Apply(new BatchStream(schema, []) { OmittedColumns = omitted }, context);

    /// <summary>What this step needs of its input to answer the request.</summary>
    protected virtual ReadRequest InputRequest(ReadRequest request) => ReadRequest.Everything;

    /// <summary>How much of an input's column ends up as text, given that of the step's own columns.</summary>
    protected virtual TextUse TextUseOf(LakeField column, TextDemand afterwards) => afterwards.Of(column);

    /// <summary>
    /// Returns <see cref="BatchStream.Derive"/> of the input. See <see cref="NeedsInput"/> for one without columns.
    /// </summary>
    protected virtual BatchStream Apply(BatchStream input, RunContext context) => input;

    /// <summary>For a step that settles types itself, and so is a source to whoever asks.</summary>
    protected virtual BatchStream Apply(BatchStream input, ReadRequest request, RunContext context) =>
        Apply(input, context);

    protected virtual BatchStream OpenInput(ReadRequest request, RunContext context) =>
        Input.Open(InputRequest(request), context);

    protected override BatchStream OpenCore(ReadRequest request, RunContext context)
    {
        BatchStream input = OpenInput(request, context);
        return ApplyOrClose(input, () => Apply(input, request, context));
    }

    private protected BatchStream ApplyOrClose(BatchStream input, Func<BatchStream> apply)
    {
        try
        {
            return input.HasNoColumns && NeedsInput ? input : apply();
        }
        catch
        {
            input.Dispose();
            throw;
        }
    }

    /// <summary>A demand as it reaches a step's input.</summary>
    protected sealed record TextBefore(StepFrame Step, TextDemand Afterwards) : TextDemand
    {
        public override TextUse Of(LakeField column) => Step.TextUseOf(column, Afterwards);
    }
}

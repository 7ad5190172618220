namespace LakeEtl.Engine.Verbs;

/// <summary>A step that compares the values of some columns, and passes those columns on.</summary>
public abstract class KeyedStep(Frame input) : StepFrame(input)
{
    /// <summary>Says which columns are compared, and which of the input's end up as text.</summary>
    protected abstract SpelledKeys KeysFor(TextDemand afterwards);

    protected abstract BatchStream Apply(BatchStream input, SpelledKeys spelled, long? limit, RunContext context);

    protected sealed override BatchStream OpenCore(ReadRequest request, RunContext context)
    {
        SpelledKeys spelled = KeysFor(request.Text);
        BatchStream input = Input.Open(InputRequest(request) with { Text = spelled }, context);
        return ApplyOrClose(input, () => Apply(input, spelled, request.Limit, context));
    }
}

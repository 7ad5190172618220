namespace LakeEtl.Engine.Plans;

/// <summary>
/// A lazy plan for rows: a source, or a step over another frame. It can be opened any number of times.
/// </summary>
public abstract class Frame
{
    /// <summary>
    /// The command that made this frame. Its messages and errors stay its own, whichever command runs the plan.
    /// </summary>
    public IRunObserver? Origin { get; set; }

    /// <summary>The frames that this one reads. A source has none.</summary>
    public abstract IReadOnlyList<Frame> Inputs { get; }

    /// <summary>The earliest frame that is surely read to its end, and alone, when this one is.</summary>
    public virtual Frame Start => this;

    /// <summary>True if it is certain, without opening the frame, that it has neither rows nor columns.</summary>
    public virtual bool IsKnownEmpty => false;

    /// <summary>What runs this plan somewhere else, as far as it can. A step has the runner of its input.</summary>
    public virtual IPlanRunner? Runner => null;

    /// <summary>Whether some of its columns can be read on their own, at little cost and without any effect.</summary>
    public virtual bool IsCheapToPreview => false;

    /// <summary>Settles the schema, which for text formats means reading every row, and returns the rows.</summary>
    public BatchStream Open(ReadRequest request, RunContext context)
    {
        BatchStream stream = OnBehalf(own => Runner?.TryOpen(this, request, own) ?? OpenCore(request, own), context);
        return Origin is { IsListening: true }
            ? stream.Derive(stream.Schema, AttributedBatches(stream.Batches))
            : stream;
    }

    /// <summary>The sources at the start of all of the plan's branches.</summary>
    public IEnumerable<Frame> Sources() => Inputs.Count == 0 ? [this] : Inputs.SelectMany(input => input.Sources());

    /// <summary>A short description without secrets, such as <c>json(/data/a.json) | select(a, b)</c>.</summary>
    public abstract override string ToString();

    /// <summary>Does work whose messages and errors are those of this frame's <see cref="Origin"/>.</summary>
    internal T OnBehalf<T>(Func<RunContext, T> work, RunContext context) =>
        Origin is { IsListening: true } origin ? Attributed(() => work(context.For(origin))) : work(context);

    protected abstract BatchStream OpenCore(ReadRequest request, RunContext context);

    private IEnumerable<Batch> AttributedBatches(IEnumerable<Batch> batches)
    {
        using IEnumerator<Batch> source = batches.GetEnumerator();
        while (Attributed(source.MoveNext))
        {
            yield return source.Current;
        }
    }

    private T Attributed<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (LakeException error) when (error.Origin is null)
        {
            error.Origin = Origin;
            throw;
        }
    }
}

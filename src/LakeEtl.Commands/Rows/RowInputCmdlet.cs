using System.Collections;
using LakeEtl.Commands.Effects;
using LakeEtl.Commands.Expressions;
using LakeEtl.Commands.Timing;
using LakeEtl.Engine.Formats;

namespace LakeEtl.Commands.Rows;

/// <summary>Why a cmdlet's script blocks would rather run as each object arrives, and not when all have come.</summary>
internal enum ArrivalNeed
{
    None,

    /// <summary>They are to see variables, files and clocks as they are then.</summary>
    TheMoment,

    /// <summary>They are also to have the object itself, with its methods and its own types.</summary>
    TheObject,
}

/// <summary>
/// A cmdlet that takes rows. Whatever is piped in, frames or ordinary objects, reaches it as one frame at the end.
/// </summary>
public abstract class RowInputCmdlet : FrameCmdlet
{
    private LakeFrame? _frame;
    private GatheredFrame? _objects;
    private RowTimeline? _arrivals;
    private WaitingFiles? _waiting;
    private bool? _runsOnArrival;

    // The alias keeps an abbreviation that -IgnoreCase would make ambiguous.
    [Parameter(ValueFromPipeline = true)]
    [Alias("I")]
    [AllowNull]
    public object? InputObject { get; set; }

    /// <summary>The columns that the cmdlet can use at all, so that other properties are never evaluated.</summary>
    private protected virtual Func<string, bool>? WantedColumns => null;

    /// <summary>Whether script blocks further down can meet these rows again.</summary>
    private protected virtual bool PassesRowsOn => false;

    private protected virtual IEnumerable<RowScript> Scripts => [];

    private protected virtual ArrivalNeed NeedAtArrival => ArrivalNeed.None;

    /// <summary>Whether the cmdlet's script blocks run as each object arrives. The first input decides it.</summary>
    private protected bool RunsOnArrival => _runsOnArrival ??= BeginInput();

    /// <summary>The place of the cmdlet's script blocks among the pipeline's code.</summary>
    private protected ScriptOrder Order =>
        new(ScriptEffects.Of(Scripts.Select(script => script.Code))) { Upstream = Upstream, Timeline = Timeline };

    /// <summary>Called for each piped record at once, if <see cref="RunsOnArrival"/>.</summary>
    private protected virtual Action<IReadOnlyList<ObjectField>>? RecordListener => null;

    private GatheredFrame Objects => _objects ??= new GatheredFrame(WantedColumns)
    {
        Origin = Observer,
        RecordAdded = _runsOnArrival == true ? RecordListener : null,
    };

    /// <summary>
    /// Runs only if everything before it in the pipeline has ended well. An empty pipeline is a frame without columns.
    /// </summary>
    private protected abstract void End(Frame input);

    protected override void Process()
    {
        bool isFirst = _frame is null && _objects is null;
        _runsOnArrival ??= BeginInput();
        if (_frame is not null)
        {
            _waiting?.RefuseChanged(Cancellation);
            _waiting = null;
            Objects.Add(_frame, Run);
            _frame = null;
        }

        long firstRow = _objects?.RowCount ?? 0;
        if (isFirst && Arguments.Unwrap(InputObject) is LakeFrame only)
        {
            _frame = only;
            WatchFilesOf((Frame)only.EngineFrame);
            WarnIfTakenForRows();
        }
        else
        {
            Objects.Add(InputObject, Run);
        }

        // The cmdlet's own blocks may just have set a variable for this row.
        _arrivals?.Add(firstRow, _arrivals.History.Now());
    }

    protected override void End()
    {
        _waiting?.RefuseChanged(Cancellation);
        _arrivals?.History.Finish(Run);
        Timeline ??= _arrivals is { History.HasChanges: true } ? _arrivals : null;
        End((Frame?)_frame?.EngineFrame ?? Objects);
    }

    /// <summary>Whether a row made of the object would look the same to the script blocks.</summary>
    private bool IsLikeRow(object? input) => input switch
    {
        LakeRow => true,
        IDictionary when !Scripts.All(script => ScriptSyntax.UsesRowOnlyForColumns(script.Block)) => false,
        IDictionary or PSObject =>
            ObjectFields
                .Of(input)
                .All(field => Arguments.Unwrap(field.Value) is not { } value || ObjectText.IsPlain(value)),
        _ => false,
    };

    /// <summary>Looks at the code around the cmdlet, and returns whether its own blocks run on arrival.</summary>
    private bool BeginInput()
    {
        if (!PassesRowsOn || IsFedByNeighbour)
        {
            return false;
        }

        ScriptEffects own = Order.Code;
        ScriptEffects earlier = PipelineCode.Before(this);
        ScriptEffects later = earlier.IsEmpty && own.IsEmpty ? new() : PipelineCode.After(this);
        bool onArrival = NeedAtArrival != ArrivalNeed.None && !MustWait(own, earlier, later);
        Upstream = onArrival ? ScriptEffects.Of(earlier, own) : earlier;
        VariableHistory? history = onArrival
            ? VariableHistory.Between(Upstream, later, this, onArrival: own)
            : VariableHistory.Between(Upstream, ScriptEffects.Of(own, later), this);
        _arrivals = history is null ? null : new RowTimeline(history);
        return onArrival;
    }

    private bool MustWait(ScriptEffects own, ScriptEffects earlier, ScriptEffects later)
    {
        object? input = Arguments.Unwrap(InputObject);
        if (input is LakeFrame || own.IsEmpty)
        {
            return input is LakeFrame;
        }

        return NeedAtArrival == ArrivalNeed.TheObject
            ? Turns.AreNeededBy(own, earlier, later, inDoubt: input is LakeRow) && IsLikeRow(input)
            : Turns.AreNeededBy(own, earlier, later, inDoubt: IsLikeRow(input));
    }

    /// <summary>
    /// A frame is not read until the next input shows that it isn't alone, and the script runs on meanwhile.
    /// </summary>
    private void WatchFilesOf(Frame frame)
    {
        if (!IsFedByNeighbour && MyInvocation.PipelinePosition > 1)
        {
            _waiting = new WaitingFiles();
            _waiting.Add(FileSource.AllOf(frame).SelectMany(source => source.Paths), includeRemote: true, Cancellation);
        }
    }

    private void WarnIfTakenForRows()
    {
        if (!IsFedByNeighbour
            && PipelineInternals
                .SendersOf(this)
                .FirstOrDefault()?.MyCommand is CmdletInfo { Name: "Where-Object" or "Sort-Object" } before)
        {
            WriteWarning(LakeFrame.AdviceFor(before.Name));
        }
    }

    protected override void Release()
    {
        if (!IsKeptByUser)
        {
            _objects?.Dispose();
        }
    }
}

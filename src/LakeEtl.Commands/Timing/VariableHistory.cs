using LakeEtl.Commands.Effects;

namespace LakeEtl.Commands.Timing;

/// <summary>
/// The values that later code reads, as they were while a cmdlet's input arrived. A moment is a position in it. A
/// variable or an entry can be shown again as it was. A change inside a list or another object can't, and is refused.
/// </summary>
internal sealed class VariableHistory
{
    private readonly ScriptEffects _earlier;
    private readonly ScriptEffects _later;
    private readonly WatchedValue[] _watched;
    private readonly bool[] _hasChanged;
    private readonly List<object?[]> _moments = [];
    private StateSnapshot? _atFirst;

    private VariableHistory(ScriptEffects earlier, ScriptEffects later, IEnumerable<WatchedValue> alsoWatched)
    {
        (_earlier, _later) = (earlier, later);

        // A record comes before its entries.
        IEnumerable<WatchedValue> read = later.Uses.Select(use => use.Value).Concat(alsoWatched);
        _watched = [.. read.SelectMany(value => value.Path.Reverse()).Where(CanReplay).Distinct()];
        _hasChanged = new bool[_watched.Length];
    }

    public bool HasChanges => _moments.Count > 1;

    /// <summary>Null where the earlier code changes nothing, or the later code reads nothing.</summary>
    /// <param name="onArrival">
    /// The cmdlet's own blocks, if they are part of the earlier code but may leave rows for later.
    /// </param>
    public static VariableHistory? Between(
        ScriptEffects earlier, ScriptEffects later, PSCmdlet cmdlet, ScriptEffects? onArrival = null)
    {
        if (!PipelineInternals.ShowsCommands && earlier.ChangesVariables)
        {
            throw TimingErrors.CannotKeepOrder(cmdlet.MyInvocation.MyCommand.Name);
        }

        WatchedValue[] own =
            [.. onArrival?.Uses.Select(use => use.Value).Where(value => !onArrival.Assigns(value)) ?? []];
        return earlier.ChangesAnything && later.Uses.Count + own.Length > 0
            ? new VariableHistory(earlier, later, own)
            : null;
    }

    /// <summary>The present moment, which is a new one only if a value has changed.</summary>
    public int Now()
    {
        _atFirst ??= new StateSnapshot(_later.Uses, CanReplay);
        object?[] values = Array.ConvertAll(_watched, value => value.Read());
        bool isNew = _moments.Count == 0;
        for (int i = 0; i < values.Length && _moments.Count > 0; i++)
        {
            if (!WatchedValue.AreSame(values[i], _moments[^1][i]))
            {
                isNew = _hasChanged[i] = true;
            }
        }

        if (isNew)
        {
            _moments.Add(values);
        }

        return _moments.Count - 1;
    }

    /// <summary>Call it when all input has come. It fails if something has changed that can't be shown again.</summary>
    public void Finish(RunContext context)
    {
        // A variable may also have changed after the last row, as a -PipelineVariable does.
        Now();
        _atFirst!.Verify(_later, _earlier, TimingErrors.ChangedTooEarly, context);
    }

    /// <summary>Only what changed at some time. The rest is left to the script.</summary>
    public IEnumerable<(WatchedValue Watched, object? Value)> At(int moment) =>
        _watched.Zip(_moments[moment]).Where((_, index) => _hasChanged[index]);

    /// <summary>Whether the value is set anew for each moment.</summary>
    public bool Replays(WatchedValue value) => HasChanges && At(0).Any(shown => value.LiesIn(shown.Watched));

    // What the later code assigns itself, such as a sum, must keep its value from row to row.
    private bool CanReplay(WatchedValue value) => value.Root.IsNamed(ScriptEffects.Matches) || !_later.Assigns(value);
}

namespace LakeEtl.Commands.Rows;

/// <summary>
/// Gathers the surprises in piped objects, so that each kind is one warning however many objects have it.
/// </summary>
internal sealed class ObjectNotes
{
    private readonly Dictionary<string, string> _unreadable = new(ColumnNames.Comparer);
    private readonly HashSet<string> _cutShort = new(ColumnNames.Comparer);
    private readonly HashSet<string> _mixedClocks = new(ColumnNames.Comparer);
    private readonly Dictionary<ValueShape, DateTimeKind> _firstClock = [];

    public void AddUnreadable(string property, string reason) => _unreadable.TryAdd(property, reason);

    public void AddCutShort(string column) => _cutShort.Add(column);

    /// <param name="place">The column, or the field or list inside it, that has the value.</param>
    public void AddClock(string column, ValueShape place, DateTimeKind kind)
    {
        if (kind != DateTimeKind.Unspecified && !_firstClock.TryAdd(place, kind) && _firstClock[place] != kind)
        {
            _mixedClocks.Add(column);
        }
    }

    public void Report(RunContext context)
    {
        if (_unreadable.Count > 0)
        {
            (string property, string reason) = _unreadable.First();
            context.Warn(
                $"Some objects could not give a value for {Quoted(_unreadable.Keys)}, which is null there. " +
                $"Pick the properties that you need with Select-LakeColumn. For '{property}' the reason is: {reason}");
        }

        if (_cutShort.Count > 0)
        {
            context.Warn(
                $"The objects in {Quoted(_cutShort)} are live, refer to themselves or lead to too many others, " +
                "so only their plain properties were kept. Pick the deeper values that you need with Select-Object.");
        }

        if (_mixedClocks.Count > 0)
        {
            context.Warn(
                $"There are UTC times beside local times in {Quoted(_mixedClocks)}. Each kept its clock reading, " +
                "so they can't be compared. Make them [datetimeoffset], or call ToUniversalTime() on all of them.");
        }
    }

    private static string Quoted(IEnumerable<string> names) =>
        InferenceNotes.Summarize([.. names.Select(name => $"'{name}'")]);
}

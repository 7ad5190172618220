namespace LakeEtl.Commands.Timing;

/// <summary>
/// At which moment each of a frame's rows arrived. Rows wait until their types are settled, and a script block after
/// them must still see <c>$Matches</c>, a loop's variable or a <c>-PipelineVariable</c> as it was for its row.
/// </summary>
internal sealed class RowTimeline(VariableHistory history)
{
    private readonly List<long> _firstRows = [];
    private readonly List<int> _moments = [];

    public VariableHistory History => history;

    /// <summary>
    /// The rows from this one on, counted from 0, belong to the moment. Row 0 starts the timeline afresh.
    /// </summary>
    public void Add(long firstRow, int moment)
    {
        if (firstRow == 0)
        {
            _firstRows.Clear();
            _moments.Clear();
        }

        if (_firstRows.Count > 0 && _firstRows[^1] == firstRow)
        {
            _moments[^1] = moment;
        }
        else if (_moments.Count == 0 || _moments[^1] != moment)
        {
            _firstRows.Add(firstRow);
            _moments.Add(moment);
        }
    }

    public int MomentOf(long row) => _moments[RunOf(row)];

    /// <summary>How many rows from this one on share its moment.</summary>
    public long RowsAlike(long row) =>
        RunOf(row) + 1 < _firstRows.Count ? _firstRows[RunOf(row) + 1] - row : long.MaxValue;

    private int RunOf(long row)
    {
        int found = _firstRows.BinarySearch(row);
        return found >= 0 ? found : ~found - 1;
    }
}

using LakeEtl.Engine.Data.Spilling;

namespace LakeEtl.Engine.Checks;

/// <summary>One rule, held against the rows of one run. Rows count from 0.</summary>
/// <param name="rule">As the user gave it, such as <c>-NotNull id</c>.</param>
internal abstract class RuleCheck(string rule)
{
    private const int ShownRows = 3;

    private readonly SortedList<long, string> _examples = [];

    public string Rule => rule;

    public RowMarks Offenders { get; } = new();

    public abstract void Check(Batch batch, long firstNumber);

    /// <summary>Call it once all rows have been checked.</summary>
    public virtual void Finish()
    {
    }

    public string Describe(long rowCount)
    {
        IEnumerable<string> examples = _examples.Select(example =>
            $"row {example.Key + 1}{(example.Value.Length > 0 ? $" ({example.Value})" : "")}");
        string more = Offenders.Count > _examples.Count ? ", and more" : "";
        return $"{rule} is broken by {Offenders.Count} of the {rowCount} rows: {string.Join(", ", examples)}{more}.";
    }

    protected static string Values(IEnumerable<int> columns, LakeSchema schema, Batch batch, int row) =>
        DataErrors.Describe(
            columns.Select(index => schema[index].Name), columns.Select(index => ValueText.Format(batch[index], row)));

    /// <summary>
    /// Returns whether the row is among the first that break the rule, for which <see cref="Show"/> is due.
    /// </summary>
    protected bool Mark(long number)
    {
        Offenders.Add(number);
        return _examples.Count < ShownRows || number < _examples.Keys[^1];
    }

    protected void Show(long number, string values)
    {
        _examples.Add(number, values);
        if (_examples.Count > ShownRows)
        {
            _examples.RemoveAt(ShownRows);
        }
    }
}

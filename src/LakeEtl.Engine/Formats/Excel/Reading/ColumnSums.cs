namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>How a row's numbers compare with the sums of those above them.</summary>
/// <param name="Equal">How many are such a sum.</param>
/// <param name="Close">How many are within a hundredth of it, as a sum of rounded numbers is.</param>
/// <param name="Rows">How many rows of data are above it.</param>
internal readonly record struct SumMatch(int Equal, int Close, int Rows);

/// <summary>What is known of the numbers in some rows of a column.</summary>
/// <param name="Count">How many are not zero.</param>
internal readonly record struct ColumnSum(double Sum, int Count, double Largest)
{
    public ColumnSum With(double value) =>
        new(Sum + value, Count + (value == 0 ? 0 : 1), Math.Max(Largest, Math.Abs(value)));

    public bool Is(double value, double tolerance) => Math.Abs(value - Sum) < Math.Abs(value) * tolerance;
}

/// <summary>Adds up each column, so that totals are known even where they were saved without their formulas.</summary>
internal sealed class ColumnSums
{
    /// <summary>A longer sheet is a system's export, and is not slowed by this.</summary>
    private const int MostRows = 65_536;
    private const double Noise = 1e-9;
    private const double Rounding = 0.01;

    /// <summary>Smaller numbers are often such a sum by chance.</summary>
    private const double SmallestTellingSum = 25;

    private readonly List<(int Column, double Value)> _compared = [];
    private (int Column, double Value)[] _first = [];
    private ColumnSum[] _ofAll = [];
    private ColumnSum[] _ofGroup = [];
    private int _rows;

    public bool HasGivenUp => _rows > MostRows;

    /// <summary>
    /// True if most numbers of the row that was compared last are sums that chance would hardly give.
    /// </summary>
    public bool IsTellingSum => _compared.Count > 0
        && _compared.Count(cell => Math.Abs(cell.Value) >= SmallestTellingSum && IsSumOf(3, cell)) * 2
        >= _compared.Count;

    /// <summary>True if each number of that row adds up two or more, and does not just repeat one.</summary>
    public bool IsSumOfSeveral => _compared.TrueForAll(cell => IsSumOf(2, cell));

    /// <summary>
    /// True if that row has a number beyond all of several above it, as a total that is out of date has.
    /// </summary>
    public bool IsLargest => _compared.Exists(cell => cell.Column < _ofAll.Length
        && _ofAll[cell.Column] is { Count: >= 2 } above
        && Math.Abs(cell.Value) > above.Largest);

    /// <summary>True if the first row has the sum of several below it.</summary>
    public bool StartsWithSum => Array.Exists(
        _first, cell => _ofAll[cell.Column] is { Count: >= 3 } all && all.Is(cell.Value * 2, Noise));

    public SumMatch Compare(SheetRow row)
    {
        _compared.Clear();
        int equal = 0;
        int close = 0;
        foreach (ref readonly Cell cell in HasGivenUp ? [] : row.Cells)
        {
            if (cell.Kind == CellKind.Number && CellNumbers.TryRead(row.BytesOf(cell), out double value))
            {
                _compared.Add((cell.Column, value));
                equal += IsSum(cell.Column, value, Noise) ? 1 : 0;
                close += IsSum(cell.Column, value, Rounding) ? 1 : 0;
            }
        }

        return new SumMatch(equal, close, _rows);
    }

    /// <summary>Adds the row that was compared last.</summary>
    public void Add()
    {
        _first = _rows++ == 0 ? [.. _compared] : _first;
        foreach ((int column, double value) in _compared)
        {
            if (column >= _ofAll.Length)
            {
                Array.Resize(ref _ofAll, column * 2);
                Array.Resize(ref _ofGroup, column * 2);
            }

            _ofAll[column] = _ofAll[column].With(value);
            _ofGroup[column] = _ofGroup[column].With(value);
        }
    }

    /// <summary>The next subtotal starts here.</summary>
    public void EndGroup() => Array.Clear(_ofGroup);

    private bool IsSum(int column, double value, double tolerance) =>
        column < _ofAll.Length && (_ofAll[column].Is(value, tolerance) || _ofGroup[column].Is(value, tolerance));

    private bool IsSumOf(int fewest, (int Column, double Value) cell)
    {
        return cell.Column < _ofAll.Length && (Fits(_ofAll[cell.Column]) || Fits(_ofGroup[cell.Column]));

        bool Fits(ColumnSum sum) => sum.Count >= fewest && sum.Is(cell.Value, Noise);
    }
}

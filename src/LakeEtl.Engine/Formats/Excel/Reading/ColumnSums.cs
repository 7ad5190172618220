namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>How a row's numbers compare with the sums of those above them.</summary>
/// <param name="Equal">How many are such a sum.</param>
/// <param name="Close">How many are within a hundredth of it, as a sum of rounded numbers is.</param>
/// <param name="Rows">How many rows of data are above it.</param>
internal readonly record struct SumMatch(int Equal, int Close, int Rows);

/// <summary>Adds up each column, so that totals are known even where they were saved without their formulas.</summary>
internal sealed class ColumnSums
{
    /// <summary>A longer sheet is a system's export, and is not slowed by this.</summary>
    private const int MostRows = 65_536;
    private const double Noise = 1e-9;
    private const double Rounding = 0.01;

    private readonly List<(int Column, double Value)> _compared = [];
    private double[] _ofAll = [];
    private double[] _ofGroup = [];
    private int _rows;

    public bool HasGivenUp => _rows > MostRows;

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
        _rows++;
        foreach ((int column, double value) in _compared)
        {
            if (column >= _ofAll.Length)
            {
                Array.Resize(ref _ofAll, column * 2);
                Array.Resize(ref _ofGroup, column * 2);
            }

            _ofAll[column] += value;
            _ofGroup[column] += value;
        }
    }

    /// <summary>The next subtotal starts here.</summary>
    public void EndGroup() => Array.Clear(_ofGroup);

    private bool IsSum(int column, double value, double tolerance) =>
        column < _ofAll.Length
        && Math.Min(Math.Abs(value - _ofAll[column]), Math.Abs(value - _ofGroup[column])) < Math.Abs(value) * tolerance;
}

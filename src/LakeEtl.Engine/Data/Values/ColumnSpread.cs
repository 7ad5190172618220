namespace LakeEtl.Engine.Data.Values;

/// <summary>How a column's values are spread. Nulls are no values.</summary>
/// <param name="Counts">
/// The rows in each of its <see cref="ValueBins"/>, or for other types those of the commonest values, most first.
/// </param>
public sealed record ColumnSpread(long Distinct, IReadOnlyList<long> Counts)
{
    private const string Heights = " ▁▂▃▄▅▆▇█";

    /// <summary>The counts as characters. They are rounded up, so that a single row still shows.</summary>
    public string? Bars => Counts.Any(count => count > 0)
        ? string.Concat(
            Counts.Select(count => Heights[(int)Math.Ceiling((Heights.Length - 1.0) * count / Counts.Max())]))
        : null;
}

/// <summary>Works out a <see cref="ColumnSpread"/> from each distinct value's count.</summary>
public sealed class SpreadTally
{
    private readonly ValueBins? _bins;
    private readonly long[] _counts;
    private long _distinct;

    public SpreadTally(LakeType type, Column? least, Column? greatest)
    {
        _bins = ValueBins.Between(least, greatest);
        int commonest = ValueBins.Suit(type) ? 0 : ValueBins.Most;
        _counts = new long[_bins?.Starts.Length + 1 ?? commonest];
    }

    public ColumnSpread Result => new(_distinct, _bins is null ? [.. _counts.Where(count => count > 0)] : _counts);

    /// <param name="stored">The value's bytes, as a column holds them.</param>
    public void Add(ReadOnlySpan<byte> stored, long rows)
    {
        if (_bins is null)
        {
            AddUnseen(values: 1, rows);
            return;
        }

        _distinct++;
        _counts[_bins.IndexOf(stored)] += rows;
    }

    /// <summary>Counts that many distinct values, each in that many rows, for a type without bins.</summary>
    public void AddUnseen(long values, long rows)
    {
        _distinct += values;
        for (; values > 0 && _counts is [.., long fewest] && rows > fewest; values--)
        {
            _counts[^1] = rows;
            Array.Sort(_counts, (left, right) => right.CompareTo(left));
        }
    }
}

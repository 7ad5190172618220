using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Keys;

/// <summary>Finds the rows that have a number, in their own order. Rows with a negative number are left out.</summary>
internal sealed class RowsByNumber
{
    private readonly int[] _starts;

    [MethodImpl(Compile.AtOnce)]
    public RowsByNumber(ReadOnlySpan<int> numbers, int numberCount)
    {
        // A number's slot is two places on while its rows are counted, and one place on while they are placed.
        _starts = new int[numberCount + 2];
        foreach (int number in numbers)
        {
            _starts[Math.Max(number, -1) + 2] += number < 0 ? 0 : 1;
        }

        for (int slot = 1; slot < _starts.Length; slot++)
        {
            _starts[slot] += _starts[slot - 1];
        }

        Rows = GC.AllocateUninitializedArray<int>(_starts[^1]);
        for (int row = 0; row < numbers.Length; row++)
        {
            if (numbers[row] >= 0)
            {
                Rows[_starts[numbers[row] + 1]++] = row;
            }
        }
    }

    /// <summary>All the rows, in the order of their numbers.</summary>
    public int[] Rows { get; }

    public ReadOnlySpan<int> this[int number]
    {
        [MethodImpl(Compile.Inline)]
        get => Rows.AsSpan(_starts[number], _starts[number + 1] - _starts[number]);
    }

    public int StartOf(int number) => _starts[number];
}

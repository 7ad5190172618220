using System.Numerics;
using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Verbs;

internal struct RunningSum<T>
{
    public T Sum;
    public long Count;
}

/// <summary>Adds whole numbers, or decimals without their point, in 128 bits.</summary>
/// <param name="type">A decimal for the sum, or double for the average.</param>
internal sealed class ExactSums<T>(LakeField column, LakeType type, int input)
    : ValueAggregate<RunningSum<Int128>>(type, input)
    where T : unmanaged, IBinaryInteger<T>
{
    private readonly Int128 _tooLarge = (Int128)BigInteger.Pow(10, LakeType.MaxPrecision);
    private readonly double _unit = Math.Pow(10, column.Type.Scale);

    [MethodImpl(Compile.AtOnce)]
    protected override void AddValues(Column values, int[] groups)
    {
        ReadOnlySpan<T> numbers = values.Values<T>();
        RunningSum<Int128>[] sums = States;
        for (int row = 0; row < groups.Length; row++)
        {
            ref RunningSum<Int128> running = ref sums[groups[row]];
            var value = Int128.CreateTruncating(numbers[row]);
            Int128 sum = running.Sum + value;

            // No number of longs can overflow 128 bits, but two decimals can.
            if (typeof(T) == typeof(Int128) && Int128.IsNegative((running.Sum ^ sum) & (value ^ sum)))
            {
                throw VerbErrors.SumTooLarge(column);
            }

            running.Sum = sum;
            running.Count++;
        }
    }

    protected override void Append(in RunningSum<Int128> state, ColumnBuilder results)
    {
        if (state.Count == 0)
        {
            results.AppendNull();
        }
        else if (results.Type.Kind == LakeKind.Double)
        {
            results.Append((double)state.Sum / (state.Count * _unit));
        }
        else
        {
            results.Append(
                state.Sum < _tooLarge && state.Sum > -_tooLarge ? state.Sum : throw VerbErrors.SumTooLarge(column));
        }
    }
}

/// <summary>
/// Adds doubles in the order of their rows, as <c>Measure-Object</c> does, so every run gives the same digits.
/// </summary>
internal sealed class DoubleSums(int input, bool isAverage) : ValueAggregate<RunningSum<double>>(LakeType.Double, input)
{
    [MethodImpl(Compile.AtOnce)]
    protected override void AddValues(Column values, int[] groups)
    {
        ReadOnlySpan<double> numbers = values.Values<double>();
        RunningSum<double>[] sums = States;
        for (int row = 0; row < groups.Length; row++)
        {
            ref RunningSum<double> running = ref sums[groups[row]];
            running.Sum += numbers[row];
            running.Count++;
        }
    }

    protected override void Append(in RunningSum<double> state, ColumnBuilder results)
    {
        if (state.Count == 0)
        {
            results.AppendNull();
        }
        else
        {
            results.Append(isAverage ? state.Sum / state.Count : state.Sum);
        }
    }
}

/// <summary>
/// A column that is empty tonight was read as text. Its sums are null, and only a value in it is an error.
/// </summary>
internal sealed class SumsOfNulls(LakeField column, int input) : ValueAggregate<byte>(LakeType.String, input)
{
    protected override void AddValues(Column values, int[] groups)
    {
        if (values.Length > 0)
        {
            throw VerbErrors.CannotAdd(column);
        }
    }

    protected override void Append(in byte state, ColumnBuilder results) => results.AppendNull();
}

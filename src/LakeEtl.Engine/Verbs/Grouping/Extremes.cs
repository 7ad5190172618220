using System.Runtime.CompilerServices;
using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Verbs;

/// <summary>The least or the greatest value of each group. Of equal values the first counts.</summary>
/// <param name="sign">1 for the greatest, and -1 for the least.</param>
internal sealed class Extremes<T>(LakeType type, int input, int sign) : ValueAggregate<T?>(type, input)
    where T : unmanaged, IComparable<T>
{
    [MethodImpl(Compile.AtOnce)]
    protected override void AddValues(Column values, int[] groups)
    {
        ReadOnlySpan<T> own = values.Values<T>();
        T?[] extremes = States;
        for (int row = 0; row < groups.Length; row++)
        {
            ref T? extreme = ref extremes[groups[row]];
            if (extreme is not { } best || own[row].CompareTo(best) * sign > 0)
            {
                extreme = own[row];
            }
        }
    }

    protected override void Append(in T? state, ColumnBuilder results)
    {
        if (state is { } value)
        {
            results.Append(value);
        }
        else
        {
            results.AppendNull();
        }
    }
}

/// <inheritdoc cref="Extremes{T}"/>
internal sealed class TextExtremes(int input, int sign, Collation collation)
    : ValueAggregate<byte[]?>(LakeType.String, input)
{
    private const int ArrayOverhead = 24;

    private long _textBytes;

    public override long ByteCount => base.ByteCount + _textBytes;

    [MethodImpl(Compile.AtOnce)]
    protected override void AddValues(Column values, int[] groups)
    {
        ReadOnlySpan<int> offsets = values.Offsets;
        ReadOnlySpan<byte> data = values.Data.Span;
        for (int row = 0; row < groups.Length; row++)
        {
            ReadOnlySpan<byte> text = data[offsets[row]..offsets[row + 1]];
            byte[]? extreme = States[groups[row]];
            if (extreme is not null && collation.Compare(text, extreme) * sign <= 0)
            {
                continue;
            }

            if (extreme?.Length == text.Length)
            {
                text.CopyTo(extreme);
                continue;
            }

            _textBytes += text.Length - (extreme?.Length ?? -ArrayOverhead);
            States[groups[row]] = text.ToArray();
        }
    }

    protected override void Append(in byte[]? state, ColumnBuilder results)
    {
        if (state is null)
        {
            results.AppendNull();
        }
        else
        {
            results.AppendBytes(state);
        }
    }
}

using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>Computed numbers, each with a kind of its own.</summary>
internal sealed class NumberSeries(int count) : Series
{
    private readonly NumberKind[] _kinds = new NumberKind[count];
    private readonly long[] _bits = new long[count];
    private decimal[]? _decimals;
    private NumberKind _widest;

    public void Set(int row, in Number number)
    {
        _kinds[row] = number.Kind;
        _bits[row] = number.Bits;
        _widest = number.Kind > _widest ? number.Kind : _widest;
        if (number.Kind == NumberKind.Decimal)
        {
            _decimals ??= new decimal[count];
            _decimals[row] = number.Exact;
        }
    }

    public override bool IsNull(int row) => _kinds[row] == NumberKind.Null;

    public override Number NumberAt(int row) => new(_kinds[row], _bits[row], _decimals is null ? 0 : _decimals[row]);

    public override object? ValueAt(int row) => NumberAt(row).Box();

    [MethodImpl(Compile.AtOnce)]
    public override Column? ToColumn(int rowCount)
    {
        if (_widest > NumberKind.Double || (_widest == NumberKind.Double && !AreAllExactAsDoubles()))
        {
            return null;
        }

        LakeType type = _widest switch
        {
            NumberKind.Double => LakeType.Double,
            NumberKind.Long => LakeType.Long,
            _ => LakeType.Int,
        };
        var builder = new ColumnBuilder(type, count);
        for (int row = 0; row < count; row++)
        {
            Append(row, builder);
        }

        return builder.Build();
    }

    [MethodImpl(Compile.Inline)]
    private void Append(int row, ColumnBuilder builder)
    {
        if (IsNull(row))
        {
            builder.AppendNull();
        }
        else if (_widest == NumberKind.Int)
        {
            builder.Append((int)_bits[row]);
        }
        else if (_kinds[row] == NumberKind.Double || _widest == NumberKind.Long)
        {
            builder.Append(_bits[row]);
        }
        else
        {
            builder.Append((double)_bits[row]);
        }
    }

    private bool AreAllExactAsDoubles()
    {
        for (int row = 0; row < count; row++)
        {
            if (_kinds[row] == NumberKind.Long
                && _bits[row] is > NumberShape.LargestSafeInteger or < -NumberShape.LargestSafeInteger)
            {
                return false;
            }
        }

        return true;
    }
}

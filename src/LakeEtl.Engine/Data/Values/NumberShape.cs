using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Data.Values;

/// <summary>What is known of all the numbers in a column: enough to pick a type that holds each one exactly.</summary>
public struct NumberShape
{
    /// <summary>The most that .NET's decimal, and so a script, can always hold.</summary>
    public const int InferredPrecision = 28;

    /// <summary>Up to here, a double holds every whole number.</summary>
    public const long LargestSafeInteger = 1L << 53;

    private const int SafeIntegerDigits = 15;

    private bool _hasNonInteger;
    private bool _exceedsLong;
    private bool _exceedsDouble;
    private bool _hasUnsafeInteger;

    public int IntegerDigits { readonly get; private set; }

    public int Scale { readonly get; private set; }

    public readonly bool FitsDouble => !_exceedsDouble && !_hasUnsafeInteger;

    public void Add(scoped NumberText number)
    {
        IntegerDigits = Math.Max(IntegerDigits, number.IntegerDigits);
        if (!number.IsWrittenAsInteger)
        {
            _hasNonInteger = true;
            Scale = Math.Max(Scale, number.Scale);
            _exceedsDouble = _exceedsDouble || !number.FitsDouble();
        }
        else if (number.IntegerDigits > SafeIntegerDigits)
        {
            bool isLong = number.TryGetLong(out long value);
            _exceedsLong |= !isLong;
            _hasUnsafeInteger |= !isLong || value is > LargestSafeInteger or < -LargestSafeInteger;
            _exceedsDouble = _exceedsDouble || !number.FitsDouble();
        }
    }

    /// <summary>Adds a number that is <see cref="PlainNumber.IsOrdinary"/>.</summary>
    [MethodImpl(Compile.Inline)]
    internal void Add(PlainNumber number)
    {
        IntegerDigits = Math.Max(IntegerDigits, number.IntegerDigits);
        Scale = Math.Max(Scale, number.Scale);
        _hasNonInteger |= number.Decimals > 0;
    }

    /// <summary>Adds NaN or an infinity, which only a double holds.</summary>
    public void AddNonFinite()
    {
        _hasNonInteger = true;
        IntegerDigits = int.MaxValue;
    }

    public void Merge(NumberShape other)
    {
        _hasNonInteger |= other._hasNonInteger;
        _exceedsLong |= other._exceedsLong;
        _exceedsDouble |= other._exceedsDouble;
        _hasUnsafeInteger |= other._hasUnsafeInteger;
        IntegerDigits = Math.Max(IntegerDigits, other.IntegerDigits);
        Scale = Math.Max(Scale, other.Scale);
    }

    /// <summary>
    /// The first of long, double and decimal that is exact for all; otherwise string, which keeps them as written.
    /// </summary>
    public readonly LakeType Settle() =>
        !_hasNonInteger && !_exceedsLong ? LakeType.Long
        : _hasNonInteger && FitsDouble ? LakeType.Double
        : SettleDecimal(InferredPrecision) is { Kind: LakeKind.Decimal } exact ? exact

        // Programs write large doubles without a point. Beside numbers that no decimal holds, that is what they are.
        : _hasNonInteger && !_exceedsDouble ? LakeType.Double
        : LakeType.String;

    public readonly LakeType SettleDecimal(int maxPrecision) =>
        (long)IntegerDigits + Scale <= maxPrecision
            ? LakeType.Decimal(Math.Max(IntegerDigits + Scale, 1), Scale)
            : LakeType.String;
}

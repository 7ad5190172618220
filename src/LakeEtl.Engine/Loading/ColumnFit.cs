using System.Text;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Loading;

/// <summary>Brings values into a table column's type, exactly or not at all.</summary>
public static class ColumnFit
{
    /// <summary>True if every value of the type, nulls aside, fits without being looked at.</summary>
    public static bool AlwaysFits(LakeType source, TableColumn target) =>
        (source.Equals(target.Type) || target.Type?.Kind == LakeKind.String) && !HasLimits(target);

    /// <summary>Nulls pass: whether they may is for <see cref="TableFit"/> to say.</summary>
    public static Column Fit(Column source, TableColumn target, MisfitError misfit)
    {
        Column values = ColumnConversion.Fit(source, target.Type!, misfit);
        if (!HasLimits(target))
        {
            return values;
        }

        for (int row = 0; row < values.Length; row++)
        {
            if (!values.IsNull(row)
                && (Check(values, row, target) ?? target.ExtraRule?.Invoke(values, row)) is { } reason)
            {
                throw misfit(row, ValueText.Format(source, row)!, reason);
            }
        }

        return values;
    }

    /// <summary>Gives a whole number, decimal, date, time or timestamp, as it is stored.</summary>
    internal static Int128 StoredValue(Column values, int row) => values.Type.Width switch
    {
        sizeof(int) => values.Values<int>()[row],
        sizeof(long) => values.Values<long>()[row],
        _ => values.Values<Int128>()[row],
    };

    private static bool HasLimits(TableColumn target) =>
        target is not { MaxLength: null, CodePage: null, Range: null, TickStep: 1, IsSingle: false, IsFiniteOnly: false, ExtraRule: null };

    private static string? Check(Column values, int row, TableColumn target) => values.Type.Kind switch
    {
        LakeKind.String or LakeKind.Binary => CheckLength(values.GetBytes(row), target),
        LakeKind.Double => CheckFloat(values.Values<double>()[row], target),
        LakeKind.Bool or LakeKind.Guid => null,
        _ => CheckStored(StoredValue(values, row), target),
    };

    private static string? CheckStored(Int128 value, TableColumn target) => target switch
    {
        { Range: { } range } when value < range.Min || value > range.Max => $"is out of range for {target.SqlType}",
        { TickStep: > 1 } when (long)value % target.TickStep != 0 =>
            $"would lose part of its seconds as {target.SqlType}",
        _ => null,
    };

    private static string? CheckFloat(double value, TableColumn target)
    {
        if (!double.IsFinite(value))
        {
            return target.IsFiniteOnly ? $"is not a number that {target.SqlType} can hold" : null;
        }

        return target.IsSingle && ForeignValues.Widen((float)value) != value
            ? $"would lose digits as {target.SqlType}"
            : null;
    }

    private static string? CheckLength(ReadOnlySpan<byte> value, TableColumn target)
    {
        long length = value.Length;
        if (target.CodePage is not null && !Ascii.IsValid(value))
        {
            try
            {
                length = target.CodePage.GetByteCount(Encoding.UTF8.GetString(value));
            }
            catch (EncoderFallbackException error)
            {
                string character = error.IsUnknownSurrogate()
                    ? $"{error.CharUnknownHigh}{error.CharUnknownLow}"
                    : $"{error.CharUnknown}";
                return $"has the character '{character}', which {target.SqlType} in code page "
                    + $"{target.CodePage.CodePage} can't hold";
            }
        }
        else if (target.LengthUnit == LengthUnit.Utf16 && length > target.MaxLength)
        {
            length = Encoding.UTF8.GetCharCount(value);
        }

        string unit = target.LengthUnit == LengthUnit.Utf16 ? "characters" : "bytes";
        return length > target.MaxLength ? $"is too long for {target.SqlType}: it has {length} {unit}" : null;
    }
}

using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Tables;

/// <param name="Sign">SQL's operator between the column and the value.</param>
/// <param name="Value">One row.</param>
internal sealed record RangeEnd(string Sign, Column Value);

/// <summary>
/// Moves the ends of a range inward to values that a column can hold, so that no database has to round them.
/// </summary>
internal static class RangeEnds
{
    /// <summary>
    /// Gives the comparisons that a value must pass. It is null if the column can hold no such value.
    /// </summary>
    public static RangeEnd[]? Of(TableColumn column, Within range) => column.Type!.Kind switch
    {
        LakeKind.Guid => [new("=", range.Least!)],
        LakeKind.Double => OfDoubles(column, range),
        _ => OfStored(column, range),
    };

    private static RangeEnd[]? OfStored(TableColumn column, Within range)
    {
        LakeType type = column.Type!;
        (Int128 min, Int128 max) = StoredIntegers.RangeOf(type);
        (min, max) = (Int128.Max(min, column.Range?.Min ?? min), Int128.Min(max, column.Range?.Max ?? max));
        Int128 least = range.Least is null ? min : Int128.Max(min, StoredIntegers.Get(range.Least, 0));
        Int128 greatest = range.Greatest is null ? max : Int128.Min(max, StoredIntegers.Get(range.Greatest, 0));
        (bool hasLowerEnd, bool hasUpperEnd) = (least > min, greatest < max);

        long step = column.TickStep;
        least += Remainder(-least);
        greatest -= Remainder(greatest);
        while (least <= greatest && !CanHold(least))
        {
            least += step;
        }

        while (least <= greatest && !CanHold(greatest))
        {
            greatest -= step;
        }

        if (least >= greatest)
        {
            return least == greatest ? [End("=", least)] : null;
        }

        return
        [
            .. hasLowerEnd ? [End(">=", least)] : Array.Empty<RangeEnd>(),
            .. hasUpperEnd ? [End("<=", greatest)] : Array.Empty<RangeEnd>(),
        ];

        Int128 Remainder(Int128 value) => ((value % step) + step) % step;

        bool CanHold(Int128 value) => column.ExtraRule?.Invoke(StoredIntegers.ToColumn(type, value), 0) is null;

        RangeEnd End(string sign, Int128 value) => new(sign, StoredIntegers.ToColumn(type, value));
    }

    private static RangeEnd[]? OfDoubles(TableColumn column, Within range)
    {
        double least = range.Least?.Values<double>()[0] ?? double.NegativeInfinity;
        double greatest = range.Greatest?.Values<double>()[0] ?? double.PositiveInfinity;
        if (column.IsFiniteOnly && (double.IsPositiveInfinity(least) || double.IsNegativeInfinity(greatest)))
        {
            return null;
        }

        if (least == greatest)
        {
            return [End("=", least)];
        }

        var ends = new List<RangeEnd>();
        if (range.Least is not null)
        {
            ends.Add(Plainer(">", least, Math.BitDecrement(least)));
        }

        if (range.Greatest is not null)
        {
            ends.Add(Plainer("<", greatest, Math.BitIncrement(greatest)));
        }

        return [.. ends];

        // "Over 0" arrives as "from 5E-324", which SQL Server reads as 0.
        static RangeEnd Plainer(string sign, double inside, double outside) =>
            double.IsFinite(outside) && Digits(outside) < Digits(inside) ? End(sign, outside) : End($"{sign}=", inside);

        static int Digits(double value) => FormattableString.Invariant($"{value}").Length;

        static RangeEnd End(string sign, double value) =>
            new(sign, new Column(LakeType.Double, 1, 0, default, default, BitConverter.GetBytes(value)));
    }
}

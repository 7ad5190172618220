using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Verbs;

/// <summary>A column of a grouping's result, and how to start working it out.</summary>
internal sealed record AggregatePlan(LakeField Field, Func<WorkBudget, Aggregate> Create)
{
    public static AggregatePlan Count { get; } =
        new(new LakeField("Count", LakeType.Long), _ => new RowCounter()) { IsCount = true };

    /// <summary>Whether no rows come to zero, and not to null.</summary>
    public bool IsCount { get; private init; }

    /// <summary>Whether it adds whole numbers in a decimal, which becomes a long if all sums fit.</summary>
    public bool IsWholeSum { get; private init; }

    /// <param name="input">The position of the column in the batches that the aggregate gets.</param>
    public static AggregatePlan Of(SummaryKind kind, LakeField column, int input, bool ignoresCase, RunContext context)
    {
        string name = $"{column.Name}_{kind.ToString().ToLowerInvariant()}";
        switch (kind)
        {
            case SummaryKind.Sum or SummaryKind.Average:
                return SumOf(name, column, input, isAverage: kind == SummaryKind.Average);
            case SummaryKind.Minimum or SummaryKind.Maximum:
                VerbErrors.RequireOrder(column, context);
                int sign = kind == SummaryKind.Maximum ? 1 : -1;
                return new(
                    column.WithName(name) with { IsSometimesAbsent = false },
                    _ => ExtremeOf(column.Type, input, sign, ignoresCase));
            case SummaryKind.Distinct:
                VerbErrors.RequireEquality(column);
                return new(new LakeField(name, LakeType.Long), budget => new DistinctCounts(input, ignoresCase, budget))
                {
                    IsCount = true,
                };
            default:
                var lists = new LakeField(name, LakeType.List(column.Type)) { LostSpelling = column.LostSpelling };
                return new(lists, budget => new ValueLists(column.Type, input, budget));
        }
    }

    private static AggregatePlan SumOf(string name, LakeField column, int input, bool isAverage)
    {
        LakeType type = column.Type.Kind switch
        {
            LakeKind.String => LakeType.String,
            _ when !column.Type.IsNumber => throw VerbErrors.CannotAdd(column),
            _ when isAverage || column.Type.Kind == LakeKind.Double => LakeType.Double,
            _ => LakeType.Decimal(LakeType.MaxPrecision, column.Type.Scale),
        };
        return new(new LakeField(name, type), _ => Create())
        {
            IsWholeSum = !isAverage && column.Type.Kind is LakeKind.Int or LakeKind.Long,
        };

        Aggregate Create() => column.Type.Kind switch
        {
            LakeKind.String => new SumsOfNulls(column, input),
            LakeKind.Double => new DoubleSums(input, isAverage),
            LakeKind.Int => new ExactSums<int>(column, type, input),
            LakeKind.Long => new ExactSums<long>(column, type, input),
            _ => new ExactSums<Int128>(column, type, input),
        };
    }

    private static Aggregate ExtremeOf(LakeType type, int input, int sign, bool ignoresCase) => type.Kind switch
    {
        LakeKind.String => new TextExtremes(input, sign, Collation.Invariant(ignoresCase)),
        LakeKind.Bool => new Extremes<byte>(type, input, sign),
        LakeKind.Int or LakeKind.Date => new Extremes<int>(type, input, sign),
        LakeKind.Double => new Extremes<double>(type, input, sign),
        LakeKind.Decimal => new Extremes<Int128>(type, input, sign),
        LakeKind.Guid => new Extremes<Guid>(type, input, sign),
        _ => new Extremes<long>(type, input, sign),
    };
}

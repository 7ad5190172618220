using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Plans;

/// <summary>Works out the one column that takes the values of several.</summary>
internal static class MergedField
{
    /// <param name="parts">At least one.</param>
    public static LakeField Of(string name, IReadOnlyList<LakeField> parts)
    {
        LakeType type = TypeOf(parts);
        foreach (LakeField part in parts.Where(part => !part.Type.Equals(type)))
        {
            SpellingGuard.RequireSpelling(part, type);
        }

        // As a decimal, 5 is written 5.00, and as a timestamp a date has a time of day.
        bool isRespelled = type.Kind is LakeKind.Decimal or LakeKind.Timestamp
            && parts.Any(part => part.IsInferred && (part.Type.Kind, part.Type.Scale) != (type.Kind, type.Scale)
                && (type.Scale > 0 || !type.IsNumber));
        LostSpelling? lost = parts.Select(part => part.LostSpelling).FirstOrDefault(known => known is not null)
            ?? (isRespelled ? new LostSpelling(null) { Column = parts[0].Name, IsPlainNumber = type.IsNumber } : null);
        return new LakeField(name, type)
        {
            IsSometimesAbsent = parts.Any(part => part.IsSometimesAbsent),
            IsInferred = type.Kind != LakeKind.String && parts.Any(part => part.IsInferred),
            LostSpelling = type.Kind == LakeKind.String ? null : lost,
            HasAmbiguousPoint = parts.Any(part => part.HasAmbiguousPoint),
            HasGuessedPoint = type.IsNumber && parts.Any(part => part.HasGuessedPoint),
        };
    }

    private static LakeType TypeOf(IReadOnlyList<LakeField> parts)
    {
        LakeType[] types =
            [.. parts.OrderByDescending(part => part.HasLostSpelling).Select(part => part.Type).Distinct()];
        bool Are(params LakeKind[] kinds) => types.All(type => kinds.Contains(type.Kind));
        int scale = types.Max(type => type.Scale);
        return types switch
        {
            [var only] => only,
            _ when Are(LakeKind.Int, LakeKind.Long) => LakeType.Long,
            _ when Are(LakeKind.Int, LakeKind.Long, LakeKind.Decimal) =>
                LakeType.Decimal(Math.Min(types.Max(type => type.IntegerDigits) + scale, LakeType.MaxPrecision), scale),
            _ when types.All(type => type.IsNumber) => LakeType.Double,
            _ when Are(LakeKind.Date, LakeKind.Timestamp) => LakeType.Timestamp,
            _ => LakeType.String,
        };
    }
}

using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Loading;

/// <summary>
/// These are the rules of a load for the parts of a struct, list or map, where a table keeps such columns as they are.
/// </summary>
internal static class NestedTargets
{
    /// <summary>Gives what of a nested value ends up as text in a column of that type.</summary>
    public static TextUse TextUseOf(LakeType values, LakeType? target) => target switch
    {
        null => TextUse.None,
        _ when SpellingGuard.TakesText(target) => TextUse.Whole,
        { IsMap: true } => values.Kind == LakeKind.Struct ? TextUse.Json : TextUse.None,
        { Kind: LakeKind.Struct } => TextUse.InParts(part => TextUseOf(part.Type, FieldIn(target, part)?.Type)),
        { Kind: LakeKind.List } => TextUse.InParts(element => TextUseOf(element.Type, target.Element)),
        _ => TextUse.None,
    };

    /// <summary>Gives a column's type with the values' new fields, and with wider numbers where theirs are.</summary>
    public static LakeType Widen(LakeType column, LakeType values) => (column.Kind, values.Kind) switch
    {
        (LakeKind.Struct, LakeKind.Struct) => LakeType.Struct(new LakeSchema(
        [
            .. column.Fields.Select(part =>
                FieldIn(values, part) is { } same ? part.WithType(Widen(part.Type, same.Type)) : part),
            .. values.Fields.Where(part => FieldIn(column, part) is null),
        ])),
        (LakeKind.List, LakeKind.Struct) when column.IsMap =>
            LakeType.Map(values.Fields.Aggregate(column.MapValue.Type, (type, part) => Widen(type, part.Type))),
        (LakeKind.List, LakeKind.List) when column.IsMap && values.IsMap =>
            LakeType.Map(Widen(column.MapValue.Type, values.MapValue.Type)),
        (LakeKind.List, LakeKind.List) when !column.IsMap && !values.IsMap =>
            LakeType.List(Widen(column.Element, values.Element)),
        (LakeKind.Int, LakeKind.Long) or (LakeKind.Int or LakeKind.Long, LakeKind.Double) => values,
        (LakeKind.Int or LakeKind.Long or LakeKind.Decimal, LakeKind.Decimal) => DecimalFor(column, values) ?? column,
        _ => column,
    };

    private static LakeField? FieldIn(LakeType parent, LakeField part) =>
        parent.Fields.IndexOf(part.Name) is >= 0 and int index ? parent.Fields[index] : null;

    private static LakeType? DecimalFor(LakeType first, LakeType second)
    {
        int scale = Math.Max(first.Scale, second.Scale);
        int precision = Math.Max(first.IntegerDigits, second.IntegerDigits) + scale;
        return precision <= LakeType.MaxPrecision ? LakeType.Decimal(precision, scale) : null;
    }
}

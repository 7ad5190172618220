using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Tables;

/// <summary>Turns a comparison of a time's <c>Date</c> or <c>Year</c> into one of the time itself.</summary>
internal static class CalendarTests
{
    public static Expression AsRanges(Expression condition, LakeSchema schema) => condition.Rewrite(node => node switch
    {
        Member { Target: Constant { Value: DateTime time } constant } member when Is(member, "Date") =>
            constant with { Value = time.Date, Label = member.ToString() },

        // A row that is in the table can't raise strict mode's error.
        Member member => member with { IsStrict = false },
        Comparison { Left: Member member, Right: Constant limit } test =>
            AsRange(test.Relation, member, limit, schema) ?? test,
        Comparison { Left: Constant { Value: DateTime or int } limit, Right: Member member } test =>
            AsRange(test.Relation.Mirrored(), member, limit, schema) ?? test,
        _ => node,
    });

    private static bool Is(Member member, string name) => ColumnNames.Comparer.Equals(member.Name, name);

    private static Expression? AsRange(Relation relation, Member member, Constant limit, LakeSchema schema)
    {
        LakeKind? kind = member.Target is ColumnValue column ? schema[schema.IndexOf(column.Name)].Type.Kind : null;
        if (kind is not (LakeKind.Date or LakeKind.Timestamp or LakeKind.TimestampTz)
            || Span(member, limit) is not var (start, end))
        {
            return null;
        }

        var within = new Conjunction(Compare(Relation.GreaterOrEqual, start), Compare(Relation.Less, end));
        return relation switch
        {
            Relation.Equal => within,
            Relation.NotEqual => new Negation(within),
            Relation.Less or Relation.GreaterOrEqual => Compare(relation, start),
            Relation.LessOrEqual => Compare(Relation.Less, end),
            _ => Compare(Relation.GreaterOrEqual, end),
        };

        Comparison Compare(Relation how, DateTime time)
        {
            object value = kind == LakeKind.TimestampTz ? new DateTimeOffset(time.Ticks, TimeSpan.Zero) : (object)time;
            return new Comparison(how, member.Target, new Constant(value), IgnoresCase: true);
        }
    }

    /// <summary>Gives the first time whose member reaches the limit, and the first whose member is past it.</summary>
    private static (DateTime Start, DateTime End)? Span(Member member, Constant limit)
    {
        if (Is(member, "Year") && limit.Value is int year and > 0 and < 9999)
        {
            return (new DateTime(year, 1, 1), new DateTime(year + 1, 1, 1));
        }

        object? converted = limit.Value is string text ? limit.Converter?.Invoke(text, typeof(DateTime)) : limit.Value;
        if (Is(member, "Date") && converted is DateTime time && time < DateTime.MaxValue.Date)
        {
            DateTime next = time.Date.AddDays(1);
            return (time == time.Date ? time : next, next);
        }

        return null;
    }
}

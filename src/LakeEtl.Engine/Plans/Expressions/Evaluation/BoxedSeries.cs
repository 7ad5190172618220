namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>
/// Computed dates, times or guids. They may have what no column does: a kind, an offset, or a span of many days.
/// </summary>
internal sealed class BoxedSeries(Sort sort, object?[] values) : Series
{
    public override bool IsNull(int row) => values[row] is null;

    public override object? ValueAt(int row) => values[row];

    public override Number NumberAt(int row) => values[row] is null ? default : TicksOf(values[row]);

    public override bool IsTrue(int row) => !IsNull(row);

    public override Column? ToColumn(int rowCount)
    {
        LakeType type = sort switch
        {
            Sort.DateTime => LakeType.Timestamp,
            Sort.Instant => LakeType.TimestampTz,
            Sort.Time => LakeType.Time,
            _ => LakeType.Guid,
        };
        var builder = new ColumnBuilder(type, rowCount);
        foreach (object? value in values)
        {
            switch (value)
            {
                // Inference warns of clocks that are mixed, and makes text of a span that is no time of day.
                case DateTime { Kind: not DateTimeKind.Unspecified }:
                case TimeSpan { Ticks: < 0 or >= TimeSpan.TicksPerDay }:
                    return null;
                case null:
                    builder.AppendNull();
                    break;
                case Guid id:
                    builder.Append(id);
                    break;
                default:
                    builder.Append(TicksOf(value).Bits);
                    break;
            }
        }

        return builder.Build();
    }
}

using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Sql.DuckDb;

/// <summary>How times and timestamps reach DuckDB, none of whose types holds every one of them.</summary>
public enum TickUnit
{
    /// <summary>This holds every year, but only six decimals.</summary>
    Micro,

    /// <summary>
    /// This holds every decimal, but only the years 1678 to 2261. A timestamptz stays in microseconds.
    /// </summary>
    Nano,

    /// <summary>This holds every value, as ISO 8601 text.</summary>
    Text,
}

internal static class TickUnits
{
    /// <summary>True if the type goes as text, as a struct without fields does too, since DuckDB has none.</summary>
    public static bool IsTextFor(this TickUnit unit, LakeType type) =>
        type.Kind == LakeKind.Struct ? type.Fields.Count == 0 : unit == TickUnit.Text && type.HasTicks;

    public static bool IsNanoFor(this TickUnit unit, LakeType type) =>
        unit == TickUnit.Nano && type.Kind != LakeKind.TimestampTz;

    [MethodImpl(Compile.Inline)]
    public static bool TryScale(long ticks, bool toNano, out long scaled)
    {
        scaled = toNano ? ticks * TimeSpan.NanosecondsPerTick : ticks / TimeSpan.TicksPerMicrosecond;
        return toNano
            ? Math.Abs(ticks) < long.MaxValue / TimeSpan.NanosecondsPerTick
            : ticks % TimeSpan.TicksPerMicrosecond == 0;
    }

    /// <summary>True if the unit holds every time and timestamp in the column, at any depth.</summary>
    [MethodImpl(Compile.AtOnce)]
    public static bool Holds(this TickUnit unit, Column column)
    {
        if (unit != TickUnit.Text && column.Type.HasTicks)
        {
            foreach (long ticks in column.WithoutNulls().Values<long>())
            {
                if (!TryScale(ticks, unit.IsNanoFor(column.Type), out _))
                {
                    return false;
                }
            }
        }

        return !column.Type.IsNested || column.Children.All(child => unit.Holds(child));
    }
}

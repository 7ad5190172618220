using System.Globalization;
using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>Says what DuckDB's column types hold, and which one new values get.</summary>
internal static class EmbeddedTypes
{
    private const long NanoTicks = (long.MaxValue / 100) - 1;

    // One clock reading in ten ends in a zero. Fewer values than this don't show that a seventh digit will never come.
    private const int ConclusiveValues = 8;

    /// <param name="type">As DuckDB's catalog spells it.</param>
    public static TableColumn Describe(string name, string type)
    {
        var column = new TableColumn(name, type, null);
        return type switch
        {
            "BOOLEAN" => column with { Type = LakeType.Bool },
            "TINYINT" => column with { Type = LakeType.Int, Range = (sbyte.MinValue, sbyte.MaxValue) },
            "UTINYINT" => column with { Type = LakeType.Int, Range = (0, byte.MaxValue) },
            "SMALLINT" => column with { Type = LakeType.Int, Range = (short.MinValue, short.MaxValue) },
            "USMALLINT" => column with { Type = LakeType.Int, Range = (0, ushort.MaxValue) },
            "INTEGER" => column with { Type = LakeType.Int },
            "UINTEGER" => column with { Type = LakeType.Long, Range = (0, uint.MaxValue) },
            "BIGINT" => column with { Type = LakeType.Long },
            "UBIGINT" => column with { Type = LakeType.Decimal(20, 0), Range = (0, ulong.MaxValue) },
            "HUGEINT" => column with { Type = LakeType.Decimal(LakeType.MaxPrecision, 0) },
            "UHUGEINT" =>
                column with { Type = LakeType.Decimal(LakeType.MaxPrecision, 0), Range = (0, Int128.MaxValue) },
            "FLOAT" => column with { Type = LakeType.Double, IsSingle = true },
            "DOUBLE" => column with { Type = LakeType.Double },
            "VARCHAR" or "JSON" => column with { Type = LakeType.String },
            "BLOB" => column with { Type = LakeType.Binary },
            "UUID" => column with { Type = LakeType.Guid },
            "DATE" => column with { Type = LakeType.Date },
            "TIME" => column with { Type = LakeType.Time, TickStep = TimeSpan.TicksPerMicrosecond },
            "TIME_NS" => column with { Type = LakeType.Time },
            "TIMESTAMP_S" => column with { Type = LakeType.Timestamp, TickStep = TimeSpan.TicksPerSecond },
            "TIMESTAMP_MS" => column with { Type = LakeType.Timestamp, TickStep = TimeSpan.TicksPerMillisecond },
            "TIMESTAMP" => column with { Type = LakeType.Timestamp, TickStep = TimeSpan.TicksPerMicrosecond },
            "TIMESTAMP_NS" => column with { Type = LakeType.Timestamp, Range = (-NanoTicks, NanoTicks) },
            "TIMESTAMPTZ" or "TIMESTAMP WITH TIME ZONE" =>
                column with { Type = LakeType.TimestampTz, TickStep = TimeSpan.TicksPerMicrosecond },
            [.., ')'] when type.StartsWith("ENUM(", StringComparison.Ordinal) => column with { Type = LakeType.String },
            [.., ')']
                when type.StartsWith("DECIMAL(", StringComparison.Ordinal)
                    && type[8..^1].Split(',') is [string precision, string scale] =>
                column with
                {
                    Type = LakeType.Decimal(
                        int.Parse(precision, CultureInfo.InvariantCulture),
                        int.Parse(scale, CultureInfo.InvariantCulture)),
                },
            _ => column,
        };
    }

    /// <summary>Only times and timestamps need their values to be looked at.</summary>
    public static TableColumn ColumnFor(ColumnProfile profile)
    {
        bool isInNanoRange = profile.MinTicks >= -NanoTicks && profile.MaxTicks <= NanoTicks;
        bool hasNanoType =
            profile.Type.Kind == LakeKind.Time || (profile.Type.Kind == LakeKind.Timestamp && isInNanoRange);
        TickUnit unit = hasNanoType
            && (profile.HasSeventhDigit || profile.FineValueCount is > 0 and < ConclusiveValues) ? TickUnit.Nano
            : profile.HasSeventhDigit ? TickUnit.Text
            : TickUnit.Micro;
        return Describe(profile.Name, DuckSql.TypeName(profile.Type, unit));
    }

    public static TickUnit UnitOf(TableColumn column) =>
        column.SqlType.EndsWith("_NS", StringComparison.Ordinal) ? TickUnit.Nano : TickUnit.Micro;

    public static string Definition(TableColumn column) =>
        $"{DuckSql.Name(column.Name)} {column.SqlType}{(column.IsNullable ? "" : " NOT NULL")}";
}

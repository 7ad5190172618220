namespace LakeEtl.Engine.Sql.DuckDb;

/// <summary>Names, text and types as DuckDB's SQL spells them.</summary>
public static class DuckSql
{
    public static string Name(string name) => $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    public static string Text(string text) => $"'{text.Replace("'", "''", StringComparison.Ordinal)}'";

    /// <summary>The type that <see cref="DuckConnection.Feed"/> gives a column.</summary>
    public static string TypeName(
        LakeType type, TickUnit unit = TickUnit.Micro) => unit.IsTextFor(type) ? "VARCHAR" : type.Kind switch
        {
            LakeKind.Bool => "BOOLEAN",
            LakeKind.Int => "INTEGER",
            LakeKind.Long => "BIGINT",
            LakeKind.Double => "DOUBLE",
            LakeKind.Decimal => $"DECIMAL({type.Precision},{type.Scale})",
            LakeKind.String => "VARCHAR",
            LakeKind.Binary => "BLOB",
            LakeKind.Date => "DATE",
            LakeKind.Time => unit == TickUnit.Nano ? "TIME_NS" : "TIME",
            LakeKind.Timestamp => unit == TickUnit.Nano ? "TIMESTAMP_NS" : "TIMESTAMP",
            LakeKind.TimestampTz => "TIMESTAMPTZ",
            LakeKind.Guid => "UUID",
            LakeKind.Struct =>
                $"STRUCT({string.Join(", ", type.Fields.Select(field => $"{Name(field.Name)} {TypeName(field.Type, unit)}"))})",
            _ when type.IsMap => $"MAP(VARCHAR, {TypeName(type.MapValue.Type, unit)})",
            _ => $"{TypeName(type.Element, unit)}[]",
        };
}

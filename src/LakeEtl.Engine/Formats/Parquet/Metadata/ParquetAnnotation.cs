namespace LakeEtl.Engine.Formats.Parquet.Metadata;

/// <summary>The values are the ids in the format's LogicalType union.</summary>
public enum ParquetLogicalKind
{
    None,
    String,
    Map,
    List,
    Enum,
    Decimal,
    Date,
    Time,
    Timestamp,
    Interval,
    Integer,
    Null,
    Json,
    Bson,
    Uuid,
    Float16,
    Variant,
    Geometry,
    Geography,
}

public enum ParquetTimeUnit
{
    None,
    Milliseconds,
    Microseconds,
    Nanoseconds,
}

/// <summary>
/// What a column's stored values mean: its logical type, or the older converted type that stands for one.
/// </summary>
public sealed record ParquetAnnotation(ParquetLogicalKind Kind)
{
    private const int ConvertedDecimal = 5;

    // These are in the order of the format's ConvertedType.
    private static readonly ParquetAnnotation[] Converted =
    [
        new(ParquetLogicalKind.String), new(ParquetLogicalKind.Map), new(ParquetLogicalKind.Map),
        new(ParquetLogicalKind.List), new(ParquetLogicalKind.Enum),
        new(ParquetLogicalKind.Decimal), new(ParquetLogicalKind.Date),
        Clock(ParquetLogicalKind.Time, ParquetTimeUnit.Milliseconds, true),
        Clock(ParquetLogicalKind.Time, ParquetTimeUnit.Microseconds, true),
        Clock(ParquetLogicalKind.Timestamp, ParquetTimeUnit.Milliseconds, true),
        Clock(ParquetLogicalKind.Timestamp, ParquetTimeUnit.Microseconds, true),
        Whole(8, false), Whole(16, false), Whole(32, false), Whole(64, false), Whole(8, true), Whole(16, true),
        Whole(32, true), Whole(64, true),
        new(ParquetLogicalKind.Json), new(ParquetLogicalKind.Bson), new(ParquetLogicalKind.Interval),
    ];

    public static ParquetAnnotation None { get; } = new(ParquetLogicalKind.None);

    public int BitWidth { get; init; }

    public bool IsSigned { get; init; }

    public ParquetTimeUnit Unit { get; init; }

    public bool IsUtc { get; init; }

    public int Precision { get; init; }

    public int Scale { get; init; }

    internal static ParquetAnnotation Clock(ParquetLogicalKind kind, ParquetTimeUnit unit, bool isUtc) =>
        new(kind) { Unit = unit, IsUtc = isUtc };

    internal static ParquetAnnotation Whole(int bitWidth, bool isSigned) =>
        new(ParquetLogicalKind.Integer) { BitWidth = bitWidth, IsSigned = isSigned };

    internal static ParquetAnnotation Read(ThriftStruct element)
    {
        if (element.Struct(SchemaField.LogicalType) is not { FirstId: > 0 } logical)
        {
            return element.Int32(SchemaField.ConvertedType) switch
            {
                null => None,
                ConvertedDecimal => new(ParquetLogicalKind.Decimal)
                {
                    Scale = element.Int32(SchemaField.Scale) ?? 0,
                    Precision = element.Count(SchemaField.Precision),
                },
                int converted => Converted[converted],
            };
        }

        var kind = (ParquetLogicalKind)logical.FirstId;
        return kind switch
        {
            ParquetLogicalKind.Decimal =>
                new(kind) { Scale = Count(DecimalField.Scale), Precision = Count(DecimalField.Precision) },
            ParquetLogicalKind.Time or ParquetLogicalKind.Timestamp =>
                Clock(kind, (ParquetTimeUnit)(Details().Struct(ClockField.Unit)?.FirstId ?? 0), Flag(ClockField.IsUtc)),
            ParquetLogicalKind.Integer => Whole(Count(IntegerField.BitWidth), Flag(IntegerField.IsSigned)),
            _ => new(kind),
        };

        ThriftStruct Details() => logical.Struct(logical.FirstId) ?? throw ThriftStruct.Incomplete();
        int Count(int id) => Details().Count(id);
        bool Flag(int id) => Details().Bool(id) ?? throw ThriftStruct.Incomplete();
    }

    /// <summary>Writes both forms, as the format asks, because Synapse's readers know only the older one.</summary>
    /// <param name="fieldId">The id is written here because it stands between the two forms.</param>
    internal void Write(ThriftWriter element, int? fieldId)
    {
        if (Kind == ParquetLogicalKind.None)
        {
            element.Int32(SchemaField.FieldId, fieldId);
            return;
        }

        int converted = Array.FindIndex(
            Converted,
            other => (other.Kind, other.Unit, other.BitWidth, other.IsSigned) == (Kind, Unit, BitWidth, IsSigned));
        bool isDecimal = Kind == ParquetLogicalKind.Decimal;
        element
            .Int32(SchemaField.ConvertedType, converted < 0 ? null : converted)
            .Int32(SchemaField.Scale, isDecimal ? Scale : null)
            .Int32(SchemaField.Precision, isDecimal ? Precision : null)
            .Int32(SchemaField.FieldId, fieldId)
            .Struct(SchemaField.LogicalType, logical => logical.Struct((int)Kind, details => WriteDetails(details)));
    }

    private ThriftWriter WriteDetails(ThriftWriter details) => Kind switch
    {
        ParquetLogicalKind.Decimal => details.Int32(DecimalField.Scale, Scale).Int32(DecimalField.Precision, Precision),
        ParquetLogicalKind.Time or ParquetLogicalKind.Timestamp =>
            details.Bool(ClockField.IsUtc, IsUtc).Struct(ClockField.Unit, unit => unit.Struct((int)Unit)),
        ParquetLogicalKind.Integer =>
            details.Byte(IntegerField.BitWidth, BitWidth).Bool(IntegerField.IsSigned, IsSigned),
        _ => details,
    };
}

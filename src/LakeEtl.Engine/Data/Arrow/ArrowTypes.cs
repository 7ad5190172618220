using Apache.Arrow;
using Apache.Arrow.Types;

namespace LakeEtl.Engine.Data.Arrow;

/// <summary>The type that holds each of Arrow's.</summary>
internal static class ArrowTypes
{
    public static LakeSchema SchemaOf(IReadOnlyList<Field> fields) => new(
        ColumnNames
            .MakeUnique([.. fields.Select(field => field.Name)])
            .Select((name, i) => new LakeField(name, TypeOf(fields[i].DataType, name))));

    private static LakeType TypeOf(IArrowType type, string column) => type switch
    {
        BooleanType => LakeType.Bool,
        Int8Type or Int16Type or Int32Type or UInt8Type or UInt16Type => LakeType.Int,
        Int64Type or UInt32Type => LakeType.Long,
        UInt64Type => LakeType.Decimal(20, 0),
        FloatType or DoubleType => LakeType.Double,
        Decimal128Type number when number.Scale >= 0 && number.Scale <= number.Precision =>
            LakeType.Decimal(number.Precision, number.Scale),
        StringType or LargeStringType or StringViewType or NullType => LakeType.String,
        BinaryType or LargeBinaryType or BinaryViewType
            or FixedSizeBinaryType { TypeId: ArrowTypeId.FixedSizedBinary } => LakeType.Binary,
        Date32Type => LakeType.Date,
        Time32Type or Time64Type => LakeType.Time,
        TimestampType stamp => stamp.IsTimeZoneAware ? LakeType.TimestampTz : LakeType.Timestamp,
        DictionaryType coded => TypeOf(coded.ValueType, column),
        StructType record => LakeType.Struct(SchemaOf(record.Fields)),
        MapType or ListType or LargeListType or FixedSizeListType =>
            LakeType.List(TypeOf(((NestedType)type).Fields[0].DataType, column)),
        _ => throw DataErrors.UnknownType.With(
            $"Column '{column}' has the Arrow type {type.Name}, which LakeEtl has no type for. "
            + "Cast it to a string in the query."),
    };
}

using System.Text.Json.Nodes;
using LakeEtl.Engine.Formats.Parquet;
using LakeEtl.Engine.Tables.Delta.Log;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>Says what a table's columns hold, which type new values get, and how both are stored in Parquet.</summary>
internal static class DeltaColumns
{
    public const string DefaultKey = "CURRENT_DEFAULT";
    public const string TextLengthKey = "__CHAR_VARCHAR_TYPE_STRING";

    public static TableColumn Describe(DeltaField field)
    {
        var column = new TableColumn(field.Name, field.Type.ToString()!, field.FindLakeType())
        {
            IsNullable = field.Nullable,
        };
        return (field.Type as DeltaPrimitive)?.Name switch
        {
            "byte" => column with { Range = (sbyte.MinValue, sbyte.MaxValue) },
            "short" => column with { Range = (short.MinValue, short.MaxValue) },
            "float" => column with { IsSingle = true },
            "void" => column with { ExtraRule = (_, _) => "is not null, which is all that a column of void holds" },
            _ => column,
        };
    }

    /// <summary>
    /// Delta has no time or guid, so those are strings. Its type for a timestamp without a zone would shut out
    /// Synapse and Fabric, so the clock's reading is stored as if in UTC, with a note that it has no zone.
    /// </summary>
    public static DeltaField FieldFor(string name, LakeType type) => new(name, TypeFor(type))
    {
        Metadata = LeafOf(type).Kind == LakeKind.Timestamp ? new JsonObject { [DeltaField.ZoneKey] = "none" } : [],
    };

    /// <summary>
    /// Gives the field in a wider type. Each part that keeps its type keeps its notes, ids and rules too.
    /// </summary>
    public static DeltaField Widen(DeltaField field, LakeType wider)
    {
        DeltaField fresh = FieldFor(field.Name, wider);
        DeltaType type = field.Type is DeltaPrimitive ? fresh.Type : WidenParts(field.Type, field.ToLakeType(), wider);
        var metadata = (JsonObject)field.Metadata.DeepClone();
        if (!LeafOf(field.ToLakeType()).Equals(LeafOf(wider)) && fresh.Metadata.Count > 0)
        {
            metadata[DeltaField.ZoneKey] = "none";
        }

        return field with { Type = type, Metadata = metadata };
    }

    /// <summary>
    /// Whether files that were written for the old type can be read as the new one: it only has more fields.
    /// </summary>
    public static bool OnlyAddsFields(DeltaType old, DeltaType wider) => (old, wider) switch
    {
        (DeltaStruct before, DeltaStruct after) =>
            before.Fields.All(part => after.Find(part.Name) is { } same && OnlyAddsFields(part.Type, same.Type)),
        (DeltaArray before, DeltaArray after) => OnlyAddsFields(before.Element, after.Element),
        (DeltaMap before, DeltaMap after) =>
            OnlyAddsFields(before.Key, after.Key) && OnlyAddsFields(before.Value, after.Value),
        _ => old == wider || old == DeltaPrimitive.Void,
    };

    public static FieldForm FormOf(DeltaField field, ColumnMapping mapping) => FormOf(field.Type, mapping) with
    {
        Name = field.PhysicalName(mapping),
        FieldId = mapping == ColumnMapping.None ? null : field.Id,
    };

    private static FieldForm FormOf(DeltaType type, ColumnMapping mapping) => type switch
    {
        DeltaStruct parts => new() { Parts = [.. parts.Fields.Select(part => FormOf(part, mapping))] },
        DeltaArray array => new() { Parts = [FormOf(array.Element, mapping)] },
        DeltaMap map => new() { IsMap = true, Parts = [FormOf(map.Key, mapping), FormOf(map.Value, mapping)] },
        DeltaPrimitive { Name: "byte" } => new() { Bits = 8 },
        DeltaPrimitive { Name: "short" } => new() { Bits = 16 },
        DeltaPrimitive { Name: "float" } => new() { Bits = 32 },
        DeltaPrimitive { Name: "timestamp" } => new() { IsUtc = true },
        _ => FieldForm.Usual,
    };

    private static DeltaType TypeFor(LakeType type) => type.Kind switch
    {
        LakeKind.Bool => new DeltaPrimitive("boolean"),
        LakeKind.Int => new DeltaPrimitive("integer"),
        LakeKind.Time or LakeKind.Guid => new DeltaPrimitive("string"),
        LakeKind.Timestamp or LakeKind.TimestampTz => new DeltaPrimitive("timestamp"),
        LakeKind.Struct => new DeltaStruct([.. type.Fields.Select(part => FieldFor(part.Name, part.Type))]),
        LakeKind.List when type.IsMap => new DeltaMap(TypeFor(LakeType.String), TypeFor(type.MapValue.Type), true),
        LakeKind.List => new DeltaArray(TypeFor(type.Element), true),
        _ => new DeltaPrimitive(type.ToString()),
    };

    /// <summary>Gives what lies inside any lists and maps. A struct's fields have notes of their own.</summary>
    private static LakeType LeafOf(LakeType type) => type.Kind == LakeKind.List
        ? LeafOf(type.IsMap ? type.MapValue.Type : type.Element)
        : type;

    private static DeltaType WidenParts(DeltaType declared, LakeType old, LakeType wider) => declared switch
    {
        _ when old.Equals(wider) => declared,
        DeltaStruct parts when wider.Kind == LakeKind.Struct =>
            new DeltaStruct([.. wider.Fields.Select(part => WidenPart(parts.Find(part.Name), part))]),
        DeltaArray array when wider is { Kind: LakeKind.List, IsMap: false } =>
            array with { Element = WidenParts(array.Element, old.Element, wider.Element) },
        DeltaMap map
            when wider is { Kind: LakeKind.List, Element: { Kind: LakeKind.Struct, Fields.Count: 2 } } => map with
            {
                Key = WidenParts(map.Key, old.Element.Fields[0].Type, wider.Element.Fields[0].Type),
                Value = WidenParts(map.Value, old.MapValue.Type, wider.MapValue.Type),
            },
        _ => TypeFor(wider),
    };

    private static DeltaField WidenPart(DeltaField? known, LakeField wider) => known switch
    {
        null => FieldFor(wider.Name, wider.Type),
        _ when known.ToLakeType().Equals(wider.Type) => known,
        _ => Widen(known, wider.Type),
    };
}

using System.Globalization;
using System.Text.Json.Nodes;
using JsonValue = System.Text.Json.Nodes.JsonValue;

namespace LakeEtl.Engine.Tables.Delta.Log;

/// <summary>This is a type as a table's schema has it.</summary>
public abstract record DeltaType
{
    /// <summary>Gives the type in which its values are read.</summary>
    /// <exception cref="NotSupportedException">It holds a type that we don't know.</exception>
    public abstract LakeType ToLakeType();

    /// <summary>Gives the fields of every struct in it, at any depth.</summary>
    public IEnumerable<DeltaField> AllFields() => this switch
    {
        DeltaStruct parts => parts.Fields.SelectMany(part => part.Type.AllFields().Prepend(part)),
        DeltaArray array => array.Element.AllFields(),
        DeltaMap map => map.Key.AllFields().Concat(map.Value.AllFields()),
        _ => [],
    };
}

/// <param name="Name">Such as <c>integer</c> or <c>decimal(10,2)</c>.</param>
public sealed record DeltaPrimitive(string Name) : DeltaType
{
    /// <summary>This is the type of a column that has only nulls, and is never stored.</summary>
    public static DeltaPrimitive Void { get; } = new("void");

    public override LakeType ToLakeType() => Name switch
    {
        "string" or "void" => LakeType.String,
        "long" => LakeType.Long,
        "integer" or "short" or "byte" => LakeType.Int,
        "double" or "float" => LakeType.Double,
        "boolean" => LakeType.Bool,
        "binary" => LakeType.Binary,
        "date" => LakeType.Date,
        "timestamp" => LakeType.TimestampTz,
        "timestamp_ntz" => LakeType.Timestamp,
        "decimal" => LakeType.Decimal(10, 0),
        _ => Name.Split(['(', ',', ')'], StringSplitOptions.TrimEntries) switch
        {
            ["decimal", var digits, var scale, ""] when Number(digits) > 0 && Number(scale) <= Number(digits) =>
                LakeType.Decimal(Number(digits)!.Value, Number(scale)!.Value),
            ["char" or "varchar", _, ""] => LakeType.String,
            _ => throw new NotSupportedException($"the type '{DataErrors.Excerpt(Name)}'"),
        },
    };

    public override string ToString() => Name;

    private static int? Number(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number)
        && number <= LakeType.MaxPrecision
            ? number
            : null;
}

public sealed record DeltaArray(DeltaType Element, bool ContainsNull) : DeltaType
{
    public override LakeType ToLakeType() => LakeType.List(Element.ToLakeType());

    public override string ToString() => $"array<{Element}>";
}

public sealed record DeltaMap(DeltaType Key, DeltaType Value, bool ValueContainsNull) : DeltaType
{
    /// <summary>Our maps have text keys. Any other is a list of <c>key</c> and <c>value</c>.</summary>
    public override LakeType ToLakeType()
    {
        var key = new LakeField(ColumnNames.Key, Key.ToLakeType());
        var value = new LakeField(ColumnNames.Value, Value.ToLakeType());
        return key.Type.Kind == LakeKind.String
            ? LakeType.Map(value.Type)
            : LakeType.List(LakeType.Struct(new LakeSchema([key, value])));
    }

    public override string ToString() => $"map<{Key},{Value}>";
}

/// <summary>
/// This is a struct, or a table's columns. Compare two by their text, since a list is equal only to itself.
/// </summary>
public sealed record DeltaStruct(IReadOnlyList<DeltaField> Fields) : DeltaType
{
    /// <summary>Finds a field by its logical name, without regard to case.</summary>
    public DeltaField? Find(string name) =>
        Fields.FirstOrDefault(field => ColumnNames.Comparer.Equals(field.Name, name));

    public LakeSchema ToLakeSchema() => new(Fields.Select(field => new LakeField(field.Name, field.ToLakeType())));

    public override LakeType ToLakeType() => LakeType.Struct(ToLakeSchema());

    public override string ToString() =>
        $"struct<{string.Join(',', Fields.Select(field => $"{field.Name}:{field.Type}"))}>";
}

public sealed record DeltaField(string Name, DeltaType Type, bool Nullable = true)
{
    public const string IdKey = "delta.columnMapping.id";
    public const string PhysicalNameKey = "delta.columnMapping.physicalName";

    /// <summary>
    /// With the value <c>none</c>, our note that a <c>timestamp</c> holds clock readings, stored as if in UTC.
    /// </summary>
    public const string ZoneKey = "lakeetl.zone";

    /// <summary>It is shared with copies of this field, so change only a clone.</summary>
    public JsonObject Metadata { get; init; } = [];

    /// <summary>This is its <c>field_id</c> in Parquet, under column mapping.</summary>
    public int? Id => Metadata[IdKey] is JsonValue value && value.TryGetValue(out int id) ? id : null;

    /// <summary>Gives its name in data files, partition values and statistics.</summary>
    public string PhysicalName(ColumnMapping mapping) =>
        mapping != ColumnMapping.None
            && Metadata[PhysicalNameKey] is JsonValue value
            && value.TryGetValue(out string? name)
            ? name
            : Name;

    /// <summary>
    /// The type in which its values are read. Unlike that of <see cref="Type"/>, it heeds <see cref="ZoneKey"/>.
    /// </summary>
    public LakeType ToLakeType()
    {
        bool isZoneless = Metadata[ZoneKey] is JsonValue value && value.TryGetValue(out string? zone) && zone == "none";
        return (isZoneless ? WithoutZone(Type) : Type).ToLakeType();
    }

    /// <summary>The result is null if it holds a type that we don't read, such as a variant.</summary>
    public LakeType? FindLakeType()
    {
        try
        {
            return ToLakeType();
        }
        catch (NotSupportedException)
        {
            return null;
        }
    }

    // A struct's fields have notes of their own.
    private static DeltaType WithoutZone(DeltaType type) => type switch
    {
        DeltaPrimitive { Name: "timestamp" } => new DeltaPrimitive("timestamp_ntz"),
        DeltaArray array => array with { Element = WithoutZone(array.Element) },
        DeltaMap map => map with { Key = WithoutZone(map.Key), Value = WithoutZone(map.Value) },
        _ => type,
    };
}

/// <summary>Says how a column is found in a data file: by its own name, its physical name, or its id.</summary>
public enum ColumnMapping
{
    None,
    Name,
    Id,
}

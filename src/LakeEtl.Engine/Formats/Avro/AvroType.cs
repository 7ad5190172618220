namespace LakeEtl.Engine.Formats.Avro;

internal enum AvroKind
{
    Null,
    Boolean,
    Int,
    Long,
    Float,
    Double,
    Bytes,
    String,
    Fixed,
    Enum,
    Record,
    Array,
    Map,
    Union,
}

/// <summary>
/// A type in a file's schema. A record may contain itself, so two are equal only if they are the same.
/// </summary>
internal sealed class AvroType(AvroKind kind)
{
    public AvroKind Kind { get; } = kind;

    /// <summary>What a plain value is read as. Null for null, and for a type that has parts.</summary>
    public LakeType? Plain { get; init; }

    /// <summary>The logical type, if it is known and valid. The format says to ignore any other.</summary>
    public AvroLogicalType? Logical { get; init; }

    /// <summary>The size of a fixed, in bytes.</summary>
    public int Size { get; init; }

    /// <summary>The symbols of an enum, in UTF-8.</summary>
    public IReadOnlyList<byte[]> Symbols { get; init; } = [];

    /// <summary>A record's fields, a union's branches, or the one type of an array's or map's values.</summary>
    public List<AvroType> Parts { get; } = [];

    /// <summary>The keys of a record's fields.</summary>
    public List<FieldKey> Keys { get; } = [];

    /// <summary>The types that a value other than null can have.</summary>
    public IEnumerable<AvroType> Branches =>
        (Kind == AvroKind.Union ? Parts : [this]).Where(type => type.Kind != AvroKind.Null);

    public static AvroType Of(AvroKind kind, int size = 0, AvroLogicalType? logical = null) => new(kind)
    {
        Size = size,
        Logical = logical,
        Plain = logical?.Type ?? kind switch
        {
            AvroKind.Boolean => LakeType.Bool,
            AvroKind.Int => LakeType.Int,
            AvroKind.Long => LakeType.Long,
            AvroKind.Float or AvroKind.Double => LakeType.Double,
            AvroKind.Bytes or AvroKind.Fixed => LakeType.Binary,
            AvroKind.String => LakeType.String,
            _ => null,
        },
    };
}

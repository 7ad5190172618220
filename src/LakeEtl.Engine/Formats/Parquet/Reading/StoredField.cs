using LakeEtl.Engine.Formats.Parquet.Metadata;

namespace LakeEtl.Engine.Formats.Parquet.Reading;

/// <summary>
/// A pair of Parquet's levels: how many optional or repeated fields down something is, and how many repeated ones.
/// </summary>
internal readonly record struct Levels(int Definition, int Repetition);

/// <summary>A value, struct or list in a file, with the groups that only wrap lists and maps left out.</summary>
/// <param name="Present">The levels at which it is not null.</param>
/// <param name="Slot">
/// The levels at which it has a place at all, null or not: those of the innermost list around it.
/// </param>
internal sealed record StoredField(
    SchemaNode Node, LakeType Type, Levels Present, Levels Slot, IReadOnlyList<StoredField> Children)
{
    /// <summary>The first of its stored columns, counted over the whole file.</summary>
    public int FirstLeaf { get; init; }

    /// <summary>True if Spark wrote it with Julian dates before 1582.</summary>
    public bool HasHybridCalendar { get; init; }

    /// <summary>A float is read as the very same number, and not as the double of its shortest digits.</summary>
    public bool KeepsBinaryValue { get; init; }

    /// <summary>What the footer's notes say that its integers count.</summary>
    public NotedUnit? Unit { get; init; }

    /// <summary>A guid or a time that a portable export stored as text.</summary>
    public bool IsStoredAsText =>
        Type.Kind is LakeKind.Guid or LakeKind.Time && Node.Annotation.Kind != ParquetLogicalKind.Uuid
        && Node.Physical >= ParquetPhysicalType.ByteArray;

    public IEnumerable<StoredField> Leaves => Type.IsNested ? Children.SelectMany(child => child.Leaves) : [this];

    /// <summary>This struct with only some of its fields, at least one, under other names.</summary>
    public StoredField WithFields(IReadOnlyList<string> names, IReadOnlyList<StoredField> fields) => this with
    {
        Type = LakeType.Struct(new LakeSchema(names.Select((name, index) => new LakeField(name, fields[index].Type)))),
        Children = fields,
        FirstLeaf = fields[0].FirstLeaf,
    };
}

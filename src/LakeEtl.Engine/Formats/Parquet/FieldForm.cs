namespace LakeEtl.Engine.Formats.Parquet;

/// <summary>What a file says of a column, or of a part of one, beyond its name and type.</summary>
public sealed record FieldForm
{
    public static FieldForm Usual { get; } = new();

    /// <summary>The file has this name in place of the column's or the struct field's own.</summary>
    public string? Name { get; init; }

    public int? FieldId { get; init; }

    /// <summary>8 or 16 for an int, and 32 for a double. Null for the type's own width.</summary>
    public int? Bits { get; init; }

    /// <summary>Marks a timestamp without a zone as adjusted to UTC.</summary>
    public bool IsUtc { get; init; }

    /// <summary>Stores a list of keys and values as a MAP. No entry and no key may be null.</summary>
    public bool IsMap { get; init; }

    /// <summary>The forms of a struct's fields, of a list's element, or of a map's key and value.</summary>
    public IReadOnlyList<FieldForm> Parts { get; init; } = [];

    internal FieldForm Part(int index) => index < Parts.Count ? Parts[index] : Usual;
}

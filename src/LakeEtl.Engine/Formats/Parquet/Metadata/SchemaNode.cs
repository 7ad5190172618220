namespace LakeEtl.Engine.Formats.Parquet.Metadata;

/// <summary>A field of a file's own schema: a group of fields, or a leaf that has a column of stored values.</summary>
internal sealed class SchemaNode(string name, FieldRepetition repetition, ParquetAnnotation annotation)
{
    private const int Int96Bytes = 12;

    public string Name { get; } = name;

    public FieldRepetition Repetition { get; } = repetition;

    public ParquetAnnotation Annotation { get; } = annotation;

    /// <summary>It is null for a group.</summary>
    public ParquetPhysicalType? Physical { get; init; }

    /// <summary>The length of a <see cref="ParquetPhysicalType.FixedLenByteArray"/>.</summary>
    public int? FixedLength { get; init; }

    public int? FieldId { get; init; }

    public IReadOnlyList<SchemaNode> Children { get; init; } = [];

    /// <summary>Bytes per stored value, with a byte for a bool, or 0 where that varies.</summary>
    public int Width => Physical switch
    {
        ParquetPhysicalType.Boolean => 1,
        ParquetPhysicalType.Int32 or ParquetPhysicalType.Float => sizeof(int),
        ParquetPhysicalType.Int64 or ParquetPhysicalType.Double => sizeof(long),
        ParquetPhysicalType.Int96 => Int96Bytes,
        ParquetPhysicalType.FixedLenByteArray => FixedLength ?? 0,
        _ => 0,
    };

    /// <summary>
    /// Takes a node and all below it from a footer's schema elements, which are in depth-first order.
    /// </summary>
    public static SchemaNode Read(IEnumerator<ThriftStruct> elements, string place, int depth = 0)
    {
        ThriftStruct element = elements.MoveNext() ? elements.Current : throw ThriftStruct.Incomplete();

        // A list takes two levels here.
        if (depth > (2 * Limits.Depth) + 1)
        {
            throw Limits.TooDeep(place);
        }

        var children = new List<SchemaNode>();
        for (int left = element.Int32(SchemaField.ChildCount) ?? 0; left > 0; left--)
        {
            children.Add(
                children.Count < Limits.Columns
                    ? Read(elements, place, depth + 1)
                    : throw Limits.TooManyColumns(place));
        }

        var repetition = (FieldRepetition)(element.Int32(SchemaField.Repetition) ?? 0);
        var node = new SchemaNode(element.Text(SchemaField.Name), repetition, ParquetAnnotation.Read(element))
        {
            Physical = children.Count == 0 && depth > 0 ? (ParquetPhysicalType?)element.Int32(SchemaField.Type) : null,
            FixedLength = element.Int32(SchemaField.FixedLength),
            FieldId = element.Int32(SchemaField.FieldId),
            Children = children,
        };
        bool isValid = node.Repetition is >= FieldRepetition.Required and <= FieldRepetition.Repeated
            && (node.Physical is null or ParquetPhysicalType.ByteArray || node.Width > 0);
        return isValid
            ? node
            : throw new InvalidDataException($"its column '{DataErrors.Excerpt(node.Name)}' has no valid type");
    }

    /// <summary>This node and all below it, depth first.</summary>
    public IEnumerable<SchemaNode> Flatten() => Children.SelectMany(child => child.Flatten()).Prepend(this);

    public void Write(ThriftWriter element, bool isRoot)
    {
        element
            .Int32(SchemaField.Type, (int?)Physical)
            .Int32(SchemaField.FixedLength, FixedLength)
            .Int32(SchemaField.Repetition, isRoot ? null : (int)Repetition)
            .Text(SchemaField.Name, Name)
            .Int32(SchemaField.ChildCount, Physical is null ? Children.Count : null);
        Annotation.Write(element, FieldId);
    }
}

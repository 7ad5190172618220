using LakeEtl.Engine.Formats.Parquet.Metadata;

namespace LakeEtl.Engine.Formats.Parquet.Writing;

/// <summary>
/// How a schema is stored: the file's own schema, in which all but a map's keys are optional, and its leaves in order.
/// </summary>
internal sealed class FileLayout
{
    private const int Int32Digits = 9;
    private const int Int64Digits = 18;

    private readonly ParquetOptions _options;
    private readonly List<Leaf> _leaves = [];

    public FileLayout(LakeSchema schema, ParquetOptions options)
    {
        _options = options;
        Codec = options.Compression switch
        {
            ParquetCompression.Snappy => Codec.Snappy,
            ParquetCompression.Gzip => Codec.Gzip,
            ParquetCompression.Zstd => Codec.Zstd,
            ParquetCompression.Brotli => Codec.Brotli,
            ParquetCompression.Lz4 => Codec.Lz4,
            _ => Codec.None,
        };
        Root = new SchemaNode("schema", FieldRepetition.Required, ParquetAnnotation.None)
        {
            Children = [.. schema.Select(ColumnNodeOf)],
        };
    }

    public Codec Codec { get; }

    public bool UsesDictionaries => _options.UsesDictionaries;

    /// <summary>True if any MAP in the file was a list of entries.</summary>
    public bool HasListsAsMaps { get; private set; }

    public SchemaNode Root { get; }

    public IReadOnlyList<Leaf> Leaves => _leaves;

    private static int DecimalBytes(int precision) => (int)Math.Ceiling(((precision * Math.Log2(10)) + 1) / 8);

    private SchemaNode ColumnNodeOf(LakeField field, int index)
    {
        FieldForm form = _options.Forms?[index] ?? FieldForm.Usual;
        return NodeOf(field.Type, form, index, [form.Name ?? field.Name], []);
    }

    private SchemaNode NodeOf(LakeType type, FieldForm form, int column, string[] path, int[] steps) => type.Kind switch
    {
        LakeKind.Struct when type.Fields.Count == 0 => throw ParquetErrors.UnsupportedParquet.With(
            $"Column '{path[0]}' holds objects without any field, which Parquet cannot store. "
            + "Leave it out, or make it text with Convert-LakeColumn."),
        LakeKind.Struct => StructNodeOf(type, form, column, path, steps),
        LakeKind.List when type.IsMap || form.IsMap => MapNodeOf(type, form, column, path, steps),
        LakeKind.List => ListNodeOf(type, form, column, path, steps),
        _ => LeafNodeOf(type, form, column, path, steps, FieldRepetition.Optional),
    };

    private SchemaNode StructNodeOf(LakeType type, FieldForm form, int column, string[] path, int[] steps)
    {
        var fields = new SchemaNode[type.Fields.Count];
        for (int index = 0; index < fields.Length; index++)
        {
            (LakeField field, FieldForm part) = (type.Fields[index], form.Part(index));
            fields[index] = NodeOf(field.Type, part, column, [.. path, part.Name ?? field.Name], [.. steps, index]);
        }

        return new SchemaNode(path[^1], FieldRepetition.Optional, ParquetAnnotation.None)
        {
            FieldId = form.FieldId,
            Children = fields,
        };
    }

    private SchemaNode ListNodeOf(LakeType type, FieldForm form, int column, string[] path, int[] steps)
    {
        SchemaNode element =
            NodeOf(type.Element, form.Part(0), column, [.. path, "list", "element"], [.. steps, Leaf.IntoList]);
        return new SchemaNode(path[^1], FieldRepetition.Optional, new(ParquetLogicalKind.List))
        {
            FieldId = form.FieldId,
            Children =
                [new SchemaNode("list", FieldRepetition.Repeated, ParquetAnnotation.None) { Children = [element] }],
        };
    }

    private SchemaNode MapNodeOf(LakeType type, FieldForm form, int column, string[] path, int[] steps)
    {
        const string Entries = "key_value";
        LakeSchema entry = type.Element.Fields;
        if (entry[0].Type.IsNested)
        {
            throw ParquetErrors.UnsupportedParquet.With(
                $"Column '{path[0]}' has a map whose keys are {entry[0].Type}, which LakeEtl cannot write.");
        }

        HasListsAsMaps |= !type.IsMap;
        string[] keyPath = [.. path, Entries, ColumnNames.Key];
        string[] valuePath = [.. path, Entries, ColumnNames.Value];
        SchemaNode key =
            LeafNodeOf(
                entry[0].Type, form.Part(0), column, keyPath, [.. steps, Leaf.IntoMap, 0], FieldRepetition.Required);
        SchemaNode value = NodeOf(entry[1].Type, form.Part(1), column, valuePath, [.. steps, Leaf.IntoMap, 1]);
        return new SchemaNode(path[^1], FieldRepetition.Optional, new(ParquetLogicalKind.Map))
        {
            FieldId = form.FieldId,
            Children =
                [new SchemaNode(Entries, FieldRepetition.Repeated, ParquetAnnotation.None) { Children = [key, value] }],
        };
    }

    private SchemaNode LeafNodeOf(
        LakeType type, FieldForm form, int column, string[] path, int[] steps, FieldRepetition repetition)
    {
        (ParquetPhysicalType physical, ParquetAnnotation annotation, int? length) = StorageOf(type, form, path[0]);
        var node = new SchemaNode(path[^1], repetition, annotation)
        {
            Physical = physical,
            FixedLength = length,
            FieldId = form.FieldId,
        };
        _leaves.Add(new Leaf(node, type, column, path, steps));
        return node;
    }

    private (ParquetPhysicalType Physical, ParquetAnnotation Annotation, int? Length) StorageOf(
        LakeType type, FieldForm form, string column)
    {
        bool isNarrow = form.Bits is not null || _options.NarrowColumns?.Contains(column) == true;
        bool isUtc = type.Kind == LakeKind.TimestampTz || form.IsUtc || _options.MarksTimestampsAsUtc
            || _options.IsPortable;
        ParquetTimestamps clock =
            _options.TimestampsByColumn?.GetValueOrDefault(column, _options.Timestamps) ?? _options.Timestamps;
        ParquetTimeUnit unit = clock == ParquetTimestamps.Microseconds
            ? ParquetTimeUnit.Microseconds
            : ParquetTimeUnit.Nanoseconds;
        var number =
            new ParquetAnnotation(ParquetLogicalKind.Decimal) { Precision = type.Precision, Scale = type.Scale };
        return type.Kind switch
        {
            LakeKind.Bool => (ParquetPhysicalType.Boolean, ParquetAnnotation.None, null),
            LakeKind.Int => (
                ParquetPhysicalType.Int32,
                isNarrow ? ParquetAnnotation.Whole(form.Bits ?? 16, isSigned: true) : ParquetAnnotation.None,
                null),
            LakeKind.Long => (ParquetPhysicalType.Int64, ParquetAnnotation.None, null),
            LakeKind.Double =>
                (isNarrow ? ParquetPhysicalType.Float : ParquetPhysicalType.Double, ParquetAnnotation.None, null),
            LakeKind.Decimal when _options.FixedLengthDecimals || type.Precision > Int64Digits =>
                (ParquetPhysicalType.FixedLenByteArray, number, DecimalBytes(type.Precision)),
            LakeKind.Decimal =>
                (type.Precision > Int32Digits ? ParquetPhysicalType.Int64 : ParquetPhysicalType.Int32, number, null),
            LakeKind.String => (ParquetPhysicalType.ByteArray, new(ParquetLogicalKind.String), null),
            LakeKind.Binary => (ParquetPhysicalType.ByteArray, ParquetAnnotation.None, null),
            LakeKind.Date => (ParquetPhysicalType.Int32, new(ParquetLogicalKind.Date), null),
            LakeKind.Time or LakeKind.Guid when _options.IsPortable =>
                (ParquetPhysicalType.ByteArray, new(ParquetLogicalKind.String), null),
            LakeKind.Time =>
                (ParquetPhysicalType.Int64, ParquetAnnotation.Clock(ParquetLogicalKind.Time, unit, isUtc: false), null),
            LakeKind.Guid => (ParquetPhysicalType.FixedLenByteArray, new(ParquetLogicalKind.Uuid), type.Width),
            _ when clock == ParquetTimestamps.Int96 => (ParquetPhysicalType.Int96, ParquetAnnotation.None, null),
            _ => (ParquetPhysicalType.Int64, ParquetAnnotation.Clock(ParquetLogicalKind.Timestamp, unit, isUtc), null),
        };
    }
}

using System.Globalization;
using LakeEtl.Engine.Formats.Parquet.Metadata;

namespace LakeEtl.Engine.Formats.Parquet.Reading;

/// <summary>
/// Finds the structs, lists and maps in a file's schema, by the format's rules for older writers too, and gives each
/// leaf its type.
/// </summary>
internal sealed class StoredSchema
{
    private readonly IReadOnlyDictionary<string, string> _notes;
    private readonly HashSet<string> _instants;
    private readonly HashSet<string> _notedTypes;
    private readonly bool _isFromSpark;
    private readonly Dictionary<SchemaNode, NotedUnit> _units;
    private readonly StatedBounds _bounds;
    private int _leaves;

    private StoredSchema(SchemaNode root, IReadOnlyDictionary<string, string> notes, StatedBounds bounds)
    {
        _units = NotedUnits.Find(root, notes);
        _bounds = bounds;
        _notes = notes;
        _instants = [.. notes.GetValueOrDefault(FooterNotes.Instants, "").Split(',')];
        _notedTypes = [.. notes.GetValueOrDefault(FooterNotes.Types, "").Split(',')];
        _isFromSpark = IsFromSpark(notes);
    }

    /// <summary>
    /// The minimums and maximums that the footer gives for the 64-bit integers of the leaf with that number.
    /// </summary>
    public delegate IEnumerable<long> StatedBounds(int leaf);

    public static bool IsFromSpark(IReadOnlyDictionary<string, string> notes) =>
        notes.ContainsKey(SparkCalendar.VersionNote) || notes.ContainsKey(FooterNotes.SparkSchema);

    /// <summary>A struct of the file's columns.</summary>
    public static StoredField Read(SchemaNode root, IReadOnlyDictionary<string, string> notes, StatedBounds bounds) =>
        new StoredSchema(root, notes, bounds).StructOf(root, default, default);

    private static LakeType? TypeOf(SchemaNode node, bool isInstant) => (node.Physical, node.Annotation) switch
    {
        (_, { Kind: ParquetLogicalKind.Null }) => LakeType.String,
        (ParquetPhysicalType.Int32 or ParquetPhysicalType.Int64
            or >= ParquetPhysicalType.ByteArray, { Kind: ParquetLogicalKind.Decimal } number) =>
            number.Precision < 1 || number.Scale < 0 || number.Scale > Math.Min(number.Precision, short.MaxValue) ? null
            : number.Precision > LakeType.MaxPrecision ? LakeType.String
            : LakeType.Decimal(number.Precision, number.Scale),
        (ParquetPhysicalType.Int32, { Kind: ParquetLogicalKind.Integer } whole) =>
            whole is { BitWidth: >= 32, IsSigned: false } ? LakeType.Long : LakeType.Int,
        (ParquetPhysicalType.Int64, { Kind: ParquetLogicalKind.Integer } whole) =>
            whole.IsSigned ? LakeType.Long : LakeType.Decimal(20, 0),
        (ParquetPhysicalType.Int32, { Kind: ParquetLogicalKind.Date }) => LakeType.Date,
        (_, { Kind: ParquetLogicalKind.Time or ParquetLogicalKind.Timestamp, Unit: < ParquetTimeUnit.Milliseconds or > ParquetTimeUnit.Nanoseconds }) =>
            null,
        (ParquetPhysicalType.Int32 or ParquetPhysicalType.Int64, { Kind: ParquetLogicalKind.Time }) => LakeType.Time,
        (ParquetPhysicalType.Int64, { Kind: ParquetLogicalKind.Timestamp } clock) =>
            clock.IsUtc ? LakeType.TimestampTz : LakeType.Timestamp,
        ( >= ParquetPhysicalType.ByteArray, { Kind: ParquetLogicalKind.String or ParquetLogicalKind.Enum or ParquetLogicalKind.Json }) =>
            LakeType.String,
        (ParquetPhysicalType.FixedLenByteArray, { Kind: ParquetLogicalKind.Uuid }) when node.Width == 16 =>
            LakeType.Guid,
        (ParquetPhysicalType.FixedLenByteArray, { Kind: ParquetLogicalKind.Float16 }) when node.Width == 2 =>
            LakeType.Double,
        (ParquetPhysicalType.FixedLenByteArray, { Kind: ParquetLogicalKind.Interval }) when node.Width == 12 =>
            LakeType.String,
        ( >= ParquetPhysicalType.ByteArray, { Kind: ParquetLogicalKind.None or ParquetLogicalKind.Bson or >= ParquetLogicalKind.Geometry }) =>
            LakeType.Binary,
        (_, { Kind: not ParquetLogicalKind.None }) => null,
        (ParquetPhysicalType.Boolean, _) => LakeType.Bool,
        (ParquetPhysicalType.Int32, _) => LakeType.Int,
        (ParquetPhysicalType.Int64, _) => LakeType.Long,
        (ParquetPhysicalType.Int96, _) => isInstant ? LakeType.TimestampTz : LakeType.Timestamp,
        _ => LakeType.Double,
    };

    // In the two-level lists of Avro, Thrift and old Spark, the repeated field is itself the element.
    private static bool WrapsElement(SchemaNode repeated, SchemaNode list) =>
        repeated.Children is [{ Repetition: not FieldRepetition.Repeated }]
        && repeated.Name != "array"
        && repeated.Name != $"{list.Name}_tuple";

    private static StoredField ListOf(SchemaNode node, Levels present, Levels slot, Func<Levels, StoredField> elementAt)
    {
        StoredField element = elementAt(new Levels(present.Definition + 1, present.Repetition + 1));
        return new StoredField(node, LakeType.List(element.Type), present, slot, [element])
        {
            FirstLeaf = element.FirstLeaf,
        };
    }

    private StoredField FieldOf(SchemaNode node, Levels parent, Levels slot) => node.Repetition switch
    {
        FieldRepetition.Repeated => ListOf(node, parent, slot, inside => ValueOf(node, inside, inside)),
        FieldRepetition.Optional => ValueOf(node, parent with { Definition = parent.Definition + 1 }, slot),
        _ => ValueOf(node, parent, slot),
    };

    private StoredField ValueOf(SchemaNode node, Levels present, Levels slot) => node switch
    {
        { Physical: not null } => LeafOf(node, present, slot),
        { Annotation.Kind: ParquetLogicalKind.List, Children: [{ Repetition: FieldRepetition.Repeated } repeated] } =>
            ListOf(
                node,
                present,
                slot,
                inside => WrapsElement(repeated, node)
                    ? FieldOf(repeated.Children[0], inside, inside)
                    : ValueOf(repeated, inside, inside)),
        { Annotation.Kind: ParquetLogicalKind.Map, Children: [{ Repetition: FieldRepetition.Repeated, Children.Count: 1 or 2 } pair] } =>
            AsNoted(ListOf(node, present, slot, inside => StructOf(pair, inside, inside, ["key", "value"]))),
        { Children.Count: 0 } => throw new NotSupportedException($"its group '{node.Name}' has no fields"),
        _ => StructOf(node, present, slot),
    };

    private StoredField AsNoted(StoredField map)
    {
        bool isOurs = _notes.ContainsKey(FooterNotes.Maps)
            && map.Children[
                0].Children is [{ Type.Kind: LakeKind.String, Node.Repetition: FieldRepetition.Required }, _];
        return isOurs ? map with { Type = LakeType.Map(map.Type.Element.Fields[1].Type) } : map;
    }

    private StoredField StructOf(SchemaNode node, Levels present, Levels slot, string[]? names = null)
    {
        int firstLeaf = _leaves;
        StoredField[] children = [.. node.Children.Select(child => FieldOf(child, present, slot))];
        var uses = new Dictionary<string, int>(ColumnNames.Comparer);
        string[] keys = [.. children.Select((child, index) => names?[index] ?? child.Node.Name)];
        var fields = new LakeSchema(
            ColumnNames
                .MakeUnique(keys)
                .Select((name, index) => new LakeField(name, children[index].Type) { Key = KeyOf(keys[index]) }));
        return new StoredField(node, LakeType.Struct(fields), present, slot, children) { FirstLeaf = firstLeaf };

        FieldKey KeyOf(string name) => new(name, uses[name] = uses.GetValueOrDefault(name, -1) + 1);
    }

    private StoredField LeafOf(SchemaNode node, Levels present, Levels slot)
    {
        if (_units.GetValueOrDefault(node) is { } unit)
        {
            // As with a piped [timespan], a duration that no time holds is text.
            bool isText = unit.IsDuration && !_bounds(_leaves).All(count => ClockValues.IsTimeOfDay(count, unit));
            LakeType counted = isText ? LakeType.String : unit.Type;
            return new StoredField(node, counted, present, slot, []) { FirstLeaf = _leaves++, Unit = unit };
        }

        // Spark's INT96 values are instants. Others' are what a clock showed.
        LakeType type = TypeOf(node, _isFromSpark || _instants.Contains(_leaves.ToString(CultureInfo.InvariantCulture)))
            ?? throw new NotSupportedException(
                $"its column '{node.Name}' stores {node.Annotation.Kind} values as {node.Physical} in a way that the "
                + "format does not define");
        bool isLegacy = _isFromSpark && SparkCalendar.IsHybrid(_notes, node.Physical == ParquetPhysicalType.Int96);
        return new StoredField(node, PortableTypes.Restore(_leaves, type, _notedTypes), present, slot, [])
        {
            FirstLeaf = _leaves++,
            HasHybridCalendar = isLegacy,
        };
    }
}

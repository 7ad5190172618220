namespace LakeEtl.Engine.Data;

public enum LakeKind
{
    Bool,
    Int,
    Long,
    Double,
    Decimal,
    String,
    Binary,
    Date,
    Time,
    Timestamp,
    TimestampTz,
    Guid,
    Struct,
    List,
}

/// <summary>A column's type. Two types are equal when they are written the same.</summary>
public sealed class LakeType : IEquatable<LakeType>
{
    public const int MaxPrecision = 38;

    private readonly string _text;
    private readonly LakeSchema? _fields;
    private readonly LakeType? _element;

    private LakeType(LakeKind kind, string text, int width, LakeSchema? fields = null, LakeType? element = null)
    {
        Kind = kind;
        Width = width;
        _text = text;
        _fields = fields;
        _element = element;
    }

    public static LakeType Bool { get; } = new(LakeKind.Bool, "bool", 1);
    public static LakeType Int { get; } = new(LakeKind.Int, "int", 4);
    public static LakeType Long { get; } = new(LakeKind.Long, "long", 8);
    public static LakeType Double { get; } = new(LakeKind.Double, "double", 8);
    public static LakeType String { get; } = new(LakeKind.String, "string", 0);
    public static LakeType Binary { get; } = new(LakeKind.Binary, "binary", 0);
    public static LakeType Date { get; } = new(LakeKind.Date, "date", 4);
    public static LakeType Time { get; } = new(LakeKind.Time, "time", 8);
    public static LakeType Timestamp { get; } = new(LakeKind.Timestamp, "timestamp", 8);
    public static LakeType TimestampTz { get; } = new(LakeKind.TimestampTz, "timestamptz", 8);
    public static LakeType Guid { get; } = new(LakeKind.Guid, "guid", 16);

    public LakeKind Kind { get; }

    /// <summary>Bytes per value, or 0 where that varies.</summary>
    public int Width { get; }

    public int Precision { get; private init; }

    public int Scale { get; private init; }

    public LakeSchema Fields => _fields ?? throw new InvalidOperationException($"{this} has no fields.");

    public LakeType Element => _element ?? throw new InvalidOperationException($"{this} has no elements.");

    /// <summary>
    /// A list of <c>struct&lt;key:string,value:T&gt;</c> that stands for an object. No entry or key is null, and no row
    /// has a key twice. Code that only moves values about needs to know nothing of it.
    /// </summary>
    public bool IsMap { get; private init; }

    /// <summary>A map's values, with all that is known of them.</summary>
    public LakeField MapValue => Element.Fields[1];

    /// <summary>The keys of an inferred map, unless they were too many to keep.</summary>
    public IReadOnlyList<string> KnownKeys { get; private init; } = [];

    /// <summary>A list of entries that is a map with text keys to the engine it came from.</summary>
    public bool IsForeignMap { get; private init; }

    public bool HasMap => IsMap || Kind switch
    {
        LakeKind.Struct => Fields.Any(part => part.Type.HasMap),
        LakeKind.List => Element.HasMap,
        _ => false,
    };

    public bool IsNested => Kind is LakeKind.Struct or LakeKind.List;

    public bool IsNumber => Kind is LakeKind.Int or LakeKind.Long or LakeKind.Double or LakeKind.Decimal;

    /// <summary>A time of day or a timestamp, which a <see cref="Column"/> stores as ticks.</summary>
    public bool HasTicks => Kind is LakeKind.Time or LakeKind.Timestamp or LakeKind.TimestampTz;

    /// <summary>The most digits before the point, of a whole number or a decimal.</summary>
    public int IntegerDigits => Kind switch { LakeKind.Int => 10, LakeKind.Long => 19, _ => Precision - Scale };

    public static LakeType Decimal(int precision, int scale) =>
        precision is >= 1 and <= MaxPrecision && scale >= 0 && scale <= precision
            ? new(LakeKind.Decimal, $"decimal({precision},{scale})", 16) { Precision = precision, Scale = scale }
            : throw DataErrors.UnknownType.With(
                $"decimal({precision},{scale}) is not a type. "
                + $"A decimal has 1 to {MaxPrecision} digits, and no more than those after the point.");

    public static LakeType Struct(LakeSchema fields) => new(LakeKind.Struct, $"struct<{fields}>", 0, fields);

    public static LakeType List(LakeType element) => new(LakeKind.List, $"list<{element}>", 0, element: element);

    public static LakeType ForeignMap(LakeType entry) =>
        new(LakeKind.List, $"list<{entry}>", 0, element: entry) { IsForeignMap = true };

    public static LakeType Map(LakeType values) => Map(new LakeField(ColumnNames.Value, values), []);

    public static LakeType Map(LakeField values, IReadOnlyList<string> knownKeys)
    {
        LakeType entry = Struct(new([new LakeField(ColumnNames.Key, String), values.WithName(ColumnNames.Value)]));
        string text = $"map<string,{values.Type}>";
        return new(LakeKind.List, text, 0, element: entry) { IsMap = true, KnownKeys = knownKeys };
    }

    /// <summary>Whether this type, or for a struct, list or map that of any value inside it, passes the test.</summary>
    public bool HasLeaf(Func<LakeType, bool> test) => Kind switch
    {
        LakeKind.Struct => Fields.Any(field => field.Type.HasLeaf(test)),
        LakeKind.List => (IsMap ? MapValue.Type : Element).HasLeaf(test),
        _ => test(this),
    };

    public bool Equals(LakeType? other) => other is not null && _text == other._text;

    public override bool Equals(object? obj) => Equals(obj as LakeType);

    public override int GetHashCode() => _text.GetHashCode(StringComparison.Ordinal);

    public override string ToString() => _text;
}

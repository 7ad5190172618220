namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>The sorts of value that an operator tells apart. A value of any sort can be null.</summary>
internal enum Sort
{
    Null,
    Bool,
    Number,
    Text,
    DateTime,
    Instant,
    Time,
    Guid,
    Binary,
    Struct,
    List,
}

/// <summary>Gives a batch's values, and marks as undecided the rows that it has no value for.</summary>
internal delegate Series ReadValues(Batch batch, Verdict[] marks);

/// <summary>A bound expression that gives values.</summary>
internal sealed record Operand(Sort Sort, ReadValues Read)
{
    /// <summary>Whether it never leaves a row undecided.</summary>
    public bool IsTotal { get; init; }

    public Constant? Constant { get; init; }

    /// <summary>Set where <see cref="Read"/> gives a <see cref="StoredSeries"/>.</summary>
    public LakeType? Type { get; init; }

    /// <summary>Set where the values are those of a column, so that a source can test them.</summary>
    public string? ColumnName { get; init; }

    /// <summary>A quicker <see cref="Read"/> that gives the right marks and nulls, but not the right values.</summary>
    public ReadValues? Probe { get; init; }

    /// <inheritdoc cref="BoundValue.Origins"/>
    public IReadOnlyList<LakeField> Origins { get; init; } = [];

    public bool IsScalar => Sort < Sort.Binary;

    public static Operand Of(Constant constant)
    {
        var series = new ConstantSeries(constant.Value);
        return new Operand(SortOf(constant.Value), (_, _) => series) { Constant = constant, IsTotal = true };
    }

    public static Operand Stored(LakeType type, Func<Batch, Verdict[], Column> read) =>
        new(SortOf(type), (batch, marks) => new StoredSeries(read(batch, marks))) { Type = type };

    public static Sort SortOf(object? value) => value switch
    {
        null => Sort.Null,
        bool => Sort.Bool,
        int or long or double or decimal => Sort.Number,
        string => Sort.Text,
        DateTime => Sort.DateTime,
        DateTimeOffset => Sort.Instant,
        TimeSpan => Sort.Time,
        Guid => Sort.Guid,
        _ => throw new ArgumentException($"A {value.GetType()} is no constant.", nameof(value)),
    };

    public Column ReadColumn(Batch batch, Verdict[] marks) => ((StoredSeries)Read(batch, marks)).Column;

    private static Sort SortOf(LakeType type) => type.Kind switch
    {
        LakeKind.Bool => Sort.Bool,
        LakeKind.String => Sort.Text,
        LakeKind.Date or LakeKind.Timestamp => Sort.DateTime,
        LakeKind.TimestampTz => Sort.Instant,
        LakeKind.Time => Sort.Time,
        LakeKind.Guid => Sort.Guid,
        LakeKind.Binary => Sort.Binary,
        LakeKind.Struct => Sort.Struct,
        LakeKind.List => Sort.List,
        _ => Sort.Number,
    };
}

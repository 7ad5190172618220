using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>
/// An expression that knows its columns' types, and gives a value for each row. Any thread may use it.
/// </summary>
public sealed class BoundValue
{
    private readonly Operand? _operand;

    public BoundValue(Expression value, LakeSchema schema)
    {
        var binder = new Binder(schema);
        _operand = binder.BindScalar(value);
        Obstacles = binder.Obstacles;
        bool isFixed = _operand is { IsTotal: true, Constant: null }
            && (_operand.Sort == Sort.Text || Binder.IsTest(value));
        FixedType = isFixed ? _operand!.Type : null;
    }

    /// <summary>The parts that can't run on batches. Nothing can be computed if there is one.</summary>
    public IReadOnlyList<Obstacle> Obstacles { get; }

    /// <summary>The columns and fields whose very values may be among the results.</summary>
    public IReadOnlyList<LakeField> Origins => _operand?.Origins ?? [];

    /// <summary>The type of the results, if it doesn't depend on the values.</summary>
    public LakeType? FixedType { get; }

    /// <summary>
    /// The constant that an expression without columns comes to, or null if only PowerShell can tell.
    /// </summary>
    public static Constant? Fold(Expression value) => new Binder(LakeSchema.Empty).BindScalar(value)?.Constant;

    public ComputedValues Compute(Batch batch)
    {
        var marks = new Verdict[batch.RowCount];
        return new ComputedValues(_operand!.Read(batch, marks), marks);
    }

    /// <summary>The results in the type that was found for them.</summary>
    public Column Compute(Batch batch, LakeType type)
    {
        Column results = Compute(batch).ToColumn() ?? throw Changed();
        return results.NullCount == results.Length && !results.Type.Equals(type)
            ? Column.Nulls(type, results.Length)
            : ColumnConversion.Convert(results, type, (_, _, _) => throw Changed());

        static LakeException Changed() =>
            DataErrors.ValueDoesNotFit.With("The input changed while it was being read. Run the command again.");
    }

    /// <summary>The type that inference would give all the results; null where it has to see them one by one.</summary>
    public LakeType? FindType(IEnumerable<Batch> batches, RunContext context)
    {
        if (_operand is { Sort: Sort.Text, Probe: { } probe })
        {
            bool isDecided = batches.SelectInOrder(batch => DecidesAll(probe, batch), context).All(decides => decides);
            return isDecided ? LakeType.String : null;
        }

        var kinds = new Dictionary<LakeKind, LakeType>();
        bool fitsDouble = true;
        foreach (Column? results in batches.SelectInOrder(batch => Compute(batch).ToColumn(), context))
        {
            if (results is null)
            {
                return null;
            }

            if (results.NullCount < results.Length)
            {
                kinds[results.Type.Kind] = results.Type;
                fitsDouble &= results.Type.Kind != LakeKind.Long || FitDouble(results.Values<long>());
            }
        }

        // Only numbers differ in kind, and those widen from int to long to double.
        LakeType widest = kinds.Values.MaxBy(type => type.Kind) ?? LakeType.String;
        return widest.Kind == LakeKind.Double && !fitsDouble ? null : widest;
    }

    private static bool DecidesAll(ReadValues read, Batch batch)
    {
        var marks = new Verdict[batch.RowCount];
        read(batch, marks);
        return !MemoryMarshal.AsBytes<Verdict>(marks).ContainsAnyExcept((byte)Verdict.None);
    }

    private static bool FitDouble(ReadOnlySpan<long> values) =>
        !values.ContainsAnyExceptInRange(-NumberShape.LargestSafeInteger, NumberShape.LargestSafeInteger);
}

/// <summary>An expression's results for one batch.</summary>
public sealed class ComputedValues
{
    private readonly Series _values;
    private readonly Verdict[] _marks;

    internal ComputedValues(Series values, Verdict[] marks)
    {
        _values = values;
        _marks = marks;
    }

    /// <inheritdoc cref="Verdict.Undecided"/>
    public bool IsUndecided(int row) => _marks[row] != Verdict.None;

    /// <summary>The very value that the script would give.</summary>
    public object? ValueAt(int row) => _values.ValueAt(row);

    /// <summary>The results as a column; null if a row is undecided, or only inference can tell their type.</summary>
    public Column? ToColumn() =>
        MemoryMarshal.AsBytes<Verdict>(_marks).ContainsAnyExcept((byte)Verdict.None)
            ? null
            : _values.ToColumn(_marks.Length);
}

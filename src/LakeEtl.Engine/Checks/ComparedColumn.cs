using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Checks;

/// <summary>
/// A column of both sides of a comparison. Where their types differ, values are read in one of the two, exactly or not
/// at all. A value that doesn't fit equals none that does, so it is kept as its text, in a second part.
/// </summary>
internal sealed class ComparedColumn
{
    private readonly LakeType _type;
    private readonly bool _isMixed;
    private bool _hasMisfit;

    /// <param name="reference">Null if that side lacks the column, which then counts as null.</param>
    public ComparedColumn(LakeField? reference, LakeField? piped)
    {
        LakeField field = (reference ?? piped)!;
        Name = field.Name;
        _isMixed = piped is not null && !field.Type.Equals(piped.Type);
        _type = _isMixed && Reach(piped!.Type) > Reach(field.Type) ? piped.Type : field.Type;
    }

    public string Name { get; }

    /// <summary>Where each side has the values, if that may be inside a column.</summary>
    public string? Path { get; init; }

    /// <summary>The type in which the values are compared.</summary>
    public LakeType Type => _type;

    /// <summary>Those of what <see cref="Split"/> returns.</summary>
    public LakeType[] PartTypes => _isMixed ? [_type, LakeType.String] : [_type];

    /// <summary>For the result. Known once all values have been split.</summary>
    public LakeField Field => new(Name, _hasMisfit ? LakeType.String : _type);

    /// <summary>Columns that are the same on both sides exactly where the values are.</summary>
    public Column[] Split(Batch batch, LakeSchema schema)
    {
        Column values = ColumnPath.Find(schema, Path ?? Name)?.ValuesIn(batch) ?? Column.Nulls(_type, batch.RowCount);
        if (!_isMixed)
        {
            return [values];
        }

        return values.Type.Equals(_type) ? [values, Column.Nulls(LakeType.String, values.Length)] : Convert(values);
    }

    /// <summary>The values in <see cref="Type"/>, with a null for each that doesn't fit it.</summary>
    public Column Fit(Column values) => (values.Type.Kind, _type.Kind) switch
    {
        _ when values.Type.Equals(_type) => values,
        (LakeKind.Int, LakeKind.Long) => Widen(values),
        _ => Convert(values)[0],
    };

    /// <summary>Undoes <see cref="Split"/>, as far as one type can.</summary>
    public Column Join(IReadOnlyList<Column> parts) => _hasMisfit
        ? Column.OfText(
            Enumerable.Range(0, parts[0].Length)
                .Select(row => ValueText.Format(parts[parts[0].IsNull(row) ? 1 : 0], row)))
        : parts[0];

    /// <summary>The higher, the likelier that the other side's values fit.</summary>
    private static int Reach(LakeType type) => type.Kind switch
    {
        LakeKind.String => 0,
        LakeKind.Int or LakeKind.Date => 1,
        LakeKind.Double => 4,
        LakeKind.Decimal => 3,
        _ => 2,
    };

    [MethodImpl(Compile.AtOnce)]
    private static Column Widen(Column ints)
    {
        var longs = new ColumnBuilder(LakeType.Long, ints.Length);
        foreach (int value in ints.Values<int>()[..ints.Length])
        {
            longs.Append<long>(value);
        }

        return new Column(LakeType.Long, ints.Length, ints.NullCount, ints.Validity, default, longs.Data.Memory);
    }

    private Column[] Convert(Column values)
    {
        var fitting = new ColumnBuilder(_type, values.Length);
        var others = new ColumnBuilder(LakeType.String, values.Length);
        Column texts = ColumnConversion.ParseSettled(values, LakeType.String);
        bool mayBePadded = values.Type.Kind == LakeKind.String && _type.IsNumber;
        for (int row = 0; row < texts.Length; row++)
        {
            if (texts.IsNull(row))
            {
                fitting.AppendNull();
                others.AppendNull();
                continue;
            }

            ReadOnlySpan<byte> text = texts.GetBytes(row);
            if ((!mayBePadded || ValueParser.LostPadding(text, _type) is null)
                && ValueParser.TryAppend(text, fitting) is null)
            {
                others.AppendNull();
                continue;
            }

            fitting.Truncate(row);
            fitting.AppendNull();
            others.AppendBytes(text);
            _hasMisfit = true;
        }

        return [fitting.Build(), others.Build()];
    }
}

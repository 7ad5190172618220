using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Data.Values;

/// <summary>What has been seen in one column, field or list element, from which its type is settled.</summary>
public sealed class ValueShape
{
    private const int Integers = (1 << (int)LakeKind.Int) | (1 << (int)LakeKind.Long);
    private const int Doubles = 1 << (int)LakeKind.Double;
    private const int Decimals = 1 << (int)LakeKind.Decimal;
    private const int UntypedNumbers = 1 << 30;
    private const int Numbers = Integers | Doubles | Decimals | UntypedNumbers;
    private const int DatesAndTimestamps = (1 << (int)LakeKind.Date) | (1 << (int)LakeKind.Timestamp);

    private static readonly LakeType[] PlainTypes =
        [LakeType.Bool, LakeType.Int, LakeType.String, LakeType.Binary, LakeType.Date, LakeType.Time, LakeType.Timestamp, LakeType.TimestampTz, LakeType.Guid];

    private int _kinds;
    private int _inferredKinds;
    private ClockKinds _clocks;
    private NumberShape _numbers;
    private NumberStyle _style;
    private LostSpelling? _lostAtSource;
    private ObjectShape? _fields;
    private ValueShape? _element;

    /// <summary>The type that typed rows said this column has. It wins as long as it holds every value.</summary>
    public LakeType? Expected { get; private set; }

    public ObjectShape Fields
    {
        [MethodImpl(Compile.Inline)]
        get => _fields ??= new ObjectShape();
    }

    public ValueShape Element
    {
        [MethodImpl(Compile.Inline)]
        get => _element ??= new ValueShape();
    }

    /// <summary>
    /// True if the type depends on the numbers' digits. It doesn't while all are of one kind that has a type.
    /// </summary>
    public bool NeedsDigits => (_kinds & Numbers) != 0
        && (!int.IsPow2(_kinds | (Expected is null ? 0 : 1 << (int)Expected.Kind))
            || (_kinds & (Decimals | UntypedNumbers)) != 0);

    /// <summary>True if any value's type was inferred from a file's text, here or by an earlier read.</summary>
    internal bool IsInferred => _inferredKinds != 0 || (_kinds & UntypedNumbers) != 0;

    internal bool HasAmbiguousPoint { get; private set; }

    internal bool HasGuessedPoint { get; private set; }

    /// <inheritdoc cref="LakeField.Clocks"/>
    internal ClockKinds Clocks => _clocks == ClockKinds.Unspecified ? ClockKinds.None : _clocks;

    /// <summary>The column of a typed row that the next value comes from.</summary>
    public LakeField? Source { get; set; }

    /// <inheritdoc cref="LakeField.OrderedType"/>
    public Type? OrderedType { get; set; }

    /// <summary>
    /// Notes a value, but not a number's digits. An object of any kind is a struct here. For that or a list, add its
    /// parts to <see cref="Fields"/> or <see cref="Element"/>.
    /// </summary>
    [MethodImpl(Compile.Inline)]
    public void Add(LakeKind kind)
    {
        _kinds |= 1 << (int)kind;
        if (Source is not null)
        {
            Inherit(Source, kind);
        }
    }

    /// <summary>Notes a value's clock. That of a typed row has no kind, so its column speaks for it.</summary>
    public void AddClock(DateTimeKind kind) =>
        _clocks |= kind == DateTimeKind.Unspecified && Source is { Clocks: not ClockKinds.None }
            ? Source.Clocks
            : (ClockKinds)(1 << (int)kind);

    /// <param name="kind">The number's own type, or null where it is just digits, as in JSON.</param>
    public void AddNumber(ReadOnlySpan<byte> text, LakeKind? kind = null)
    {
        if (kind is { } known)
        {
            Add(known);
        }
        else
        {
            _kinds |= UntypedNumbers;
        }

        if (!NumberText.TryRead(text, out NumberText number))
        {
            _numbers.AddNonFinite();
            return;
        }

        _numbers.Add(number);
        if (kind is null || Source is { IsInferred: true })
        {
            _style.Add(text, number);
        }
    }

    /// <summary>
    /// Does what <see cref="AddNumber"/> does for a valid number of JSON, and is quicker for the usual ones.
    /// </summary>
    /// <param name="text">The text starts with the number, and may go on after it.</param>
    [MethodImpl(Compile.AtOnce)]
    internal void AddJsonNumber(ReadOnlySpan<byte> text, int length)
    {
        if (PlainNumber.TryRead(text, length, out PlainNumber number)
            && number.IsOrdinary
            && _style.Knows(number.Decimals, number.Scale))
        {
            _kinds |= UntypedNumbers;
            _numbers.Add(number);
        }
        else
        {
            AddNumber(text[..length]);
        }
    }

    internal ValueShape ExpectFrom(LakeField? column)
    {
        Source = column;
        return Expect(column?.Type);
    }

    /// <summary>What is lost of a file's text, by an earlier read or by giving the values this type.</summary>
    internal LostSpelling? LostAs(LakeType type) => type.Kind switch
    {
        _ when _lostAtSource is not null => _lostAtSource,
        _ when type.IsNumber => _style.LostAs(type),
        LakeKind.List when !type.IsMap => Element.LostAs(type.Element),
        LakeKind.Date or LakeKind.Timestamp when (_inferredKinds & ~(1 << (int)type.Kind)) != 0 =>
            new LostSpelling(null),
        _ => null,
    };

    /// <summary>Takes the first type that it is given as <see cref="Expected"/>, and returns this shape.</summary>
    public ValueShape Expect(LakeType? type)
    {
        if (type is null || Expected is not null)
        {
            return this;
        }

        Expected = type;
        if (type.IsMap)
        {
            Fields.ExpectMap(type);
        }
        else if (type.Kind == LakeKind.List)
        {
            Element.Expect(type.Element);
        }
        else if (type.Kind == LakeKind.Struct)
        {
            Fields.Expect(type.Fields);
        }

        return this;
    }

    public void Merge(ValueShape other)
    {
        _kinds |= other._kinds;
        _inferredKinds |= other._inferredKinds;
        _clocks |= other._clocks;
        _lostAtSource ??= other._lostAtSource;
        Expected ??= other.Expected;
        HasAmbiguousPoint |= other.HasAmbiguousPoint;
        HasGuessedPoint |= other.HasGuessedPoint;
        _numbers.Merge(other._numbers);
        _style.Merge(other._style);
        if (other._fields is not null)
        {
            Fields.Merge(other._fields);
        }

        if (other._element is not null)
        {
            Element.Merge(other._element);
        }
    }

    /// <param name="path">Names this value in the notes.</param>
    public LakeType Settle(string path, InferenceNotes notes)
    {
        LakeKind? expected = Expected is { IsMap: true } ? LakeKind.Struct : Expected?.Kind;
        int kinds = _kinds == 0 ? 1 << (int)(expected ?? LakeKind.String) : _kinds;
        if ((kinds & ~Numbers) == 0)
        {
            LakeType number = SettleNumber(kinds);
            if (number.Kind == LakeKind.String)
            {
                notes.LongNumbers.Add(path);
            }

            return number;
        }

        switch (kinds)
        {
            case 1 << (int)LakeKind.List:
                return LakeType.List(Element.Settle($"{path}[]", notes));
            case 1 << (int)LakeKind.Struct:
                return Fields.Settle(path, notes);
            case DatesAndTimestamps:
                return LakeType.Timestamp;
        }

        LakeType? plain = Array.Find(PlainTypes, type => kinds == 1 << (int)type.Kind);
        if (plain is null)
        {
            notes.Mixed.Add(path);
        }

        return plain ?? LakeType.String;
    }

    // A value that a script replaced with one of another kind is the script's own.
    private void Inherit(LakeField source, LakeKind kind)
    {
        LakeKind original = source.Type.Kind;
        int both = (1 << (int)kind) | (1 << (int)original);
        if (kind != original && (both & ~DatesAndTimestamps) != 0 && (both & ~Numbers) != 0)
        {
            return;
        }

        _lostAtSource ??= source.LostSpelling;
        _inferredKinds |= source.IsInferred ? 1 << (int)original : 0;
        HasAmbiguousPoint |= source.HasAmbiguousPoint;
        HasGuessedPoint |= source.HasGuessedPoint;
    }

    private LakeType SettleNumber(int kinds)
    {
        bool expectedHoldsAll = Expected?.Kind switch
        {
            LakeKind.Long => (kinds & ~Integers) == 0,
            LakeKind.Double => _numbers.FitsDouble,
            LakeKind.Decimal =>
                _numbers.Scale <= Expected.Scale && _numbers.IntegerDigits <= Expected.Precision - Expected.Scale,
            _ => false,
        };
        return expectedHoldsAll ? Expected!
            : kinds == 1 << (int)LakeKind.Int ? LakeType.Int
            : kinds == Doubles || ((kinds & (Doubles | Decimals)) == Doubles && _numbers.FitsDouble) ? LakeType.Double
            : (kinds & Decimals) != 0 ? _numbers.SettleDecimal(LakeType.MaxPrecision)
            : _numbers.Settle();
    }
}

using LakeEtl.Engine.Data.Spellings;
using LakeEtl.Engine.Formats.Excel.Package;

namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>One column of the result. Its values wait as text until all sheets have settled its type.</summary>
/// <param name="declared">A declared column has its type from the start.</param>
internal sealed class ExcelColumn(string name, int index, LakeType? declared, bool isWanted, ExcelNotes notes)
{
    private const CellKind Days = CellKind.Date | CellKind.Timestamp;

    private readonly List<(CellKind Kind, string Example)> _firsts = [];
    private readonly TypedAsText _texts = new();
    private Spelling _spelling = TypedAsText.Plain;
    private bool _hasOpenSpelling;
    private string? _padded;
    private CellKind _kinds;
    private NumberShape _numbers;
    private string? _longNumber;
    private bool _hasAmbiguousPoint;
    private ByteBuffer? _scratch;

    public string Name => name;

    /// <summary>Its position among all columns.</summary>
    public int Index => index;

    public LakeType? Declared => declared;

    public bool IsWanted => isWanted;

    public ColumnBuilder Values { get; } = new(declared ?? LakeType.String);

    /// <summary>How many of the sheets with rows have this column.</summary>
    public int SheetCount { get; set; }

    private string FirstText => $"'{name}' has {_firsts.Find(first => first.Kind == CellKind.Text).Example}";

    /// <summary>
    /// Gives the spooled values their type. Among numbers or dates, empty text is how a formula says null.
    /// </summary>
    public static Column Parse(Column values, LakeType type)
    {
        if (values.Type.Equals(type))
        {
            return values;
        }

        var builder = new ColumnBuilder(type, values.Length);
        for (int row = 0; row < values.Length; row++)
        {
            ReadOnlySpan<byte> text = values.GetBytes(row);
            if (text.IsEmpty)
            {
                builder.AppendNull();
            }
            else if (type.Kind == LakeKind.Double && CellNumbers.TryRead(text, out double number))
            {
                // The text was made from a double, so it needs no check that one holds it.
                builder.Append(number);
            }
            else if (ValueParser.TryAppend(text, builder) is { } reason)
            {
                throw new InvalidOperationException($"'{values.GetString(row)}' {reason}, though it was settled so.");
            }
        }

        return builder.Build();
    }

    /// <summary>
    /// Learns from a sheet's first cells how its dates or amounts were typed. Beside real dates, texts settle nothing:
    /// Excel may have read the others with day and month swapped.
    /// </summary>
    public void BeginSheet(IEnumerable<(SheetRow Row, Cell Cell)> firstCells)
    {
        var texts = new TypedAsText();
        foreach ((SheetRow row, Cell cell) in firstCells.TakeWhile(_ => texts.IsOpen))
        {
            texts.Add(cell.Kind == CellKind.Text ? row.BytesOf(cell) : default);
        }

        _spelling = texts.Spelling ?? TypedAsText.Plain;
    }

    /// <summary>Makes the next value that of this row of the batch.</summary>
    public void MoveTo(int row)
    {
        if (Values.Length < row)
        {
            Values.AppendNulls(row - Values.Length);
        }
    }

    /// <summary>Appends a value to a column without a declared type.</summary>
    public void Append(SheetRow row, in Cell cell, SheetArea area)
    {
        ReadOnlySpan<byte> text = row.BytesOf(cell);
        CellKind kind = cell.Kind;
        if (kind == CellKind.Padded)
        {
            _padded ??= Describe(row, cell, area);
            (_scratch ??= new ByteBuffer()).Clear();
            CellNumbers.Write(cell.Number, _scratch);
            text = _scratch.Span;
            kind = CellKind.Number;
        }

        Values.AppendBytes(text);
        if ((_kinds & kind) == 0)
        {
            _kinds |= kind;
            _firsts.Add((kind, Describe(row, cell, area)));
        }

        if (kind == CellKind.Text)
        {
            _hasAmbiguousPoint |= MayGroupThousands(text);
            if (_texts.IsOpen)
            {
                _texts.Add(text);
                _hasOpenSpelling |= !_texts.Fits(_spelling);
            }
        }
        else if (kind == CellKind.Number)
        {
            AddNumber(text);
            if (text.Length > ExcelLimits.Digits && _longNumber is null && !cell.IsFormula && LooksCutOff(text))
            {
                _longNumber = Describe(row, cell, area);
            }
        }
    }

    /// <summary>Appends a value of the declared type and returns null, or returns why it does not fit.</summary>
    public string? TryAppend(SheetRow row, in Cell cell, SheetArea area)
    {
        ReadOnlySpan<byte> text = row.BytesOf(cell);
        LakeType type = Values.Type;
        ByteBuffer scratch = _scratch ??= new ByteBuffer();
        scratch.Clear();
        switch (cell.Kind)
        {
            case var _ when type.Kind == LakeKind.String:
                return ValueParser.TryAppend(text, Values);
            case CellKind.EmptyText:
                return type.Kind == LakeKind.Binary ? ValueParser.TryAppend(text, Values) : null;
            case CellKind.Text:
                if (type.IsNumber && _spelling.Numbers is null && !_hasAmbiguousPoint && MayGroupThousands(text))
                {
                    _hasAmbiguousPoint = true;
                    notes.Add(ExcelWarning.DecimalPoint, $"'{name}' has {Describe(row, cell, area)}");
                }

                return _spelling.TryAppend(text, Values, scratch);
            case var _ when type.Kind == LakeKind.Binary:
                return "is not text, as Base64 and hex are";
            case CellKind.Number when Spelling.IsTemporal(type) && CellNumbers.TryRead(text, out double days):
                Meaning meaning = type.Kind == LakeKind.Time ? Meaning.Duration : Meaning.Date;
                CellDates.Write(days, meaning, area.Book.Dates, scratch);
                return ValueParser.TryAppend(scratch.Span, Values);
            case CellKind.Number when type.IsNumber:
                string? reason = ValueParser.TryAppend(text, Values);
                bool fitsAsShown = reason is not null
                    && CellNumbers.TryWriteAsShown(text, scratch)
                    && ValueParser.TryAppend(scratch.Span, Values) is null;
                return fitsAsShown ? null : reason;
            case CellKind.Bool when type.IsNumber:
                return ValueParser.TryAppend(text[0] is (byte)'t' or (byte)'T' ? "1"u8 : "0"u8, Values);
            case var _ when type.IsNumber && !double.IsNaN(cell.Number):
                CellNumbers.Write(cell.Number, scratch);
                return ValueParser.TryAppend(scratch.Span, Values);
            default:
                return ValueParser.TryAppend(text, Values);
        }
    }

    /// <param name="demand">A column that ends up as text stays text, and gets no warning.</param>
    public LakeField Settle(TextDemand demand)
    {
        if (declared is not null)
        {
            return new LakeField(name, declared);
        }

        CellKind kinds = _kinds & ~CellKind.EmptyText;
        LakeType? type = TypeOf(kinds);
        var field = new LakeField(name, type ?? LakeType.String) { HasAmbiguousPoint = _hasAmbiguousPoint };
        if (_longNumber is not null)
        {
            notes.Add(ExcelWarning.LostDigits, $"'{name}' has {_longNumber}");
        }

        if (_padded is not null)
        {
            notes.Add(ExcelWarning.Padded, $"'{name}' has {_padded}");
        }

        if (demand.Of(field) == TextUse.Whole)
        {
            return field.WithType(LakeType.String);
        }

        if (type is null)
        {
            NoteMixture(kinds);
        }
        else if (kinds == CellKind.Text && _texts.TypeFor(name) is { } meant)
        {
            NoteTypedAsText(meant);
        }
        else if (kinds == CellKind.Text && _texts.ArePercentages)
        {
            notes.Add(ExcelWarning.Percentages, FirstText);
        }

        return field;
    }

    private static string Describe(SheetRow row, Cell cell, SheetArea area) =>
        $"{(cell.Kind == CellKind.Text ? "the text " : "")}'{DataErrors.Excerpt(row.TextOf(cell))}' at "
        + $"{CellRange.NameOf(row.Number, cell.Column)} in {area}";

    private static bool MayGroupThousands(ReadOnlySpan<byte> text) =>
        text is [not (byte)'0', .., (byte)'.', _, _, _] and { Length: <= 8 }
        && NumberText.TryRead(text, out NumberText number)
        && number.IntegerDigits is >= 1 and <= 3;

    private static bool LooksCutOff(ReadOnlySpan<byte> text) =>
        NumberText.TryRead(text, out NumberText number)
        && number is { IsWrittenAsInteger: true, IntegerDigits: > ExcelLimits.Digits }
        && text[^1] == '0';

    private void AddNumber(ReadOnlySpan<byte> text)
    {
        if (NumberText.TryRead(text, out NumberText number))
        {
            _numbers.Add(number);
        }
        else
        {
            _numbers.AddNonFinite();
        }
    }

    /// <summary>The result is null where the cells have no type in common.</summary>
    private LakeType? TypeOf(CellKind kinds) => kinds switch
    {
        CellKind.Number => _numbers.Settle(),
        CellKind.Bool => LakeType.Bool,
        CellKind.Date => LakeType.Date,
        CellKind.Timestamp or Days => LakeType.Timestamp,
        CellKind.Instant => LakeType.TimestampTz,
        CellKind.Time => LakeType.Time,
        CellKind.Code | CellKind.Number => LakeType.String,
        _ => (kinds & ~(CellKind.Text | CellKind.Code)) == 0 ? LakeType.String : null,
    };

    private void NoteTypedAsText(string type)
    {
        if (_hasOpenSpelling)
        {
            notes.Add(ExcelWarning.TypedInOpenSpelling, FirstText);
        }
        else
        {
            string schema = $"@{{ {ExcelNotes.Quote(name)} = '{type}' }}";
            string standIns = string.Join(", ", _texts.StandIns.Select(ExcelNotes.Quote));
            string nulls = standIns.Length > 0 ? $" -NullValue {standIns}" : "";
            notes.Add(ExcelWarning.TypedAsText, $"{FirstText} (convert it with -Schema {schema}{nulls})");
        }
    }

    private void NoteMixture(CellKind kinds)
    {
        (ExcelWarning warning, CellKind shown) = kinds switch
        {
            _ when kinds.HasFlag(CellKind.FalseDate) => (ExcelWarning.FalseDates, CellKind.FalseDate),
            _ when (kinds & ~CellKind.Time) == CellKind.Duration => (ExcelWarning.Durations, CellKind.Duration),
            _ => (ExcelWarning.Mixed, kinds),
        };
        IEnumerable<string> examples = _firsts.Where(first => shown.HasFlag(first.Kind)).Select(first => first.Example);
        notes.Add(warning, $"'{name}' has {string.Join(" and ", examples.Take(3))}");
    }
}

namespace LakeEtl.Engine.Data.Values;

/// <summary>One key of a set of records: how many had it, and the shape of its values.</summary>
public sealed class FieldShape(RecordShape records, FieldKey key, int index)
{
    private long _recordCount;
    private bool _wasAbsentAtSource;

    public FieldKey Key { get; } = key;

    public int Index { get; } = index;

    public ValueShape Values { get; } = new();

    /// <summary>
    /// True for a repeated or empty key. Its name is not known until all keys are, so no reader may skip it.
    /// </summary>
    public bool NeedsNewName => Key.Repeat > 0 || string.IsNullOrWhiteSpace(Key.Text);

    public bool IsSometimesAbsent => _wasAbsentAtSource || _recordCount < records.RecordCount;

    internal long RecordCount => _recordCount;

    internal long LastRecord { get; set; } = -1;

    internal int Uses { get; set; }

    internal List<FieldShape>? Repeats { get; set; }

    /// <summary>Notes the column that the next value comes from, and returns <see cref="Values"/>.</summary>
    public ValueShape Expect(LakeField? column)
    {
        _wasAbsentAtSource |= column is { IsSometimesAbsent: true };
        return Values.ExpectFrom(column);
    }

    /// <summary>
    /// Notes what was guessed or left open in a column that the next value may come from, but not its type.
    /// </summary>
    public ValueShape Suspect(LakeField? column)
    {
        _wasAbsentAtSource |= column is { IsSometimesAbsent: true };
        Values.Source = column;
        return Values;
    }

    /// <summary>The column, with string for whatever of it is wanted as it was written.</summary>
    /// <param name="hasFileText">True if the values wait as the text that their file had.</param>
    public LakeField Settle(string name, InferenceNotes notes, TextDemand demand, bool hasFileText)
    {
        var own = new InferenceNotes();
        LakeField column = Settle(name, own);
        bool mayBeText = hasFileText || !column.HasLostSpelling;
        if (mayBeText && column.Type.IsNested && demand.Of(column) == TextUse.Json)
        {
            return column.WithType(LakeType.String);
        }

        notes.Add(own);
        return mayBeText ? TextUse.KeepSpelling(column, demand) : column;
    }

    public LakeField Settle(string name, InferenceNotes notes, string prefix = "")
    {
        if (Key.Repeat > 0)
        {
            notes.Repeated.Add($"'{prefix}{Key.Text}' as '{name}'");
        }

        LakeType type = Values.Settle(prefix + name, notes);
        LostSpelling? lost = Values.LostAs(type);
        if (lost is { Column: null })
        {
            lost = lost with { Column = prefix + name, IsNested = prefix.Length > 0 || type.IsNested };
        }

        if (lost is not null && type.Kind == LakeKind.String)
        {
            throw SpellingErrors.TextIsGone(prefix + name, lost);
        }

        return new LakeField(name, type)
        {
            Key = Key,
            IsSometimesAbsent = IsSometimesAbsent,
            IsInferred = Values.IsInferred,
            LostSpelling = lost,
            OrderedType = type.Kind == LakeKind.String ? Values.OrderedType : null,
            Clocks = type.Kind == LakeKind.Timestamp ? Values.Clocks : ClockKinds.None,
            HasAmbiguousPoint = Values.HasAmbiguousPoint,
            HasGuessedPoint = Values.HasGuessedPoint && type.IsNumber,
        };
    }

    internal void CountRecord() => _recordCount++;

    internal void Merge(FieldShape other)
    {
        _recordCount += other._recordCount;
        Values.Merge(other.Values);
    }
}

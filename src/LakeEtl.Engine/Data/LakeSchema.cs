using System.Collections;

namespace LakeEtl.Engine.Data;

public sealed record LakeField(string Name, LakeType Type)
{
    /// <summary>
    /// The key that this field stands for in JSON text. It differs from the name for a repeated or empty key.
    /// </summary>
    public FieldKey Key { get; init; } = new(Name, 0);

    /// <summary>Some records had no such key, so a null here may mean "not said" and not "blank".</summary>
    public bool IsSometimesAbsent { get; init; }

    /// <summary>The type was inferred from values in a text file. Nobody declared it.</summary>
    public bool IsInferred { get; init; }

    /// <summary>Null where the values' text form is what their file had. For a list: its elements'.</summary>
    public LostSpelling? LostSpelling { get; init; }

    /// <summary>Text from a file in which the point of <c>1.000</c> may group thousands.</summary>
    public bool HasAmbiguousPoint { get; init; }

    /// <summary>
    /// Numbers such as <c>1.000</c>, whose point was read as a decimal point though no value said so.
    /// </summary>
    public bool HasGuessedPoint { get; init; }

    /// <summary>
    /// What a source knows: each time or timestamp is a multiple of so many ticks. It spares a target a pass over all
    /// rows to choose a unit. The target still checks every value.
    /// </summary>
    public long TickStep { get; init; } = 1;

    /// <summary>
    /// For a computed column that has no type yet: gives its value in the one row that is passing. The batch holds a
    /// null.
    /// </summary>
    public Func<object?>? CurrentValue { get; init; }

    /// <summary>For text made of objects such as versions: their type, whose order the text doesn't keep.</summary>
    public Type? OrderedType { get; init; }

    /// <summary>For timestamps made of objects: whose clocks they show. None unless one of them said so.</summary>
    public ClockKinds Clocks { get; init; }

    /// <summary>The column only takes something through a step, and no wildcard matches it.</summary>
    public bool IsHidden { get; init; }

    /// <summary>Whether this field, or any inside it, has a <see cref="LostSpelling"/>.</summary>
    public bool HasLostSpelling => LostSpelling is not null || HasLostSpellingInside(Type);

    /// <summary>This field under another name, with all that is known of its values.</summary>
    public LakeField WithName(string name) => this with { Name = name, Key = new FieldKey(name, 0) };

    /// <summary>This field in a type that somebody chose, which ends all guesses about its spelling.</summary>
    public LakeField WithType(LakeType type) => new(Name, type)
    {
        Key = Key,
        IsSometimesAbsent = IsSometimesAbsent,
        HasAmbiguousPoint = HasAmbiguousPoint && type.Kind == LakeKind.String,
    };

    private static bool HasLostSpellingInside(LakeType type) => type.Kind switch
    {
        LakeKind.Struct => type.Fields.Any(part => part.HasLostSpelling),
        LakeKind.List => HasLostSpellingInside(type.Element),
        _ => false,
    };
}

/// <summary>A key of a record, without regard to case, and how many times the record had it before.</summary>
public readonly record struct FieldKey(string Text, int Repeat)
{
    public bool Equals(FieldKey other) => Repeat == other.Repeat && ColumnNames.Comparer.Equals(Text, other.Text);

    public override int GetHashCode() => ColumnNames.Comparer.GetHashCode(Text) + Repeat;
}

/// <summary>Named, typed columns in order. Names are unique without regard to case.</summary>
public sealed class LakeSchema : IReadOnlyList<LakeField>
{
    private readonly LakeField[] _fields;
    private readonly Dictionary<string, int> _byName = new(ColumnNames.Comparer);

    public LakeSchema(IEnumerable<LakeField> fields)
    {
        _fields = [.. fields];
        if (_fields.Length > Limits.Columns)
        {
            throw Limits.TooManyColumns("The result");
        }

        foreach (LakeField field in _fields)
        {
            if (!_byName.TryAdd(field.Name, _byName.Count))
            {
                throw DataErrors.DuplicateColumn.With(
                    $"The result would have two columns named '{field.Name}'; letter case doesn't tell names apart. "
                    + "Rename one, or leave it out.");
            }
        }
    }

    /// <summary>What an input without any row has.</summary>
    public static LakeSchema Empty { get; } = new([]);

    public int Count => _fields.Length;

    public IEnumerable<string> Names => _fields.Select(column => column.Name);

    public LakeField this[int index] => _fields[index];

    /// <summary>The column's position, or -1.</summary>
    public int IndexOf(string name) => _byName.TryGetValue(name, out int index) ? index : -1;

    public int IndexOf(FieldKey key)
    {
        int named = key.Repeat == 0 ? IndexOf(key.Text) : -1;
        return named >= 0 ? named : Array.FindIndex(_fields, field => field.Key.Equals(key));
    }

    public IEnumerator<LakeField> GetEnumerator() => ((IEnumerable<LakeField>)_fields).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    public override string ToString() =>
        string.Join(',', _fields.Select(field => $"{TypeSyntax.QuoteName(field.Name)}:{field.Type}"));
}

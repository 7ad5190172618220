using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Data.Values;

/// <summary>
/// The keys seen in a set of records, in order of first appearance, each with the shape of its values.
/// </summary>
public sealed class RecordShape
{
    private readonly List<FieldShape> _fields = [];
    private readonly Dictionary<string, FieldShape> _firstByKey = new(ColumnNames.Comparer);
    private long _record;
    private int _likelyNext;

    public int Count => _fields.Count;

    public FieldShape this[int index] => _fields[index];

    internal long RecordCount => _record;

    internal IReadOnlyList<FieldShape> Fields => _fields;

    public void BeginRecord()
    {
        _record++;
        _likelyNext = 0;
    }

    /// <summary>
    /// The field for a key of the current record. A key that this record already had gets a field of its own.
    /// </summary>
    [MethodImpl(Compile.Inline)]
    public FieldShape Claim(string key)
    {
        FieldShape first = IsLikelyNext(key) ? _fields[_likelyNext] : First(key);
        _likelyNext = first.Index + 1;
        first.Uses = first.LastRecord == _record ? first.Uses + 1 : 1;
        first.LastRecord = _record;
        FieldShape field = first.Uses == 1 ? first : Repeat(first, first.Uses - 1, key);
        field.CountRecord();
        return field;
    }

    public FieldShape Find(FieldKey key) => Repeat(First(key.Text), key.Repeat, key.Text);

    public void Expect(LakeSchema schema)
    {
        foreach (LakeField field in schema)
        {
            First(field.Name).Values.Expect(field.Type);
        }
    }

    /// <summary>Adds what the other shape saw. Returns the index here of each of its fields.</summary>
    public int[] Merge(RecordShape other)
    {
        _record += other._record;
        int[] indexes = new int[other.Count];
        foreach (FieldShape field in other._fields)
        {
            FieldShape own = Find(field.Key);
            own.Merge(field);
            indexes[field.Index] = own.Index;
        }

        return indexes;
    }

    /// <summary>A unique name for each field.</summary>
    public string[] Names() => ColumnNames.MakeUnique(_fields.ConvertAll(field => field.Key.Text));

    public LakeSchema Settle(InferenceNotes notes, string prefix = "") =>
        new(Names().Select((name, index) => _fields[index].Settle(name, notes, prefix)));

    /// <summary>True if there is a field for that use of the key already.</summary>
    internal bool Has(FieldKey key) =>
        _firstByKey.TryGetValue(key.Text, out FieldShape? first) && key.Repeat <= (first.Repeats?.Count ?? 0);

    /// <summary>What <see cref="Claim"/> would look for.</summary>
    internal FieldKey NextUseOf(string key) =>
        new(key, _firstByKey.TryGetValue(key, out FieldShape? first) && first.LastRecord == _record ? first.Uses : 0);

    // Most records have their keys in one order, and comparing is cheaper than hashing without regard to case.
    [MethodImpl(Compile.Inline)]
    private bool IsLikelyNext(string key) =>
        _likelyNext < _fields.Count && _fields[_likelyNext].Key is { Repeat: 0 } likely && likely.Text == key;

    private FieldShape First(string key)
    {
        if (!_firstByKey.TryGetValue(key, out FieldShape? field))
        {
            _firstByKey[key] = field = Add(new FieldKey(key, 0));
        }

        return field;
    }

    private FieldShape Repeat(FieldShape first, int repeat, string spelling)
    {
        if (repeat == 0)
        {
            return first;
        }

        first.Repeats ??= [];
        while (first.Repeats.Count < repeat)
        {
            first.Repeats.Add(Add(new FieldKey(spelling, first.Repeats.Count + 1)));
        }

        return first.Repeats[repeat - 1];
    }

    private FieldShape Add(FieldKey key)
    {
        if (_fields.Count == Limits.Columns)
        {
            throw Limits.TooManyColumns($"at the key '{DataErrors.Excerpt(key.Text)}'");
        }

        _fields.Add(new FieldShape(this, key, _fields.Count));
        return _fields[^1];
    }
}

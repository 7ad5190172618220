using System.IO.Hashing;
using LakeEtl.Engine.Data.Spilling;
using LakeEtl.Engine.Plans.Expressions;
using LakeEtl.Engine.Tables.Delta.Reading;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>
/// The rows of an upsert while they wait, and what is known of their keys without going through them.
/// </summary>
internal sealed class KeyedRows : IDisposable
{
    /// <summary>With more keys than this, most files hold one anyway.</summary>
    private const int MostHashes = 500_000;

    private readonly RunContext _context;
    private readonly byte[]?[] _least;
    private readonly byte[]?[] _greatest;
    private HashSet<ulong>? _hashes = [];

    public KeyedRows(LakeSchema schema, IReadOnlyList<string> key, RunContext context)
    {
        _context = context;
        Schema = schema;
        Key = new LakeSchema(key.Select(schema.IndexOf).Distinct().Select(index => schema[index]));
        Rows = new WaitingRows(context);
        (_least, _greatest) = (new byte[Key.Count][], new byte[Key.Count][]);
    }

    public LakeSchema Schema { get; }

    public LakeSchema Key { get; }

    public WaitingRows Rows { get; }

    public bool KnowsEachKey => _hashes is not null;

    /// <summary>Encodes the keys of batches that have this schema.</summary>
    public RowEncoder KeyEncoderFor(LakeSchema schema) => RowEncoder.ForKeys(Key.Names.Select(schema.IndexOf));

    public void Add(Batch batch)
    {
        Rows.Add(batch);
        RowEncoder keys = KeyEncoderFor(Schema);
        for (int row = 0; row < batch.RowCount; row++)
        {
            Note(keys.Encode(batch, row));
        }

        _hashes = _hashes?.Count > MostHashes ? null : _hashes;
    }

    public bool MayHave(ReadOnlySpan<byte> key) => _hashes?.Contains(XxHash3.HashToUInt64(key)) != false;

    public bool MayMeet(FileRanges file) =>
        Enumerable.Range(0, Key.Count).All(part => MayMeet(part, file.Of(Key[part].Name)));

    public IReadOnlyList<string?>? FindRepeatedKey()
    {
        if (_hashes?.Count == Rows.RowCount)
        {
            return null;
        }

        using var groups = new KeyGroups(_context);
        RowEncoder keys = KeyEncoderFor(Schema);
        foreach ((Batch batch, long first) in Rows.Read())
        {
            for (int row = 0; row < batch.RowCount; row++)
            {
                groups.Add(keys.Encode(batch, row), first + row);
            }
        }

        return groups.Read().Where(group => group.Count > 1).Select(group => TextOf(group.Key)).FirstOrDefault();
    }

    public void Dispose() => Rows.Dispose();

    // A file's bounds leave NaN out.
    private static bool HasRange(LakeType type) => !type.IsNested && type.Kind != LakeKind.Double;

    private string?[] TextOf(ReadOnlySpan<byte> key) => RowDecoder.Texts([.. Key.Select(column => column.Type)], key);

    private void Note(ReadOnlySpan<byte> key)
    {
        _hashes?.Add(XxHash3.HashToUInt64(key));
        for (int part = 0; part < Key.Count; part++)
        {
            LakeType type = Key[part].Type;
            ReadOnlySpan<byte> value = RowDecoder.TakeValue(type, ref key);
            if (HasRange(type) && (_least[part] is null || RowDecoder.Compare(type, value, _least[part]) < 0))
            {
                _least[part] = value.ToArray();
            }

            if (HasRange(type) && (_greatest[part] is null || RowDecoder.Compare(type, value, _greatest[part]) > 0))
            {
                _greatest[part] = value.ToArray();
            }
        }
    }

    private bool MayMeet(int part, ColumnRange? range)
    {
        if (range?.Bounds is not { } bounds || _least[part] is null)
        {
            return range?.MayHaveValues != false;
        }

        var encoder = RowEncoder.ForKeys([0]);
        var ends = new Batch([bounds], bounds.Length);
        return RowDecoder.Compare(bounds.Type, encoder.Encode(ends, 0), _greatest[part]) <= 0
            && RowDecoder.Compare(bounds.Type, encoder.Encode(ends, 1), _least[part]) >= 0;
    }
}

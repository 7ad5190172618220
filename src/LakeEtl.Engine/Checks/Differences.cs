using System.Runtime.InteropServices;
using LakeEtl.Engine.Data.Spilling;

namespace LakeEtl.Engine.Checks;

/// <summary>Takes a comparison's findings in any order, and gives them as rows in the order of their numbers.</summary>
internal sealed class Differences(ComparedColumns keys, ComparedColumns values, long numberCount, RunContext context)
    : IDisposable
{
    public static readonly string[] OwnColumns = ["Change", "Columns", "Before", "After"];

    private const int BatchRows = 4096;
    private const int BatchBytes = 4 * 1024 * 1024;

    private readonly RowsInOrder _found = new(numberCount, context);
    private readonly ByteBuffer _payload = new();

    public LakeSchema Schema
    {
        get
        {
            LakeType[] types = HasValues
                ? [LakeType.String, LakeType.List(LakeType.String), Record, Record]
                : [LakeType.String];
            return new([.. keys.Schema, .. OwnColumns.Zip(types, (name, type) => new LakeField(name, type))]);
        }
    }

    private bool HasValues => values.Columns.Count > 0;

    private LakeType Record => LakeType.Struct(values.Schema);

    /// <param name="before">The default unless the reference has the row.</param>
    /// <param name="after">The default unless it was piped.</param>
    public void Add(Change change, long number, ComparedRow before, ComparedRow after)
    {
        _payload.Clear();
        _payload.AppendValue((byte)change);
        _payload.AppendValue(before.Values.Length);
        _payload.Append(before.Values);
        _payload.Append(after.Values);
        if (change == Change.Changed)
        {
            values.MarkDifferences(before.Compared, after.Compared, _payload);
        }

        _found.Add(number, _payload.Span, change == Change.Removed ? before.Key : after.Key);
    }

    public IEnumerable<Batch> Read()
    {
        var part = new Part(keys, values);
        foreach (SpilledRow row in _found.Read())
        {
            part.Add(row);
            if (part.RowCount == BatchRows || part.ByteCount > BatchBytes)
            {
                yield return Finish(part);
                part = new Part(keys, values);
            }
        }

        if (part.RowCount > 0)
        {
            yield return Finish(part);
        }
    }

    public void Dispose() => _found.Dispose();

    private Batch Finish(Part part)
    {
        GarbageLimit.Enforce();
        Column[] first =
            [.. keys.Join(part.Keys.TakeBatch()), Column.OfText(part.Changes.Select(change => change.ToString()))];
        Column[] rest = HasValues
            ? [
                part.Names.Build(),
                Records(part.Before, part.Changes, Change.Added),
                Records(part.After, part.Changes, Change.Removed),
            ]
            : [];
        return new Batch([.. first, .. rest], part.RowCount);
    }

    private Column Records(RowDecoder decoded, List<Change> changes, Change absentIn)
    {
        byte[] validity = new byte[(changes.Count + 7) / 8];
        for (int row = 0; row < changes.Count; row++)
        {
            validity[row / 8] |= (byte)(changes[row] == absentIn ? 0 : 1 << (row % 8));
        }

        int absent = changes.Count(change => change == absentIn);
        return new Column(Record, changes.Count, absent, validity, default, default, values.Join(decoded.TakeBatch()));
    }

    /// <summary>The rows of one batch, while it fills.</summary>
    private sealed class Part(ComparedColumns keys, ComparedColumns values)
    {
        public List<Change> Changes { get; } = [];

        public RowDecoder Keys { get; } = keys.NewDecoder();

        public RowDecoder Before { get; } = values.NewDecoder();

        public RowDecoder After { get; } = values.NewDecoder();

        public ColumnBuilder Names { get; } = new(LakeType.List(LakeType.String));

        public int RowCount => Changes.Count;

        public long ByteCount { get; private set; }

        public void Add(SpilledRow row)
        {
            var change = (Change)row.Payload[0];
            int beforeLength = MemoryMarshal.Read<int>(row.Payload[1..]);
            ReadOnlySpan<byte> before = row.Payload.Slice(1 + sizeof(int), beforeLength);
            int markCount = change == Change.Changed ? values.Columns.Count : 0;
            ReadOnlySpan<byte> after = row.Payload[(1 + sizeof(int) + beforeLength)..^markCount];

            Changes.Add(change);
            Keys.Append(row.Key);
            Append(Before, before);
            Append(After, after);
            values.NameDifferences(row.Payload[^markCount..], Names.Children[0]);
            Names.EndValue();
            ByteCount += row.Key.Length + row.Payload.Length;
        }

        private static void Append(RowDecoder decoder, ReadOnlySpan<byte> encoded)
        {
            if (encoded.IsEmpty)
            {
                decoder.AppendNulls();
            }
            else
            {
                decoder.Append(encoded);
            }
        }
    }
}

internal enum Change : byte
{
    Added,
    Removed,
    Changed,
}

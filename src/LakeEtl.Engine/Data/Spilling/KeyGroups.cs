namespace LakeEtl.Engine.Data.Spilling;

/// <summary>
/// Brings rows with the same key together, in memory that doesn't grow with their number. Rows are dealt into buckets
/// by their key's hash, and one bucket at a time is then grouped. For one thread at a time.
/// </summary>
/// <param name="memoryBudget">For the rows that wait, and again for the bucket that is being grouped.</param>
public sealed class KeyGroups(RunContext context, int memoryBudget = KeyGroups.DefaultMemoryBudget) : IDisposable
{
    public const int DefaultMemoryBudget = 16 * 1024 * 1024;

    /// <summary>What the hash table and the chains need for a row, beside the row's own bytes.</summary>
    private const int OverheadPerRow = 48;

    private readonly SpillBuckets _buckets = new(memoryBudget);

    // A bucket that is too large is dealt again, which only works with another hash.
    private readonly ByteHash _hash = new();

    /// <param name="key">
    /// From <see cref="RowEncoder.ForKeys"/>. Both sides of a join must have the same key types.
    /// </param>
    /// <param name="number">
    /// Not negative. Usually the row's position, so that <see cref="RowMarks"/> can find it again.
    /// </param>
    /// <param name="payload">Whatever is needed to judge the row later.</param>
    /// <param name="side">Which of a join's two inputs the row is from: 0 or 1.</param>
    public void Add(ReadOnlySpan<byte> key, long number, ReadOnlySpan<byte> payload = default, int side = 0) =>
        _buckets.Add(BucketOf(key), key, number, side, payload);

    /// <summary>
    /// Each key once, in an order that differs from run to run. A group and its rows are good until the next is asked
    /// for.
    /// </summary>
    public IEnumerable<KeyGroup> Read() => Read(new KeyGroup(), showsProgress: true);

    public void Dispose() => _buckets.Dispose();

    private IEnumerable<KeyGroup> Read(KeyGroup group, bool showsProgress)
    {
        for (int bucket = 0; bucket < SpillBuckets.Count; bucket++)
        {
            long rows = _buckets.RowsIn(bucket);
            if (rows == 0)
            {
                continue;
            }

            context.Cancellation.ThrowIfCancellationRequested();
            if (showsProgress)
            {
                context.Progress("Matching keys", "Grouping the rows", (double)bucket / SpillBuckets.Count);
            }

            if (_buckets.BytesIn(bucket) + (rows * OverheadPerRow) > memoryBudget)
            {
                foreach (KeyGroup part in ReadLarge(bucket, group))
                {
                    yield return part;
                }

                continue;
            }

            group.Load(_buckets, bucket);
            while (group.MoveToNextKey())
            {
                yield return group;
            }
        }
    }

    /// <summary>
    /// One key may have most of a large bucket's rows, and no hash would part those. So the commonest key is streamed
    /// from where it is, and only the others are dealt again.
    /// </summary>
    private IEnumerable<KeyGroup> ReadLarge(int bucket, KeyGroup group)
    {
        IEnumerable<SpilledRow> rows = _buckets.Stream(bucket, context);
        byte[] commonest = MajorityKey(rows);
        long count = 0;
        using var others = new KeyGroups(context, memoryBudget);
        foreach (SpilledRow row in rows)
        {
            if (row.Key.SequenceEqual(commonest))
            {
                count++;
            }
            else
            {
                others.Add(row.Key, row.Number, row.Payload, row.Side);
            }
        }

        group.Stream(rows.Where(row => row.Key.SequenceEqual(commonest)), count);
        yield return group;
        foreach (KeyGroup other in others.Read(group, showsProgress: false))
        {
            yield return other;
        }
    }

    /// <summary>
    /// The key of over half the rows if there is one, by Boyer and Moore's vote. Otherwise any of the keys.
    /// </summary>
    private static byte[] MajorityKey(IEnumerable<SpilledRow> rows)
    {
        SpilledRow leader = default;
        long lead = 0;
        foreach (SpilledRow row in rows)
        {
            if (lead == 0)
            {
                leader = row;
            }

            lead += row.Key.SequenceEqual(leader.Key) ? 1 : -1;
        }

        return leader.Key.ToArray();
    }

    private int BucketOf(ReadOnlySpan<byte> key) => (int)(_hash.Of(key) >> 24);
}
